// MySQL commits at every change of a table's definition. So tables whose columns stay are refilled in one
// transaction, and otherwise copies are filled beside them, which one RENAME puts in their places. Grants and
// views go by name, and last through either.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/names.h"
#include "io/export/databases.h"
#include "io/sources/databases/database.h"
#include "io/sources/databases/mysql_connection.h"

namespace credence::io {
namespace {

constexpr std::string_view kSpareTables = "_credence_spare_";

// As information_schema spells it.
std::string mysql_type(const Type& type) {
  switch (type.kind) {
    case TypeKind::Text: return "longtext";
    case TypeKind::Integer: return "bigint";
    case TypeKind::Decimal: return fmt::format("decimal({},{})", type.precision, type.scale);
    case TypeKind::Boolean: return "tinyint(1)";
    case TypeKind::Timestamp: return "datetime(6)";
    default: return to_string(type);
  }
}

// A shorter type of text stays, since only such a one can be a key. A value that is too long is then an
// error.
bool serves_as(const std::string& declared, const Type& type) {
  if (type.kind == TypeKind::Text) return declared.starts_with("varchar") || declared.ends_with("text");
  return declared == mysql_type(type) || (type.kind == TypeKind::Integer && declared == "bigint(20)");
}

class MysqlWriter {
 public:
  // Throws unless the table may be written.
  MysqlWriter(MysqlConnection& connection, const Table& table, const Replacing& replacing, std::size_t number)
      : connection_(&connection),
        table_(&table),
        label_(fmt::format("table {} of {}", table.name, connection.label())),
        copy_(fmt::format("{}new_{}", kSpareTables, number)),
        retired_(fmt::format("{}old_{}", kSpareTables, number)) {
    replacing.check_not_source(stores_behind(connection, table.name), label_);
    const auto found = ask(R"(
        SELECT table_type = 'BASE TABLE', table_comment, e.transactions = 'YES'
        FROM information_schema.tables t LEFT JOIN information_schema.engines e ON e.engine = t.engine
        WHERE table_schema = DATABASE() AND table_name = {0})");
    exists_ = !found.empty();
    if (!exists_) return;
    if (found[0][0] != "1")
      throw Error(ErrorKind::Invalid, label_ + " is a view, or no plain table", "choose another name");
    comment_ = found[0][1];
    if (!has_mark(comment_) && !replacing.any_table) throw not_published(label_);
    refuse_ties(R"(SELECT table_name FROM information_schema.referential_constraints
        WHERE unique_constraint_schema = DATABASE() AND referenced_table_name = {0}
          AND delete_rule NOT IN ('RESTRICT', 'NO ACTION'))");
    for (const auto& row : ask(R"(SELECT column_name, column_type FROM information_schema.columns
        WHERE table_schema = DATABASE() AND table_name = {0} ORDER BY ordinal_position)")) {
      old_names_.push_back(row[0]);
      old_types_.push_back(row[1]);
    }
    can_be_refilled_ = found[0][2] == "1" && old_names_.size() == columns().size() &&
                       std::ranges::all_of(columns(), [&](const Column& column) { return stays(column); });
  }

  [[nodiscard]] bool can_be_refilled() const { return can_be_refilled_; }

  void refill(const base::Budget& budget) {
    connection_->ask("DELETE FROM " + in_backticks(table_->name));
    insert_rows(table_->name, budget);
  }

  // The rows are published by now. Without the right to alter the table, it just needs --replace again.
  void mark_refilled() {
    try {
      if (!has_mark(comment_))
        connection_->ask(fmt::format("ALTER TABLE {} {}", in_backticks(table_->name), mark()));
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::Invalid) throw;
    }
  }

  // Returns its part of the RENAME.
  std::string fill_copy(const base::Budget& budget) {
    exists_ ? copy_definition() : create_copy();
    insert_rows(copy_, budget);
    const std::string name = in_backticks(table_->name);
    return (exists_ ? fmt::format("{} TO {}, ", name, retired_) : "") + fmt::format("{} TO {}", copy_, name);
  }

 private:
  [[nodiscard]] const std::vector<Column>& columns() const { return table_->rows.columns(); }

  [[nodiscard]] bool stays(const Column& column) const {
    const std::optional<std::size_t> old = base::find_name(old_names_, column.name);
    return old && old_names_[*old] == column.name && serves_as(old_types_[*old], column.type);
  }

  [[nodiscard]] std::string mark() const { return "COMMENT " + connection_->quoted(with_mark(comment_)); }

  // `{0}` stands for the table's name.
  std::vector<std::vector<std::string>> ask(std::string_view sql) {
    return connection_->ask(fmt::format(fmt::runtime(sql), connection_->quoted(table_->name)));
  }

  void refuse_ties(std::string_view sql) {
    if (const auto found = ask(sql); !found.empty()) throw would_change_others(label_, found[0][0]);
  }

  // A binary collation keeps apart the texts that Credence does.
  static std::string declaration_of(const Column& column) {
    return fmt::format(
        "{} {}{}", in_backticks(column.name), mysql_type(column.type),
        column.type.kind == TypeKind::Text ? " CHARACTER SET utf8mb4 COLLATE utf8mb4_bin" : "");
  }

  void create_copy() {
    std::vector<std::string> declared;
    for (const Column& column : columns()) declared.push_back(declaration_of(column));
    connection_->ask(
        fmt::format("CREATE TABLE {} ({}) ENGINE InnoDB {}", copy_, fmt::join(declared, ", "), mark()));
  }

