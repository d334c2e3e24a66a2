#include <fmt/format.h>

#include <bit>
#include <charconv>

#include "base/names.h"
#include "io/sources/databases/database.h"
#include "io/sources/databases/mysql_connection.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

DeclaredColumn mysql_column(const std::string& name, const std::string& type, const std::string& collation) {
  DeclaredColumn column{{name, type_for_sql(type)}, type};
  if (type.starts_with("bigint") && type.find("unsigned") != std::string::npos)
    column.type = type_for_sql("ubigint");
  if (type.starts_with("year") || type.starts_with("bit")) column.type.reset();
  // 0000-00-00 is a date there.
  column.is_enforced = !type.starts_with("date") && !type.starts_with("timestamp");
  column.is_exact = type.starts_with("decimal");
  column.compares_loosely = !collation.empty();  // Even most binary collations ignore spaces at the end.
  return column;
}

// The server would write a float with six digits, and bytes as they are.
std::string in_full(const DeclaredColumn& column) {
  const std::string name = in_backticks(column.name);
  const std::string word = column.declared.substr(0, column.declared.find_first_of("( "));
  if (word == "float") return name + " + 0e0";
  if (word == "bit") return name + " + 0";
  const bool is_shape = word.starts_with("geom") || word.find("point") != std::string::npos ||
                        word.ends_with("linestring") || word.ends_with("polygon");
  return is_shape || word == "vector" || word.ends_with("binary") || word.ends_with("blob")
             ? fmt::format(R"(CONCAT('\\x', LOWER(HEX({}))))", name)
             : name;
}

// The server's own text for a vector has only six digits. The bytes are those of floats, the least first.
std::string vector_text(std::string_view hex) {
  std::vector<float> numbers;
  for (hex.remove_prefix(2); hex.size() >= 8; hex.remove_prefix(8)) {
    std::uint32_t bits = 0;
    std::from_chars(hex.begin(), hex.begin() + 8, bits, 16);
    numbers.push_back(std::bit_cast<float>(__builtin_bswap32(bits)));
  }
  return fmt::format("[{}]", fmt::join(numbers, ","));
}

class Mysql final : public Database {
 public:
  Mysql(const std::string& url, const base::Budget& budget) : connection_(MysqlAddress(url), budget) {
    connection_.ask("SET time_zone = '+00:00', sql_mode = '', sql_select_limit = 18446744073709551615");
    connection_.ask("SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    connection_.ask("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY");
  }

  [[nodiscard]] std::string label() const override { return connection_.label(); }

  std::string fingerprint(const std::string& table) override {
    std::string shape;
    std::vector<std::string> cells;
    for (const DeclaredColumn& column : columns(table)) {
      shape.append(column.name).append(" ").append(column.declared).append(",");
      cells.push_back(fmt::format("IFNULL(SHA2({}, 256), '')", in_full(column)));
    }
    if (cells.empty()) return {};
    return shape +
           connection_
               .ask(fmt::format(
                   "SELECT CONCAT_WS(':', COUNT(*), SUM(CAST(CONV(LEFT(SHA2(CONCAT_WS(',', {}), 256), "
                   "15), 16, 10) AS UNSIGNED))) FROM {}",
                   fmt::join(cells, ", "), in_backticks(table)))
               .at(0)
               .at(0);
  }

  std::vector<std::string> tables() override { return tables_where("TRUE"); }
  std::vector<std::string> published_tables() override {
    return tables_where(fmt::format("INSTR(table_comment, '{}') > 0", kPublishedMark));
  }

  std::uint64_t bytes(const std::string& table) override {
    return std::stoull(
        connection_
            .ask(fmt::format("SELECT coalesce(max(data_length), 0) FROM information_schema.tables WHERE "
                             "table_schema = DATABASE() AND table_name = {}",
                             connection_.quoted(table)))
            .at(0)
            .at(0));
  }

  std::vector<DeclaredColumn> columns(const std::string& table) override {
    std::vector<DeclaredColumn> all;
    for (const auto& row : connection_.ask(fmt::format(R"(
        SELECT table_name, column_name, column_type, collation_name FROM information_schema.columns
        WHERE table_schema = DATABASE() AND table_name = {} ORDER BY ordinal_position)",
                                                       connection_.quoted(table)))) {
      if (row[0] == table) all.push_back(mysql_column(row[1], row[2], row[3]));
    }
    return all;
  }

