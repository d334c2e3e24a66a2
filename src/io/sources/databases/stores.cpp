#include "io/sources/databases/stores.h"

#include <fmt/format.h>
#include <re2/re2.h>

#include "base/unicode.h"
#include "engine/postgres/connection.h"
#include "io/sources/databases/mysql_connection.h"

namespace credence::io {
namespace {

// A replica has the identifier of its primary. Not every user may read that, so the start time serves too.
std::vector<std::string> server_names(engine::PostgresConnection& connection) {
  const std::vector<std::string> found = connection
                                             .ask(
                                                 "SELECT extract(epoch FROM pg_postmaster_start_time()), "
                                                 "has_function_privilege('pg_control_system()', 'EXECUTE')")
                                             .at(0);
  if (found[1] != "t") return {found[0]};
  return {found[0], connection.ask("SELECT system_identifier FROM pg_control_system()").at(0).at(0)};
}

PostgresTable source_named(engine::PostgresConnection& connection, const std::string& name) {
  const auto found = connection.ask(
      fmt::format("SELECT nspname, relname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace "
                  "WHERE c.oid = coalesce({}, (SELECT min(oid) FROM pg_class WHERE lower(relname) = "
                  "lower($1::text) AND pg_table_is_visible(oid)))",
                  engine::kNamedTable),
      {name});
  return found.empty() ? place_for(connection, name) : PostgresTable{found[0][0], found[0][1]};
}

void add_postgres_stores(engine::PostgresConnection& connection, const std::vector<std::string>& servers,
                         const PostgresTable& table, Stores& stores) {
  const auto found = connection.ask(R"(
      WITH RECURSIVE named AS (
        SELECT c.oid, nspname::text, relname::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      ), link (outer_id, inner_id) AS (
        SELECT inhparent, inhrelid FROM pg_inherits
        UNION ALL SELECT ev_class, refobjid FROM pg_rewrite r JOIN pg_depend ON objid = r.oid
          WHERE ev_type = '1' AND classid = 'pg_rewrite'::regclass AND refclassid = 'pg_class'::regclass
      ), part (id) AS (
        SELECT oid FROM named WHERE (nspname, relname) = ($1::text, $2::text)
        UNION SELECT inner_id FROM part JOIN link ON outer_id = id)
      SELECT current_database(), nspname, relname FROM part JOIN named ON oid = id
      UNION SELECT current_database(), $1::text, $2::text)",
                                    {table.schema, table.name});
  for (const std::string& server : servers) {
    for (const auto& row : found) stores.insert(fmt::format("{}\n{}", server, fmt::join(row, "\n")));
  }
}

// A server writes each table of a view's definition as `database`.`table`. So it does some columns, which
// then count as tables that do not exist.
void add_mysql_stores(MysqlConnection& connection, const std::string& server, const std::string& database,
                      const std::string& table, Stores& stores) {
  if (!stores.insert(base::fold_case(fmt::format("{}\n{}\n{}", server, database, table))).second) return;
  static const RE2 named(R"([ (,]`((?:[^`]|``)+)`\.`((?:[^`]|``)+)`)");
  for (const auto& row : connection.ask(
           fmt::format("SELECT view_definition FROM information_schema.views WHERE table_schema = {} AND "
                       "table_name = {}",
                       connection.quoted(database), connection.quoted(table)))) {
    re2::StringPiece rest(row[0]);
    for (std::string outer, inner; RE2::FindAndConsume(&rest, named, &outer, &inner);) {
      for (std::string* name : {&outer, &inner}) RE2::GlobalReplace(name, "``", "`");
      add_mysql_stores(connection, server, outer, inner, stores);
    }
  }
}

Stores mysql_stores(MysqlConnection& connection, const std::vector<std::string>& tables) {
  const auto found = connection.ask("SELECT CONCAT_WS(' ', @@hostname, @@port, @@datadir), DATABASE()").at(0);
  Stores stores;
  for (const std::string& table : tables) {
    // Names that differ only in case are one store, and may yet be two views.
    Stores own;
    add_mysql_stores(connection, found[0], found[1], table, own);
    stores.merge(own);
  }
  return stores;
}

}  // namespace

PostgresTable place_for(engine::PostgresConnection& connection, const std::string& name) {
  const auto named = connection.ask(
      "SELECT nspname FROM pg_namespace WHERE starts_with($1::text, nspname || '.') ORDER BY 1", {name});
  if (!named.empty()) return {named[0][0], name.substr(named[0][0].size() + 1)};
  return {connection.ask("SELECT current_schema()").at(0).at(0), name};
}

Stores stores_behind(engine::PostgresConnection& connection, const PostgresTable& table) {
  Stores stores;
  add_postgres_stores(connection, server_names(connection), table, stores);
  return stores;
}

Stores stores_behind(MysqlConnection& connection, const std::string& table) {
  return mysql_stores(connection, {table});
}

Stores stores_in_postgres(const std::string& conninfo, const std::vector<std::string>& sources,
                          const base::Budget& budget) {
  engine::PostgresConnection connection(conninfo, budget);
  connection.run("SET client_encoding = 'UTF8'");
  const std::vector<std::string> servers = server_names(connection);
  Stores stores;
  for (const std::string& name : sources)
    add_postgres_stores(connection, servers, source_named(connection, name), stores);
  return stores;
}

Stores stores_in_mysql(const std::string& url, const std::vector<std::string>& sources,
                       const base::Budget& budget) {
  MysqlConnection connection(MysqlAddress(url), budget);
  return mysql_stores(connection, sources);
}

}  // namespace credence::io
