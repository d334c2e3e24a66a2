#include "ground/memory/group.h"

#include <list>
#include <utility>

#include "ground/memory/grounders.h"
#include "ground/memory/matcher.h"

namespace credence::ground::memory {
namespace {

void apply_import(Tables& tables, const Import& import, const Limits& limits) {
  const catalog::Implication& implication = *import.implication;
  Matchers matchers(implication, tables, limits);
  Matcher& target = matchers.disjuncts.front();
  const auto atom = static_cast<std::size_t>(import.atom - matchers.written.front()->atoms.data());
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
  BoundStep(Tables& tables, const catalog::Implication& implication, const Limits& limits)
      : matchers_(implication, tables, limits), seen_(implication.antecedent.atoms.size()) {
    for (std::size_t i = 0; i < matchers_.written.size(); ++i) {
      if (implication.can_insert(*matchers_.written[i])) inserting_.push_back(&matchers_.disjuncts[i]);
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

void compute_bound(Tables& tables, const Implications& implications, const Limits& limits) {
  for (auto& [id, table] : tables) table.close_instance();
  std::list<BoundStep> steps;
  for (const catalog::Implication* implication : implications)
    steps.emplace_back(tables, *implication, limits);
  for (bool grew = true; std::exchange(grew, false);) {
    for (BoundStep& step : steps) grew = step.run() || grew;
  }
}

// The first column by which the table's rows are grouped or joined. Only speed depends on the choice.
std::optional<std::size_t> column_to_cluster(catalog::TableId table, const Shapes& shapes) {
  for (const auto& [key, values] : shapes.dependencies) {
    if (key.table == table && !key.columns.empty()) return *key.columns.begin();
  }
  for (const Implications* list : {&shapes.general, &shapes.watched}) {
    for (const catalog::Implication* implication : *list) {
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
  }
  return std::nullopt;
}

repair::Problem ground(const Workspace& workspace, Tables& tables, const Shapes& shapes,
                       const Limits& limits) {
  for (const Import& import : shapes.imports) apply_import(tables, import, limits);
  compute_bound(tables, shapes.general, limits);
  Grounders grounders;
  for (const auto& [key, values] : shapes.dependencies)
    grounders.push_back(dependency_grounder(tables.at(key.table), key, values));
  for (const Implications* list : {&shapes.general, &shapes.watched}) {
    for (const catalog::Implication* each : *list)
      grounders.push_back(rule_grounder(tables, *each, list == &shapes.watched, limits));
  }
  touch_until_closed(grounders, [&] {
    for (auto& [id, table] : tables) {
      for (Row row = 0; row < table.size(); ++row) table.touch(row);
    }
  });
  repair::Problem problem;
  for (auto& [id, table] : tables) {
    table.number_rows(problem);
    workspace.annotate(id, problem);
  }
  for (const auto& grounder : grounders) {
    limits.budget->check();
    grounder->emit(problem);
  }
  return problem;
}

// The shared columns get a column of literals beside them. Added rows that may be present become a second
// part.
RepairedTable conclude(engine::Engine& engine, const Table& table,
                       std::span<const repair::Literal> literals) {
  RepairedTable repaired{.is_set = table.copies_are_touched || table.base_rows() == 0};
  const auto literal_of = [&](Row row) {
    if (!table.is_touched(row)) return table.is_stored(row) ? repair::kTrue : repair::kFalse;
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
  const algebra::Relation all =
      algebra::union_all({engine.attach(repaired.resident[0]), engine.attach(repaired.resident[1])});
  repaired.possible = where_literal(all, algebra::Op::NotEqual, repair::kFalse);
  repaired.settled = without_literal(where_literal(all, algebra::Op::Equal, repair::kTrue));
  return repaired;
}

}  // namespace

std::optional<RepairedTables> repair_group(const Workspace& workspace, const Shapes& shapes,
                                           repair::Space& space) {
  Tables tables;
  for (const auto& [id, table] : workspace.tables) {
    const std::optional<std::size_t> key = column_to_cluster(id, shapes);
    tables.try_emplace(id, workspace.engine->columns_of(table.instance, key), table.changeable, key);
  }
  const std::optional<std::vector<repair::Literal>> literals =
      space.add(ground(workspace, tables, shapes, {&space.budget(), workspace.size_limit()}));
  if (!literals) return std::nullopt;
  RepairedTables repaired;
  for (const auto& [id, table] : tables) {
    if (table.is_changeable()) repaired[id] = conclude(*workspace.engine, table, *literals);
  }
  return repaired;
}

}  // namespace credence::ground::memory
