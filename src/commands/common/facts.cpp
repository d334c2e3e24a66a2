#include "commands/common/facts.h"

#include <fmt/format.h>

#include "base/names.h"

namespace credence::commands {

std::vector<Tuple> first_rows(engine::Engine& engine, const algebra::Relation& rows, std::size_t most) {
  if (algebra::known_empty(rows)) return {};
  algebra::Select first =
      std::get<algebra::Select>(algebra::sorted(algebra::distinct(rows), algebra::width_of(rows))->form);
  first.limit = std::min<std::size_t>(most, std::numeric_limits<std::int32_t>::max());
  const types::Batch batch = engine.fetch(algebra::relation(std::move(first)));
  std::vector<Tuple> tuples(batch.size);
  for (std::size_t row = 0; row < batch.size; ++row) {
    for (const types::Cells& cells : batch.columns) tuples[row].push_back(cells.value(row));
  }
  return tuples;
}

std::map<repair::Index, Tuple> rows_numbered(engine::Engine& engine, const algebra::Relation& numbered,
                                             std::span<const repair::Index> numbers) {
  if (numbers.empty()) return {};
  algebra::Select select;
  select.outputs = select.add(numbered).columns();
  algebra::Exprs among{select.outputs.back()};
  for (const repair::Index number : numbers) among.push_back(algebra::integer(number));
  select.where = {algebra::call(algebra::Op::In, std::move(among))};
  std::map<repair::Index, Tuple> found;
  for (const Tuple& row : first_rows(engine, algebra::relation(std::move(select)), numbers.size())) {
    found[static_cast<repair::Index>(std::get<std::int64_t>(row.back()))] = {row.begin(), row.end() - 1};
  }
  return found;
}

algebra::Exprs constants(const Tuple& values, std::span<const Column> columns) {
  algebra::Exprs list;
  for (std::size_t i = 0; i < values.size(); ++i)
    list.push_back(algebra::constant(values[i], columns[i].type));
  return list;
}

algebra::Relation one_row(const Tuple& values, std::span<const Column> columns) {
  return algebra::relation(algebra::Select{.outputs = constants(values, columns)});
}

algebra::Relation rows_like(const algebra::Relation& rows, const algebra::Exprs& values) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  select.where = algebra::same(values, select.outputs);
  return algebra::relation(std::move(select));
}

Fact unplaced_fact(mesh::Mesh& mesh, catalog::TableId table, Tuple values,
                   std::vector<std::size_t> involved) {
  const catalog::Table& declared = mesh.system().tables[table];
  return {mesh.system().peers[declared.peer].name,
          declared.name,
          mesh.schema.columns(table),
          std::move(values),
          {},
          std::move(involved)};
}

Fact make_fact(mesh::Mesh& mesh, catalog::TableId table, Tuple values, std::vector<std::size_t> involved) {
  Fact fact = unplaced_fact(mesh, table, std::move(values), std::move(involved));
  fact.source = mesh.held.places_of(table, {&fact.values, 1}).front();
  return fact;
}

void find_places(mesh::Mesh& mesh, std::span<Fact* const> facts) {
  const catalog::System& system = mesh.system();
  std::vector<catalog::TableId> named;
  for (const catalog::Peer& peer : system.peers)
    named.insert(named.end(), peer.tables.begin(), peer.tables.end());
  for (const catalog::TableId id : named) {
    std::vector<Fact*> own;
    std::vector<Tuple> rows;
    for (Fact* fact : facts) {
      if (fact->source.empty() && fact->table == system.tables[id].name &&
          fact->peer == system.peers[system.tables[id].peer].name)
        rows.push_back(own.emplace_back(fact)->values);
    }
    for (std::size_t i = 0; std::string & place : mesh.held.places_of(id, rows))
      own[i++]->source = std::move(place);
  }
}

Rows read_rows(mesh::Mesh& mesh, catalog::TableId table, const algebra::Relation& rows) {
  const std::vector<std::string> names = base::names_of(mesh.schema.columns(table));
  return types::make_rows(mesh.engine().fetch_result(algebra::sorted(algebra::distinct(rows), names.size())),
                          names);
}

std::string row_json(std::span<const Column> columns, std::span<const Value> row) {
  std::vector<std::string> members;
  for (const Column& column : columns)
    members.push_back(to_json(column.name) + ": " + to_json(row[members.size()]));
  return fmt::format("{{{}}}", fmt::join(members, ", "));
}

Citation cite(const catalog::System& system, catalog::ConstraintId constraint) {
  const catalog::Constraint& declared = system.constraints[constraint];
  return {system.peers[declared.peer].name, declared.name, declared.text(), declared.span.location().line};
}

}  // namespace credence::commands
