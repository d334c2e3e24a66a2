#include "ground/workspace.h"

#include <fmt/format.h>

#include <algorithm>

namespace credence::ground {

namespace {

// Deleting a row deletes all its copies, and each counts.
void add_costs_of_copies(engine::Engine& engine, const WorkTable& table, repair::Problem& problem) {
  if (!table.copies || !table.numbered) return;
  algebra::Select counted;
  const algebra::Range copy = counted.add(table.copies);
  const algebra::Range row = counted.add(table.numbered);
  counted.where = algebra::same(copy.columns(), row.columns());
  counted.outputs = counted.group_by.emplace(row.slice(table.types.size(), 1));
  counted.outputs.push_back(algebra::call(algebra::Op::CountRows));
  const types::Batch counts = engine.fetch_integers(algebra::relation(std::move(counted)));
  for (std::size_t i = 0; i < counts.size; ++i)
    problem.costs[static_cast<std::size_t>(counts.columns[0].words()[i])] +=
        static_cast<repair::Cost>(counts.columns[1].words()[i]) - 1;
}

}  // namespace

bool Workspace::uses_domain() const {
  return repair == RepairKind::Delta && std::ranges::any_of(implications, [](const auto& each) {
           return each.second->variables.size() > each.second->universals;
         });
}

std::size_t Workspace::size_limit() const {
  constexpr std::size_t kForEachRow = 10;
  std::size_t limit = uses_domain() ? 1'000'000 : 10'000'000;
  for (const auto& [id, table] : tables) limit += kForEachRow * algebra::stored_rows(table.instance);
  return limit;
}

void Workspace::annotate(catalog::TableId table, repair::Problem& problem) const {
  constexpr repair::Cost kDearerThanAllOthers = repair::Cost{1} << 32U;
  const bool counts = repair == RepairKind::Cardinality;
  if (counts || std::ranges::any_of(tables, [](const auto& each) { return each.second.trusted; })) {
    problem.costs.resize(problem.rows(),
                         (counts ? 1 : 0) + (tables.at(table).trusted ? kDearerThanAllOthers : 0));
  }
  if (counts) add_costs_of_copies(*engine, tables.at(table), problem);
  if (needs_callers) {
    problem.tables.resize(problem.rows(), static_cast<repair::Index>(table));
    problem.may_change = may_change;
  }
  if (repair == RepairKind::Delta) problem.says_less.clear();
}

void fail_too_large(std::size_t limit) {
  throw Error(ErrorKind::Limit,
              fmt::format("the bound or the matches of one constraint grow past {} rows", limit),
              "look for a constraint whose atoms share no variable; under --repair delta, each existential "
              "variable multiplies the rows by the number of values");
}

void check_size(const Workspace& workspace, const algebra::Relation& matches) {
  const std::size_t limit = workspace.size_limit();
  if (workspace.engine->count(algebra::at_most(matches, limit + 1)) > limit) fail_too_large(limit);
}

catalog::Matching unexcused_matches(const catalog::Implication& implication,
                                    const std::vector<algebra::Relation>& rows,
                                    std::vector<algebra::Range>* ranges) {
  catalog::Matching matching(implication.variables);
  const std::vector<algebra::Range> matched = matching.match(implication.antecedent, rows);
  if (ranges != nullptr) *ranges = matched;
  for (const catalog::Conjunction& disjunct : implication.disjuncts) {
    if (disjunct.atoms.empty()) matching.forbid(disjunct.tests);
  }
  return matching;
}

catalog::Matching unmet_matches(const catalog::Implication& implication,
                                const std::vector<algebra::Relation>& rows,
                                const std::function<algebra::Relation(catalog::TableId)>& witnesses,
                                std::vector<algebra::Range>& ranges) {
  catalog::Matching matching = unexcused_matches(implication, rows, &ranges);
  const std::vector<catalog::VariableId> frontier = implication.frontier();
  const algebra::Relation demands = algebra::distinct(matching.select(matching.values(frontier)));
  for (const catalog::Conjunction& disjunct : implication.disjuncts) {
    std::vector<algebra::Relation> offered;
    for (const catalog::Atom& atom : disjunct.atoms) offered.push_back(witnesses(atom.table));
    if (offered.size() == 1 && disjunct.tests.empty() && implication.leaves_open(disjunct)) {
      matching.exclude(disjunct.atoms.front(), offered.front());
    } else if (!offered.empty()) {
      catalog::Matching met(implication.variables);
      met.bind(frontier, demands);
      met.match(disjunct, offered);
      matching.exclude(frontier, met.select(met.values(frontier)));
    }
  }
  return matching;
}

std::vector<algebra::Relation> views(Workspace& workspace, const std::vector<catalog::Atom>& atoms,
                                     algebra::Relation (WorkTable::*view)() const) {
  std::vector<algebra::Relation> rows;
  rows.reserve(atoms.size());
  for (const catalog::Atom& atom : atoms) rows.push_back((workspace[atom].*view)());
  return rows;
}

}  // namespace credence::ground
