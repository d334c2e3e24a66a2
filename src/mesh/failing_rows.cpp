#include "mesh/failing_rows.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "catalog/matching.h"
#include "start/evaluation.h"

namespace credence::mesh {
namespace {

using Culprits = std::vector<std::pair<catalog::TableId, std::vector<Value>>>;
using Instance = std::function<algebra::Relation(catalog::TableId)>;

// The expressions of a key are over one row, so its pairs need not be tried.
Culprits failing_key(engine::Engine& engine, const catalog::KeyRule& rule, catalog::TableId table,
                     const Instance& instance) {
  const start::Variants rows(engine.columns_of(instance(table), std::nullopt));
  const std::optional<start::Row> found =
      start::first_failing_row(engine, rows.stored(), [&](const algebra::Relation& part) {
        algebra::Select select;
        const algebra::Exprs row = select.add(part).columns();
        select.outputs = algebra::concat({algebra::all_of(rule.covers(row))}, rule.key->values(row));
        return algebra::relation(std::move(select));
      });
  return found ? Culprits{{table, rows.stored_row(*found)}} : Culprits();
}

Culprits failing_match(engine::Engine& engine, const catalog::Implication& implication,
                       const Instance& instance) {
  constexpr std::size_t kMostTried = 20'000'000;
  const auto is_sql = [](const catalog::Test& test) { return test.comparison == catalog::Comparison::Sql; };
  std::vector<catalog::VariableId> universals(implication.universals);
  std::iota(universals.begin(), universals.end(), 0);
  catalog::Conjunction plain = implication.antecedent;
  std::erase_if(plain.tests, is_sql);
  std::vector<algebra::Relation> tables;
  for (const catalog::Atom& atom : plain.atoms) tables.push_back(instance(atom.table));
  catalog::Matching matches(implication.variables);
  matches.match(plain, tables);
  algebra::Exprs values;
  for (const catalog::VariableId variable : universals) values.push_back(matches.value(variable));
  if (values.empty()) return {};
  const start::Variants bindings(
      engine.columns_of(algebra::at_most(matches.select(std::move(values)), kMostTried), std::nullopt));

  const std::optional<start::Row> found =
      start::first_failing_row(engine, bindings.stored(), [&](const algebra::Relation& part) {
        catalog::Matching tested(implication.variables);
        tested.bind(universals, part);
        for (const catalog::Test& test : implication.antecedent.tests) tested.require(test);
        for (catalog::Conjunction disjunct : implication.disjuncts) {
          if (!disjunct.atoms.empty()) std::erase_if(disjunct.tests, std::not_fn(is_sql));
          if (!disjunct.tests.empty()) tested.forbid(disjunct.tests);
        }
        return tested.select({algebra::integer(1)});
      });
  Culprits rows;
  for (const catalog::Atom& atom : found ? plain.atoms : std::vector<catalog::Atom>()) {
    std::vector<Value>& row = rows.emplace_back(atom.table, std::vector<Value>()).second;
    for (const catalog::Term& term : atom.terms) {
      const auto* variable = std::get_if<catalog::VariableId>(&term);
      row.push_back(variable != nullptr ? bindings.stored()[*variable]->value(found.value_or(0))
                                        : std::get<Value>(term));
    }
  }
  return rows;
}

}  // namespace

std::string row_in_words(StoredRows& stored, catalog::TableId table, const std::vector<Value>& row) {
  std::vector<std::string> values;
  for (const Column& column : stored.schema().columns(table))
    values.push_back(column.name + ": " + to_constant(row[values.size()]));
  const std::string place = stored.places_of(table, {&row, 1}).front();
  return fmt::format("{}({}){}", stored.schema().system().tables[table].name, fmt::join(values, ", "),
                     place.empty() ? "" : " [" + place + "]");
}

void fail_on(StoredRows& stored, const Error& error, catalog::ConstraintId constraint,
             std::span<const std::pair<catalog::TableId, std::vector<Value>>> rows) {
  std::vector<std::string> named;
  for (const auto& [table, row] : rows) named.push_back(row_in_words(stored, table, row));
  stored.schema().system().constraints[constraint].span.fail(
      error.code(),
      fmt::format("an expression fails on {}: {}",
                  named.empty() ? "a row" : fmt::format("{}", fmt::join(named, " and ")), error.message()),
      "keep such rows from it, as with CASE, NULLIF or an earlier condition");
}

void blame(StoredRows& stored, const Error& error, std::span<const catalog::ConstraintId> constraints,
           const Instance& instance) {
  for (const catalog::ConstraintId id :
       constraints.first(engine::is_fault_of_value(error) ? constraints.size() : 0)) {
    const catalog::CheckedConstraint& constraint = stored.schema().checked(id);
    for (const catalog::Implication& implication : constraint.implications) {
      if (!implication.has_sql()) continue;
      const Culprits rows = constraint.rule
                                ? failing_key(stored.schema().run().engine(), *constraint.rule,
                                              implication.antecedent.atoms.front().table, instance)
                                : failing_match(stored.schema().run().engine(), implication, instance);
      if (!rows.empty()) fail_on(stored, error, id, rows);
    }
  }
  throw;
}

}  // namespace credence::mesh
