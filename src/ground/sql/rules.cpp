// A match is open if its rows may be present and no witness is sure to be. What a match asks for depends
// only on its frontier, the variables that the consequent's atoms see. Matches with one frontier, a demand,
// become one rule: many rows that reference one key cost their sum with its witnesses, not their product.

#include "ground/sql/rules.h"

#include <algorithm>

namespace credence::ground {
namespace {

using algebra::call;
using algebra::Op;
using algebra::Relation;

constexpr std::int64_t kUntouched = -1;

std::vector<std::size_t> columns_from(std::size_t first, std::size_t count) {
  std::vector<std::size_t> columns(count);
  std::iota(columns.begin(), columns.end(), first);
  return columns;
}

// The rows that may be present, with their numbers.
Relation with_numbers(const WorkTable& table) {
  const Relation rest = algebra::extended(table.surely_present(), algebra::integer(kUntouched));
  return table.numbered ? algebra::union_all({rest, table.numbered}) : rest;
}

// Rows of a demand's number and row numbers, sorted so that every run builds the same problem.
class ListsByDemand {
 public:
  ListsByDemand(engine::Engine& engine, const Relation& rows)
      : batch_(engine.fetch_integers(algebra::sorted(rows, algebra::width_of(rows)))) {}

  [[nodiscard]] bool done() const { return next_ == batch_.size; }
  [[nodiscard]] std::int64_t demand() const { return batch_.columns[0].words()[next_]; }

  // Returns how many lists it added.
  repair::Index add_lists(std::int64_t wanted, repair::Problem& problem) {
    const std::size_t first = next_;
    for (; !done() && demand() == wanted; ++next_) {
      rows_.clear();
      for (const types::Cells& cells : std::span(batch_.columns).subspan(1)) {
        const std::int64_t number = cells.words()[next_];
        if (number != kUntouched && std::ranges::find(rows_, number) == rows_.end()) {
          rows_.push_back(static_cast<repair::Row>(number));
        }
      }
      problem.lists.add(rows_);
    }
    return static_cast<repair::Index>(next_ - first);
  }

 private:
  types::Batch batch_;
  std::size_t next_ = 0;
  std::vector<repair::Row> rows_;
};

}  // namespace

RuleGrounder::RuleGrounder(Workspace& workspace, const Rule& rule) : workspace_(&workspace), rule_(&rule) {
  std::size_t column = rule_->frontier.size();
  for (const catalog::Atom& atom : rule.implication->antecedent.atoms) {
    if (!workspace[atom].changeable) continue;
    open_rows_.emplace_back(&workspace[atom], columns_from(column, atom.terms.size()));
    column += atom.terms.size();
  }
}

std::size_t RuleGrounder::progress() const {
  std::size_t sum = rule_->holds_at_first ? 0 : 1;
  for (const catalog::Atom& atom : rule_->implication->antecedent.atoms)
    sum += (*workspace_)[atom].insertable.size();
  for (const catalog::Conjunction* disjunct : rule_->witnesses) {
    for (const catalog::Atom& atom : disjunct->atoms) sum += (*workspace_)[atom].deletable.size();
  }
  return sum;
}

void RuleGrounder::find_open_matches() {
  const std::vector<catalog::Atom>& atoms = rule_->implication->antecedent.atoms;
  std::vector<algebra::Range> ranges;
  const catalog::Matching matching = unmet_matches(
      *rule_->implication, views(*workspace_, atoms, &WorkTable::maybe_present),
      [&](catalog::TableId table) { return workspace_->tables.at(table).surely_present(); }, ranges);
  algebra::Exprs outputs = matching.values(rule_->frontier);
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    if ((*workspace_)[atoms[i]].changeable)
      outputs = algebra::concat(std::move(outputs), ranges[i].columns());
  }
  const Relation open = matching.select(std::move(outputs));
  if (atoms.size() > 1) check_size(*workspace_, open);
  open_ = workspace_->engine->keep(algebra::distinct(open));
}