  std::string caveat(const std::string& table) override {
    const auto found = connection_.ask(fmt::format(R"(
      SELECT t.engine FROM information_schema.tables t JOIN information_schema.engines e ON e.engine = t.engine
      WHERE t.table_schema = DATABASE() AND t.table_name = {} AND e.transactions = 'NO')",
                                                   connection_.quoted(table)));
    return found.empty()
               ? ""
               : fmt::format(
                     "is stored in {}, which has no snapshot, so a write during the reading can show "
                     "conflicts that never existed",
                     found[0][0]);
  }

  // The catalog of keys leaves out the parts that are expressions, so it is asked only for the other keys. A
  // table with system versioning has the end of each version in its keys, and shows only the rows that have
  // not ended.
  std::vector<DeclaredKey> keys(const std::string& table) override {
    return keys_from(connection_.ask(
        fmt::format(R"(
      SELECT CONCAT(k.constraint_name, k.referenced_table_name IS NULL),
        IF(k.referenced_table_name IS NOT NULL, 'f', IF(k.constraint_name = 'PRIMARY', 'p', 'u')), k.column_name,
        IF(k.referenced_table_schema = DATABASE(), k.referenced_table_name, ''), k.referenced_column_name,
        IF(r.delete_rule = 'CASCADE', 'c', '')
      FROM information_schema.key_column_usage k LEFT JOIN information_schema.referential_constraints r
        ON r.constraint_schema = DATABASE() AND r.table_name = {0} AND r.constraint_name = k.constraint_name
      WHERE k.table_schema = DATABASE() AND k.table_name = {0}
        AND (k.referenced_table_name IS NOT NULL OR k.constraint_name NOT IN ({1}))
        AND NOT (k.column_name = 'row_end' AND k.column_name NOT IN (SELECT column_name FROM {2})
          AND {0} IN (SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type = 'SYSTEM VERSIONED'))
        AND k.column_name NOT IN (SELECT column_name FROM {2} AND generation_expression = 'ROW END')
      ORDER BY k.constraint_name <> 'PRIMARY', k.referenced_table_name IS NOT NULL, 1, k.ordinal_position)",
                    connection_.quoted(table), indexes_on_expressions(table),
                    "information_schema.columns WHERE table_schema = DATABASE() AND table_name = " +
                        connection_.quoted(table))));
  }

  // Its CHECK constraints and expressions are in a dialect of their own.
  std::vector<DeclaredRule> rules(const std::string& table) override {
    std::vector<DeclaredRule> found;
    for (const auto& row : connection_.ask(indexes_on_expressions(table) + " ORDER BY 1"))
      found.push_back(
          {.objection = "it has an expression in MySQL's dialect", .whole = "the unique index " + row[0]});
    return found;
  }

  void start(const std::string& table, const std::vector<std::string>& names) override {
    const std::vector<DeclaredColumn> all = columns(table);
    std::vector<std::string> outputs;
    floats_.clear();
    vectors_.clear();
    for (const std::string& name : names) {
      const DeclaredColumn& column = all[position_of(name, base::names_of(all), label())];
      if (column.declared.starts_with("float")) floats_.push_back(outputs.size());
      if (column.declared.starts_with("vector")) vectors_.push_back(outputs.size());
      outputs.push_back(in_full(column));
    }
    connection_.start(fmt::format("SELECT {} FROM {}", fmt::join(outputs, ", "), in_backticks(table)));
  }

  bool next(std::vector<TextCell>& cells) override {
    if (!connection_.next(cells)) return false;
    for (const std::size_t i : floats_) {
      if (const std::optional<double> widened = types::parse_double(cells[i].text))
        cells[i].text = fmt::format("{}", static_cast<float>(*widened));
    }
    for (const std::size_t i : vectors_) {
      if (!cells[i].is_null) cells[i].text = vector_text(cells[i].text);
    }
    return true;
  }

  std::string table_in_sql(const std::string& table) override { return in_backticks(table); }
  [[nodiscard]] std::string column_in_sql(const std::string& column) const override {
    return in_backticks(column);
  }
  [[nodiscard]] std::string bytes_in_sql(const std::string& text) const override {
    return fmt::format("CAST(CONVERT({} USING utf8mb4) AS BINARY)", text);
  }
  std::vector<std::vector<std::string>> rows_of(const std::string& sql) override {
    return connection_.ask(sql);
  }

 private:
  std::vector<std::string> tables_where(const std::string& condition) {
    std::vector<std::string> names;
    for (const auto& row : connection_.ask(fmt::format("SELECT table_name FROM information_schema.tables "
                                                       "WHERE table_schema = DATABASE() AND {} ORDER BY 1",
                                                       condition)))
      names.push_back(row[0]);
    return names;
  }

  [[nodiscard]] std::string indexes_on_expressions(const std::string& table) const {
    return "SELECT DISTINCT index_name FROM information_schema.statistics WHERE table_schema = DATABASE() "
           "AND non_unique = 0 "
           "AND column_name IS NULL AND table_name = " +
           connection_.quoted(table);
  }

  MysqlConnection connection_;
  std::vector<std::size_t> floats_;
  std::vector<std::size_t> vectors_;
};

}  // namespace

std::shared_ptr<Database> open_mysql(const std::string& url, const base::Budget& budget) {
  return std::make_shared<Mysql>(url, budget);
}

}  // namespace credence::io
