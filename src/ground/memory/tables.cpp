#include "ground/memory/tables.h"

#include <list>
#include <utility>

#include "base/assert.h"
#include "ground/memory/grounders.h"
#include "ground/memory/matcher.h"

namespace credence::ground::memory {
namespace {

void apply_import(Tables& tables, const Import& import, const Limits& limits) {
  const catalog::Implication& implication = *import.implication;
  const Rule rule(implication);
  Matchers matchers(rule, tables, limits);
  Matcher& target = matchers.disjuncts.front();
  const auto atom = static_cast<std::size_t>(import.atom - rule.witnesses.front()->atoms.data());
  const bool leaves_columns_open = implication.variables.size() > implication.universals;
  if (leaves_columns_open) target.refresh();
  std::size_t matches = 0;
  matchers.each_unexcused(kAnyRow, [&] {
    matchers.check_size(++matches);
    const bool witnessed = leaves_columns_open && !target.each(kAnyRow, [] { return false; });
    if (!witnessed) target.table(atom).insert(target.least_row(atom));
  });
}

// One implication's part in the bound. Each pass looks only at matches with a row that is new to it.
class BoundStep {
 public:
  BoundStep(Tables& tables, const Rule& rule, const Limits& limits)
      : matchers_(rule, tables, limits), seen_(rule.implication->antecedent.atoms.size()) {
    for (std::size_t i = 0; i < rule.witnesses.size(); ++i) {
      if (rule.implication->can_insert(*rule.witnesses[i])) inserting_.push_back(&matchers_.disjuncts[i]);
    }
  }

  // Returns whether there was anything new to look at.
  bool run() {
    const std::vector<Row> seen = seen_;
    for (std::size_t i = 0; i < seen_.size(); ++i) seen_[i] = matchers_.antecedent->table(i).size();
    for (std::size_t fresh = 0; fresh < seen.size() && !inserting_.empty(); ++fresh) {
      // The first new row of a match is that of the atom `fresh`.
      const auto admits = [&](const Table& /*table*/, Row row, std::size_t atom) {
        return atom > fresh || (atom == fresh) == (row >= seen[atom]);
      };
      if (seen[fresh] < seen_[fresh]) matchers_.each_unexcused(admits, [&] { insert_rows(); });
      if (seen[fresh] == 0) break;
    }
    return seen != seen_;
  }

 private:
  void insert_rows() {
    for (Matcher* disjunct : inserting_) {
      if (!disjunct->tests_hold()) continue;
      matchers_.check_size(++matches_ / inserting_.size());
      for (std::size_t i = 0; i < disjunct->atoms(); ++i) {
        if (disjunct->table(i).is_changeable()) disjunct->table(i).insert(disjunct->least_row(i));
      }
    }
  }