Relation RuleGrounder::demands() const {
  return algebra::distinct(algebra::project(open_, columns_from(0, rule_->frontier.size())));
}

void RuleGrounder::touch_antecedent() {
  for (const auto& [table, columns] : open_rows_) {
    table->deletable.add(*workspace_->engine, table->insertable.taken_from(algebra::project(open_, columns)));
  }
}

void RuleGrounder::touch_witnesses(const catalog::Conjunction& disjunct) {
  for (std::size_t i = 0; i < disjunct.atoms.size(); ++i) {
    WorkTable& table = (*workspace_)[disjunct.atoms[i]];
    if (table.insertable.size() == table.spare.size()) continue;
    std::vector<Relation> rows = views(*workspace_, disjunct.atoms, &WorkTable::bound);
    rows[i] = table.spare.rows();
    catalog::Matching matching(rule_->implication->variables);
    matching.bind(rule_->frontier, demands());
    const algebra::Range spare = matching.match(disjunct, rows)[i];
    table.insertable.add(*workspace_->engine, matching.select(spare.columns()));
  }
}

void RuleGrounder::touch() {
  find_open_matches();
  if (algebra::known_empty(open_)) return;
  touch_antecedent();
  for (const catalog::Conjunction* disjunct : rule_->witnesses) touch_witnesses(*disjunct);
}

Relation RuleGrounder::bodies(const Relation& numbered_demands) const {
  algebra::Select select;
  const algebra::Range match = select.add(open_);
  // Joins the relation on some of the match's columns, and takes its last column.
  const auto look_up = [&](const Relation& numbered, std::span<const std::size_t> columns) {
    const algebra::Range found = select.add(numbered);
    for (std::size_t i = 0; i < columns.size(); ++i)
      select.where.push_back(call(Op::Same, {match[columns[i]], found[i]}));
    select.outputs.push_back(found[columns.size()]);
  };
  if (numbered_demands) {
    look_up(numbered_demands, columns_from(0, rule_->frontier.size()));
  } else {
    select.outputs.push_back(algebra::integer(0));
  }
  for (const auto& [table, columns] : open_rows_) look_up(table->numbered, columns);
  return algebra::relation(std::move(select));
}

Relation RuleGrounder::witnesses(const catalog::Conjunction& disjunct,
                                 const Relation& numbered_demands) const {
  std::vector<Relation> rows;
  for (const catalog::Atom& atom : disjunct.atoms) {
    const WorkTable& table = (*workspace_)[atom];
    // An untouched row that is a witness by itself would have closed the match.
    if (disjunct.atoms.size() == 1 && !table.numbered) return nullptr;
    rows.push_back(disjunct.atoms.size() == 1 ? table.numbered : with_numbers(table));
  }
  catalog::Matching matching(rule_->implication->variables);
  algebra::Exprs outputs{matching.bind(rule_->frontier, numbered_demands)[rule_->frontier.size()]};
  for (const algebra::Range& range : matching.match(disjunct, rows))
    outputs.push_back(range.columns().back());
  return algebra::distinct(matching.select(std::move(outputs)));
}

void RuleGrounder::emit(repair::Problem& problem) {
  if (!open_ || algebra::known_empty(open_)) return;
  engine::Engine& engine = *workspace_->engine;
  const Relation numbered_demands =
      rule_->witnesses.empty() ? nullptr : engine.store(algebra::numbered(demands(), 0));
  std::vector<ListsByDemand> witness_lists;
  for (const catalog::Conjunction* disjunct : rule_->witnesses) {
    if (const Relation rows = witnesses(*disjunct, numbered_demands))
      witness_lists.emplace_back(engine, rows);
  }
  for (ListsByDemand body_lists(engine, bodies(numbered_demands)); !body_lists.done();) {
    const std::int64_t demand = body_lists.demand();
    body_lists.add_lists(demand, problem);
    repair::Index count = 0;
    for (ListsByDemand& lists : witness_lists) count += lists.add_lists(demand, problem);
    problem.close(repair::GroundConstraint::Kind::Rule, count);
  }
}

}  // namespace credence::ground