  // The server would let the column go, and the view would fail from then on.
  void refuse_views_on(const std::string& column) {
    for (const auto& row :
         connection_->ask("SELECT table_name, view_definition, DATABASE() FROM information_schema.views")) {
      const auto names = [&](const std::string& part) { return row[1].find(part) != std::string::npos; };
      if (!names(in_backticks(row[2]) + "." + in_backticks(table_->name)) ||
          !names("." + in_backticks(column)))
        continue;
      throw Error(
          ErrorKind::Invalid,
          fmt::format("view {} reads column {} of {}, which the new result lacks", row[0], column, label_),
          "change or drop that view; nothing was written");
    }
  }

  // The copy has the table's indexes. Foreign keys and triggers would follow the old table to its end.
  void copy_definition() {
    refuse_ties(
        R"(SELECT CONCAT('the foreign key ', constraint_name) FROM information_schema.referential_constraints
        WHERE (constraint_schema = DATABASE() AND table_name = {0})
          OR (unique_constraint_schema = DATABASE() AND referenced_table_name = {0}))");
    refuse_ties(R"(SELECT CONCAT('the trigger ', trigger_name) FROM information_schema.triggers
        WHERE event_object_schema = DATABASE() AND event_object_table = {0})");
    std::vector<std::string> changes{"ENGINE InnoDB", mark()};
    std::string position = "FIRST";
    for (const Column& column : columns()) {
      const std::optional<std::size_t> old = base::find_name(old_names_, column.name);
      if (!stays(column))
        changes.push_back(fmt::format("{} {} {}", old ? "CHANGE " + in_backticks(old_names_[*old]) : "ADD",
                                      declaration_of(column), position));
      position = "AFTER " + in_backticks(column.name);
    }
    for (const std::string& name : old_names_) {
      if (base::find_name(base::names_of(columns()), name)) continue;
      refuse_views_on(name);
      changes.push_back("DROP " + in_backticks(name));
    }
    connection_->ask(fmt::format("CREATE TABLE {} LIKE {}", copy_, in_backticks(table_->name)));
    connection_->ask(fmt::format("ALTER TABLE {} {}", copy_, fmt::join(changes, ", ")));
  }

  [[nodiscard]] std::string constant_at(std::size_t row, std::size_t column) const {
    const Value value = table_->rows.at(row, column);
    if (std::holds_alternative<Null>(value)) return "NULL";
    if (std::holds_alternative<bool>(value)) return to_string(value);
    if (const auto* number = std::get_if<double>(&value); number != nullptr && !std::isfinite(*number))
      throw Error(ErrorKind::Invalid,
                  fmt::format("column {} has the value {}, which MySQL cannot hold", columns()[column].name,
                              to_string(value)),
                  "turn it into null or into text; nothing was written");
    return connection_->quoted(to_string(value));
  }

  void insert_rows(const std::string& table, const base::Budget& budget) {
    constexpr std::size_t kStatementBytes = 1U << 19U;
    std::vector<std::string> names;
    for (const Column& column : columns()) names.push_back(in_backticks(column.name));
    std::string values;
    for (std::size_t row = 0; row < table_->rows.size(); ++row) {
      budget.check();
      values += values.empty() ? "(" : ",(";
      for (std::size_t i = 0; i < names.size(); ++i)
        values.append(constant_at(row, i)).append(i + 1 < names.size() ? "," : ")");
      if (values.size() < kStatementBytes && row + 1 < table_->rows.size()) continue;
      connection_->ask(
          fmt::format("INSERT INTO {} ({}) VALUES {}", in_backticks(table), fmt::join(names, ", "), values));
      values.clear();
    }
  }

  MysqlConnection* connection_;
  const Table* table_;
  std::string label_;
  std::string copy_;
  std::string retired_;
  bool exists_ = false;
  bool can_be_refilled_ = false;
  std::string comment_;
  std::vector<std::string> old_names_;
  std::vector<std::string> old_types_;
};

// Also those that a writer left when it was killed.
void drop_spare_tables(MysqlConnection& connection) {
  for (const auto& row : connection.ask(fmt::format(
           "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name "
           "REGEXP '^{}(new|old)_[0-9]+$'",
           kSpareTables)))
    connection.ask("DROP TABLE " + in_backticks(row[0]));
}

void swap_in_copies(MysqlConnection& connection, std::vector<MysqlWriter>& writers,
                    const base::Budget& budget) {
  try {
    std::vector<std::string> renames;
    renames.reserve(writers.size());
    for (MysqlWriter& writer : writers) renames.push_back(writer.fill_copy(budget));
    connection.ask(fmt::format("RENAME TABLE {}", fmt::join(renames, ", ")));
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::Invalid) drop_spare_tables(connection);
    throw;
  }
  drop_spare_tables(connection);
}

}  // namespace

std::string write_mysql(const std::string& url, const std::vector<Table>& tables, const Replacing& replacing,
                        const base::Budget& budget) {
  MysqlConnection connection(MysqlAddress(url), budget);
  // In strict mode, a value that does not fit is an error.
  connection.ask(
      "SET sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO', autocommit = 1, "
      "sql_safe_updates = 0, sql_select_limit = 18446744073709551615");
  // The writers of one database take turns.
  while (connection.ask("SELECT GET_LOCK(CONCAT('credence ', LEFT(DATABASE(), 50)), 1)").at(0).at(0) != "1")
    budget.check();
  drop_spare_tables(connection);
  std::vector<MysqlWriter> writers;
  writers.reserve(tables.size());
  for (const Table& table : tables) writers.emplace_back(connection, table, replacing, writers.size());
  if (!std::ranges::all_of(writers, &MysqlWriter::can_be_refilled)) {
    swap_in_copies(connection, writers, budget);
    return connection.label();
  }
  connection.ask("START TRANSACTION");
  for (MysqlWriter& writer : writers) writer.refill(budget);
  connection.ask("COMMIT");
  for (MysqlWriter& writer : writers) writer.mark_refilled();
  return connection.label();
}

}  // namespace credence::io
