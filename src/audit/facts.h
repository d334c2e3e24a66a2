#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::audit {

using Tuple = std::vector<Value>;
using Instance = std::function<model::Relation(model::TableId)>;

// The first rows in sorted order, each once.
std::vector<Tuple> first_rows(store::Engine& engine, const model::Relation& rows, std::size_t most);
// The rows whose last column is one of the numbers, by that column.
std::map<repair::Index, Tuple> rows_numbered(store::Engine& engine, const model::Relation& numbered,
                                             std::span<const repair::Index> numbers);
model::Exprs constants(const Tuple& values, std::span<const Column> columns);
model::Relation one_row(const Tuple& values, std::span<const Column> columns);
// The rows whose leading columns are the same as `values`.
model::Relation rows_like(const model::Relation& rows, const model::Exprs& values);

Fact make_fact(mesh::Mesh& mesh, model::TableId table, Tuple values, std::vector<std::size_t> involved = {});
Citation cite(const model::System& system, model::ConstraintId constraint);
// The atom's columns that hold a constant, or a variable that the implication uses again.
std::vector<std::size_t> involved_columns(const model::Implication& implication, const model::Atom& atom);

}  // namespace credence::audit
