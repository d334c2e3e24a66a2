#include "commands/explain/for_neighbor.h"

#include "answer/core.h"
#include "commands/explain/reasons.h"
#include "types/value_text.h"

namespace credence::commands {

mesh::RemoteTable held_back(mesh::Mesh& mesh, catalog::TableId table, bool only_shown) {
  const catalog::Table& declared = mesh.system().tables[table];
  const answer::Context context = mesh.repairs.prepare(declared.peer, {table});
  FullBound bound(mesh);
  const algebra::Relation known =
      only_shown && !declared.is_view
          ? algebra::union_all({mesh.stored.rows(table), answer::possible_rows(context, table)})
          : bound.rows(declared.peer, table);
  return {.version = "0",
          .columns = mesh.schema.columns(table),
          .core = mesh.engine().columns_of(
              algebra::distinct(algebra::without(known, mesh.repairs.core(table))), std::nullopt),
          .warnings = bound.stops()};
}

mesh::RemoteAccount account_for_neighbor(mesh::Mesh& mesh, catalog::TableId table,
                                         const std::vector<std::optional<std::string>>& row, bool present) {
  mesh.repairs.prepare(mesh.system().tables[table].peer, {table});
  const std::vector<Column>& columns = mesh.schema.columns(table);
  if (row.size() != columns.size())
    throw Error(ErrorKind::Usage, "the row does not have the table's columns");
  Tuple values;
  for (const std::optional<std::string>& text : row) {
    const std::optional<Value> value =
        text ? types::parse_value(*text, columns[values.size()].type) : Value();
    if (!value) throw Error(ErrorKind::Usage, "a value of the row does not have its column's type");
    values.push_back(*value);
  }
  FullBound bound(mesh);
  std::optional<Account> account = ReasonFinder(mesh, bound).at_owner(table, values, present);
  return {std::move(account), bound.stops()};
}

}  // namespace credence::commands
