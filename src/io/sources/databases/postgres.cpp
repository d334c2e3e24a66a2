#include <fmt/format.h>

#include <algorithm>

#include "base/names.h"
#include "engine/postgres/connection.h"
#include "io/sources/databases/database.h"
#include "sqlgen/sql_words.h"

namespace credence::io {
namespace {

constexpr std::string_view kShownName =
    "CASE WHEN pg_table_is_visible(c.oid) THEN c.relname ELSE n.nspname || '.' || c.relname END";

class Postgres final : public Database {
 public:
  Postgres(const std::string& conninfo, const base::Budget& budget) : connection_(conninfo, budget) {
    connection_.ask("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    connection_.ask(engine::kPlainForms);
    connection_.ask("SAVEPOINT start");
  }

  void recover() override {
    connection_.cancel();
    connection_.drain();
    connection_.run("ROLLBACK TO start");
  }

  [[nodiscard]] std::string label() const override { return connection_.label(); }

  std::string fingerprint(const std::string& table) override {
    std::string shape;
    for (const DeclaredColumn& column : columns(table))
      shape.append(column.name).append(" ").append(column.declared).append(",");
    if (shape.empty()) return {};
    const std::string readable = connection_
                                     .ask(fmt::format(R"(
        SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute
        WHERE attrelid = {} AND attnum > 0 AND NOT attisdropped AND has_column_privilege(attrelid, attnum, 'SELECT'))",
                                                      engine::kNamedTable),
                                          {table})
                                     .at(0)
                                     .at(0);
    return shape + connection_
                       .ask(fmt::format(
                           "SELECT concat(count(*), ':', sum(hashtextextended(ROW({})::text, 0))) FROM {}",
                           readable, table_in_sql(table)))
                       .at(0)
                       .at(0);
  }

  // A view, a policy or a foreign table can change without a transaction here. A standby does not list all
  // the transactions that are under way.
  std::string stamp(const std::string& table) override {
    return connection_
        .ask(fmt::format(R"(
        WITH RECURSIVE part (id) AS (SELECT {} UNION SELECT inhrelid FROM pg_inherits, part WHERE inhparent = id)
        SELECT CASE WHEN bool_and(relkind IN ('r', 'm', 'p') AND NOT relrowsecurity) AND NOT pg_is_in_recovery()
          THEN concat(pg_postmaster_start_time(), txid_current_snapshot()) END FROM part JOIN pg_class ON oid = id)",
                         engine::kNamedTable),
             {table})
        .at(0)
        .at(0);
  }

  std::string caveat(const std::string& table) override {
    return connection_.hides_rows(table)
               ? "has row-level security, so the rows that it hides from this user take no part"
               : "";
  }

  std::vector<std::string> tables() override { return tables_where("true"); }
  std::vector<std::string> published_tables() override {
    return tables_where(fmt::format("strpos(obj_description(c.oid, 'pg_class'), '{}') > 0", kPublishedMark));
  }

  std::vector<DeclaredColumn> columns(const std::string& table) override {
    std::vector<DeclaredColumn> all;
    for (const auto& row : connection_.ask(fmt::format(R"(
        SELECT attname, CASE WHEN typtype = 'd' THEN format_type(typbasetype, typtypmod) ELSE format_type(atttypid, atttypmod) END,
          collisdeterministic
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_collation l ON l.oid = attcollation
        WHERE attrelid = {} AND attnum > 0 AND NOT attisdropped ORDER BY attnum)",
                                                       engine::kNamedTable),
                                           {table})) {
      DeclaredColumn& column = all.emplace_back(DeclaredColumn{{row[0], type_for_sql(row[1])}, row[1]});
      column.is_exact = row[1].starts_with("numeric");
      column.compares_loosely = row[1].ends_with("citext") || row[2] == "f" || column.is_padded();
    }
    return all;
  }