  Matchers matchers_;
  std::vector<Matcher*> inserting_;
  std::vector<Row> seen_;
  std::size_t matches_ = 0;
};

// The first column by which the table's rows are grouped or joined. Only speed depends on the choice.
std::optional<std::size_t> column_to_cluster(catalog::TableId table, const Analysis& analysis) {
  for (const KeyedDependencies& each : analysis.blocks) {
    if (each.key.table == table && !each.key.columns.empty()) return *each.key.columns.begin();
  }
  for (const Rule& rule : analysis.rules) {
    const catalog::Implication* implication = rule.implication;
    std::vector<catalog::Atom> atoms = implication->antecedent.atoms;
    for (const catalog::Conjunction& each : implication->disjuncts)
      atoms.insert(atoms.end(), each.atoms.begin(), each.atoms.end());
    const std::vector<catalog::VariableId> used = catalog::variables_in({atoms, {}});
    const auto is_joined = [&](const catalog::Term& term) {
      return std::ranges::count(used, term, [](auto id) { return catalog::Term(id); }) > 1;
    };
    for (const catalog::Atom& atom : atoms) {
      const auto joined = std::ranges::find_if(atom.terms, is_joined);
      if (atom.table == table && joined != atom.terms.end()) return joined - atom.terms.begin();
    }
  }
  return std::nullopt;
}

// The shared columns get a column of literals beside them. Added rows that may be present become a second
// part.
RepairedTable with_literals(engine::Engine& engine, const Table& table,
                            std::span<const repair::Literal> literals) {
  RepairedTable repaired{.is_set = table.copies_are_touched || table.base_rows() == 0};
  const auto literal_of = [&](Row row) {
    if (!table.is_touched(row))
      return table.is_stored(row) && !table.is_gone(row) ? repair::kTrue : repair::kFalse;
    const repair::Literal literal = table.is_copy(row) ? repair::kFalse : literals[table.number(row)];
    if (!repair::is_constant(literal)) repaired.disputed.push_back(literal);
    return literal;
  };
  types::Cells beside({TypeKind::Integer});
  beside.reserve(table.base_rows());
  for (Row row = 0; row < table.base_rows(); ++row) beside.push_word(literal_of(row));
  repaired.resident = {table.base()};
  repaired.resident[0].push_back(std::make_shared<types::Cells>(std::move(beside)));

  types::Batch added;
  for (const auto& cells : repaired.resident[0])
    added.columns.emplace_back(cells->type()).reserve(table.size() - table.base_rows());
  for (Row row = table.base_rows(); row < table.size(); ++row) {
    const repair::Literal literal = literal_of(row);
    if (literal == repair::kFalse) continue;
    for (std::size_t i = 0; i < table.width(); ++i)
      added.columns[i].push(*table.at(row, i).cells, table.at(row, i).row);
    added.columns.back().push_word(literal);
  }
  repaired.resident.push_back(types::share(std::move(added)));
  repaired.possible = algebra::union_all(
      {engine.attach_present(repaired.resident[0], repair::kFalse), engine.attach(repaired.resident[1])});
  repaired.settled = without_literal(where_literal(repaired.possible, algebra::Op::Equal, repair::kTrue));
  return repaired;
}

class TablesInMemory final : public GroupTables {
 public:
  TablesInMemory(const Workspace& workspace, const Analysis& analysis, const base::Budget& budget)
      : engine_(workspace.engine),
        limits_{&budget, workspace.size_limit(),
                workspace.shortcuts.has(base::Shortcut::SortedInequalities)} {
    for (const auto& [id, table] : workspace.tables) {
      const std::optional<std::size_t> key = column_to_cluster(id, analysis);
      const auto patched = workspace.patched.find(table.instance);
      const bool is_patched = patched != workspace.patched.end();
      Table& made =
          tables_
              .try_emplace(id, is_patched ? patched->second.base : engine_->columns_of(table.instance, key),
                           table.changeable, key, workspace.threads)
              .first->second;
      if (is_patched) made.apply(patched->second);
    }
  }

  void apply_import(const Import& import) override { memory::apply_import(tables_, import, limits_); }

  void compute_bound(std::span<const Rule> rules) override {
    for (auto& [id, table] : tables_) table.close_instance();
    std::list<BoundStep> steps;
    for (const Rule& rule : rules) {
      if (!rule.makes_stubs_late) steps.emplace_back(tables_, rule, limits_);
    }
    for (bool grew = true; std::exchange(grew, false);) {
      for (BoundStep& step : steps) grew = step.run() || grew;
    }
  }

  std::unique_ptr<Grounder> grounder_for(const KeyedDependencies& dependencies) override {
    return dependency_grounder(tables_.at(dependencies.key.table), dependencies);
  }
  std::unique_ptr<Grounder> grounder_for(const Rule& rule) override {
    const catalog::Implication& implication = *rule.implication;
    Table& first = tables_.at(implication.antecedent.atoms.front().table);
    if (implication.period_key && limits_.sorts_inequalities && first.is_changeable())
      return period_grounder(first, *implication.period_key, limits_);
    return (rule.denies_pair ? biclique_grounder : rule_grounder)(tables_, rule, limits_);
  }

  void touch_everything() override {
    for (auto& [id, table] : tables_) {
      for (Row row = 0; row < table.size(); ++row) {
        if (!table.is_gone(row)) table.threaten(row);
      }
    }
  }

  void number_rows(catalog::TableId table, repair::Problem& problem) override {
    limits_.budget->check();
    tables_.at(table).number_rows(problem);
  }

  RepairedTable conclude(catalog::TableId table, std::span<const repair::Literal> literals) override {
    return with_literals(*engine_, tables_.at(table), literals);
  }

 private:
  engine::Engine* engine_;
  Limits limits_;
  Tables tables_;
};

}  // namespace

std::unique_ptr<GroupTables> tables_in_memory(const Workspace& workspace, const Analysis& analysis,
                                              const base::Budget& budget) {
  base::expect(!workspace.needs_callers && !workspace.uses_domain() &&
                   std::ranges::all_of(workspace.implications,
                                       [](const auto& each) { return can_ground(*each.second); }),
               "the planner has only simple groups grounded in memory");
  return std::make_unique<TablesInMemory>(workspace, analysis, budget);
}

}  // namespace credence::ground::memory
