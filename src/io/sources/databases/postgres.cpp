#include <fmt/format.h>

#include <algorithm>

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

  std::string version() override {
    return connection_.ask("SELECT concat(pg_postmaster_start_time(), txid_current_snapshot())").at(0).at(0);
  }

  std::vector<std::string> tables() override {
    std::vector<std::string> names;
    for (const auto& row : connection_.ask(
             fmt::format(R"(SELECT {} FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind IN ('r', 'v', 'm', 'p', 'f') AND NOT c.relispartition AND n.nspname !~ '^(pg_|information_schema$)'
          AND has_table_privilege(c.oid, 'SELECT') ORDER BY 1)",
                         kShownName))) {
      names.push_back(row[0]);
    }
    return names;
  }

  std::vector<std::pair<std::string, std::string>> columns(const std::string& table) override {
    std::vector<std::pair<std::string, std::string>> all;
    for (const auto& row : connection_.ask(fmt::format(R"(
        SELECT attname, CASE WHEN typtype = 'd' THEN format_type(typbasetype, typtypmod) ELSE format_type(atttypid, atttypmod) END
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = {} AND attnum > 0 AND NOT attisdropped ORDER BY attnum)",
                                                       engine::kNamedTable),
                                           {table})) {
      all.emplace_back(row[0], row[1]);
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
      WHERE k.conrelid = {} AND k.contype IN ('p', 'u', 'f') ORDER BY strpos('puf', k.contype::text), k.conname, place)",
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
    return found;
  }

  void start(const std::string& table, const std::vector<std::string>& columns) override {
    const std::vector<std::string> parts =
        connection_
            .ask(fmt::format("SELECT nspname, relname FROM pg_class c JOIN pg_namespace n ON n.oid = "
                             "relnamespace WHERE c.oid = {}",
                             engine::kNamedTable),
                 {table})
            .at(0);
    std::vector<std::string> quoted(columns.size());
    std::ranges::transform(columns, quoted.begin(), sqlgen::quote_name);
    connection_.ask(fmt::format("COPY (SELECT {} FROM {}.{}) TO STDOUT", fmt::join(quoted, ", "),
                                sqlgen::quote_name(parts[0]), sqlgen::quote_name(parts[1])));
  }

  bool next(std::vector<TextCell>& cells) override {
    if (!connection_.read_line(line_)) return false;
    std::string_view rest = line_;
    for (TextCell& cell : cells) cell.is_null = !engine::take_copied_cell(rest, cell.text);
    return true;
  }

 private:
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
