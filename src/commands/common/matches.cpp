#include "commands/common/matches.h"

#include "ground/memory/violations.h"

namespace credence::commands {

std::vector<algebra::Relation> rows_for(const catalog::Conjunction& conjunction, const Instance& instance) {
  std::vector<algebra::Relation> rows;
  rows.reserve(conjunction.atoms.size());
  for (const catalog::Atom& atom : conjunction.atoms) rows.push_back(instance(atom.table));
  return rows;
}

algebra::Relation side_by_side(const catalog::Matching& matching, std::span<const algebra::Range> ranges) {
  algebra::Exprs outputs;
  for (const algebra::Range& range : ranges) outputs = algebra::concat(std::move(outputs), range.columns());
  return matching.select(std::move(outputs));
}

std::vector<Match> first_matches(engine::Engine& engine, const catalog::Conjunction& conjunction,
                                 const algebra::Relation& matches, std::size_t most) {
  std::vector<Match> found;
  for (const Tuple& values : first_rows(engine, matches, most)) {
    Match& match = found.emplace_back();
    auto next = values.begin();
    for (const catalog::Atom& atom : conjunction.atoms) {
      match.emplace_back(next, next + std::ssize(atom.terms));
      next += std::ssize(atom.terms);
    }
  }
  return found;
}

algebra::Relation violations(const catalog::Implication& implication,
                             const std::vector<algebra::Relation>& rows, const Instance& instance) {
  std::vector<algebra::Range> ranges;
  const catalog::Matching matching = ground::unmet_matches(implication, rows, instance, ranges);
  return side_by_side(matching, ranges);
}

algebra::Relation all_violations(mesh::Mesh& mesh, const catalog::Implication& implication,
                                 const Instance& rows, const Instance& instance) {
  ground::Workspace workspace{.engine = &mesh.engine()};
  for (const catalog::Atom& atom : implication.antecedent.atoms)
    workspace.tables[atom.table].instance = rows(atom.table);
  if (mesh.run.engine_plan().options.resident &&
      mesh.run.engine_plan().enabled.has(base::Shortcut::SortedInequalities)) {
    if (algebra::Relation sorted = ground::memory::sorted_violations(implication, workspace, mesh.budget()))
      return sorted;
  }
  const Instance known = [&](catalog::TableId table) { return workspace.tables.at(table).instance; };
  algebra::Relation matches = violations(implication, rows_for(implication.antecedent, known), instance);
  if (implication.antecedent.atoms.size() > 1) ground::check_size(workspace, matches);
  return matches;
}

Tuple bindings_of(const catalog::Implication& implication, const Match& match) {
  Tuple values(implication.variables.size());
  for (std::size_t i = 0; i < match.size(); ++i) {
    for (std::size_t column = 0; column < match[i].size(); ++column) {
      if (const auto* variable =
              std::get_if<catalog::VariableId>(&implication.antecedent.atoms[i].terms[column]))
        values[*variable] = match[i][column];
    }
  }
  return values;
}

std::optional<Fact> wanted_row(mesh::Mesh& mesh, const catalog::Implication& implication,
                               const Match& match) {
  // Where the consequent is more than an atom, one row would tell only part of the story.
  const auto has_atoms = [](const catalog::Conjunction& each) { return !each.atoms.empty(); };
  if (std::ranges::count_if(implication.disjuncts, has_atoms) != 1) return std::nullopt;
  const catalog::Conjunction& disjunct = *std::ranges::find_if(implication.disjuncts, has_atoms);
  if (disjunct.atoms.size() != 1 || !disjunct.tests.empty() || !implication.leaves_open(disjunct))
    return std::nullopt;

  const catalog::Atom& atom = disjunct.atoms.front();
  const Tuple bound = bindings_of(implication, match);
  Tuple row;
  for (const catalog::Term& term : atom.terms)
    row.push_back(std::holds_alternative<Value>(term) ? std::get<Value>(term)
                                                      : bound[std::get<catalog::VariableId>(term)]);
  const catalog::Table& table = mesh.system().tables[atom.table];
  return Fact{
      mesh.system().peers[table.peer].name, table.name, mesh.schema.columns(atom.table), std::move(row), {},
      involved_columns(implication, atom)};
}

Violation describe_violation(mesh::Mesh& mesh, const catalog::Implication& implication, const Match& match) {
  Violation violation{.missing = wanted_row(mesh, implication, match)};
  for (std::size_t i = 0; i < match.size(); ++i) {
    const catalog::Atom& atom = implication.antecedent.atoms[i];
    violation.rows.push_back(unplaced_fact(mesh, atom.table, match[i], involved_columns(implication, atom)));
  }
  return violation;
}

}  // namespace credence::commands