  std::vector<DeclaredKey> keys(const std::string& table) override {
    return keys_from(connection_.ask(fmt::format(R"(
      SELECT k.oid, k.contype, own.attname, {}, other.attname, k.confdeltype
      FROM pg_constraint k CROSS JOIN unnest(k.conkey, k.confkey) WITH ORDINALITY AS part (own, other, place)
        JOIN pg_attribute own ON (own.attrelid, own.attnum) = (k.conrelid, part.own)
        LEFT JOIN pg_attribute other ON (other.attrelid, other.attnum) = (k.confrelid, part.other)
        LEFT JOIN pg_class c ON c.oid = k.confrelid LEFT JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE k.conrelid = {} AND k.contype IN ('p', 'u', 'f') AND to_jsonb(k) ->> 'conperiod' IS DISTINCT FROM 'true'
      ORDER BY strpos('puf', k.contype::text), k.conname, place)",
                                                 kShownName, engine::kNamedTable),
                                     {table}));
  }

  std::vector<DeclaredRule> rules(const std::string& table) override {
    std::vector<DeclaredRule> found;
    // Only PostgreSQL 15 and later have the column on nulls.
    for (const auto& row : connection_.ask(fmt::format(R"(
      SELECT 'u', (SELECT string_agg(pg_get_indexdef(indexrelid, part, true), ', ' ORDER BY part)
                   FROM generate_series(1, indnkeyatts) AS part),
        pg_get_expr(indpred, indrelid, true), to_jsonb(i) ->> 'indnullsnotdistinct', indexrelid::regclass::text
      FROM pg_index i WHERE indrelid = {0} AND indisunique AND indisvalid
        AND (to_jsonb(i) ->> 'indnullsnotdistinct' = 'true'
             OR NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype IN ('p', 'u')))
      UNION ALL SELECT 'c', pg_get_expr(conbin, conrelid, true), '', '', conname
      FROM pg_constraint WHERE conrelid = {0} AND contype = 'c' ORDER BY 1 DESC, 5)",
                                                       engine::kNamedTable),
                                           {table})) {
      found.push_back({row[0] == "c", row[1], row[2], row[3] != "true"});
    }
    // Only PostgreSQL 18 and later have keys with a period.
    for (const auto& row : connection_.ask(fmt::format(R"(
      SELECT pg_get_constraintdef(oid, true) FROM pg_constraint k
      WHERE conrelid = {} AND to_jsonb(k) ->> 'conperiod' = 'true' ORDER BY conname)",
                                                       engine::kNamedTable),
                                           {table}))
      found.push_back({.objection = "its period is a range, which is read as text", .whole = row[0]});
    return found;
  }

  void start(const std::string& table, const std::vector<std::string>& names) override {
    const std::vector<DeclaredColumn> all = columns(table);
    std::vector<std::string> outputs;
    for (const std::string& name : names) {
      // The spaces that fill a char(n) are no part of its value.
      outputs.push_back(column_in_sql(name) +
                        (all[position_of(name, base::names_of(all), label())].is_padded() ? "::text" : ""));
    }
    connection_.ask(
        fmt::format("COPY (SELECT {} FROM {}) TO STDOUT", fmt::join(outputs, ", "), table_in_sql(table)));
  }

  bool next(std::vector<TextCell>& cells) override {
    if (!connection_.read_line(line_)) return false;
    std::string_view rest = line_;
    for (TextCell& cell : cells) cell.is_null = !engine::take_copied_cell(rest, cell.text);
    return true;
  }

  bool may_read(const std::string& table) override {
    return connection_
               .ask(fmt::format("SELECT has_table_privilege(oid, 'SELECT') AND "
                                "has_schema_privilege(relnamespace, 'USAGE') FROM pg_class WHERE oid = {}",
                                engine::kNamedTable),
                    {table})
               .at(0)
               .at(0) == "t";
  }

  [[nodiscard]] std::string column_in_sql(const std::string& column) const override {
    return sqlgen::quote_name(column);
  }
  [[nodiscard]] std::string bytes_in_sql(const std::string& text) const override {
    return text + R"(::text COLLATE "C")";
  }
  // With its partitions.
  std::uint64_t bytes(const std::string& table) override {
    return std::stoull(
        connection_
            .ask(fmt::format(
                     "SELECT coalesce(sum(pg_relation_size(part)), 0) FROM (SELECT CAST({0} AS regclass) "
                     "UNION SELECT relid FROM pg_partition_tree({0})) AS parts(part)",
                     engine::kNamedTable),
                 {table})
            .at(0)
            .at(0));
  }

  std::vector<std::vector<std::string>> rows_of(const std::string& sql) override {
    return connection_.ask(sql);
  }

  std::string table_in_sql(const std::string& table) override {
    return connection_
        .ask(fmt::format(
                 "SELECT format('%I.%I', nspname, relname) FROM pg_class c JOIN pg_namespace n ON n.oid = "
                 "relnamespace WHERE c.oid = {}",
                 engine::kNamedTable),
             {table})
        .at(0)
        .at(0);
  }

 private:
  std::vector<std::string> tables_where(const std::string& condition) {
    std::vector<std::string> names;
    for (const auto& row : connection_.ask(
             fmt::format(R"(SELECT {} FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind IN ('r', 'v', 'm', 'p', 'f') AND NOT c.relispartition AND n.nspname !~ '^(pg_|information_schema$)'
          AND has_table_privilege(c.oid, 'SELECT') AND {} ORDER BY 1)",
                         kShownName, condition))) {
      names.push_back(row[0]);
    }
    return names;
  }

  engine::PostgresConnection connection_;
  std::string line_;
};

}  // namespace

std::shared_ptr<Database> open_postgres(const std::string& conninfo, const base::Budget& budget) {
  return std::make_shared<Postgres>(conninfo, budget);
}

std::string database_name(const std::string& conninfo) {
  std::map<std::string, std::string> settings = engine::parse_conninfo(conninfo);
  return settings.try_emplace("dbname", "postgres").first->second;
}

std::pair<std::string, bool> without_password(const std::string& conninfo) {
  std::map<std::string, std::string> settings = engine::parse_conninfo(conninfo);
  const bool had_one =
      std::erase_if(settings, [](const auto& setting) { return setting.first.ends_with("password"); }) > 0;
  std::vector<std::string> parts;
  for (const auto& [name, value] : settings) {
    std::string escaped;
    for (const char c : value) escaped += c == '\'' || c == '\\' ? std::string{'\\', c} : std::string{c};
    parts.push_back(
        fmt::format(fmt::runtime(value.empty() || value.find(' ') != std::string::npos ? "{}='{}'" : "{}={}"),
                    name, escaped));
  }
  return {fmt::format("{}", fmt::join(parts, " ")), had_one};
}

}  // namespace credence::io
