// Takes single rows and constraints out of the engine and the catalog, in the form that reports show.

#pragma once

#include "credence/report.h"
#include "mesh/mesh.h"

namespace credence::commands {

using Tuple = std::vector<Value>;
using Instance = std::function<algebra::Relation(catalog::TableId)>;

// The first rows in sorted order, each once.
std::vector<Tuple> first_rows(engine::Engine& engine, const algebra::Relation& rows, std::size_t most);
// The rows whose last column is one of the numbers, by that column.
std::map<repair::Index, Tuple> rows_numbered(engine::Engine& engine, const algebra::Relation& numbered,
                                             std::span<const repair::Index> numbers);
algebra::Exprs constants(const Tuple& values, std::span<const Column> columns);
algebra::Relation one_row(const Tuple& values, std::span<const Column> columns);
// The rows whose leading columns are the same as `values`.
algebra::Relation rows_like(const algebra::Relation& rows, const algebra::Exprs& values);

Fact make_fact(mesh::Mesh& mesh, catalog::TableId table, Tuple values,
               std::vector<std::size_t> involved = {});
// The same without its place, which `find_places` finds for many rows at once.
Fact unplaced_fact(mesh::Mesh& mesh, catalog::TableId table, Tuple values,
                   std::vector<std::size_t> involved = {});
void find_places(mesh::Mesh& mesh, std::span<Fact* const> facts);
// Rows of the table as a result: each once, and sorted.
Rows read_rows(mesh::Mesh& mesh, catalog::TableId table, const algebra::Relation& rows);

inline Value text_or_null(const std::optional<std::string>& text) { return text ? Value(*text) : Value(); }

// As one JSON object.
std::string row_json(std::span<const Column> columns, std::span<const Value> row);
Citation cite(const catalog::System& system, catalog::ConstraintId constraint);
}  // namespace credence::commands
