// A table stays the same table, and so keeps its grants, its indexes and the views on it. Its rows go by
// DELETE, since after TRUNCATE a reader with an older snapshot would find it empty.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/unicode.h"
#include "engine/postgres/connection.h"
#include "io/export/databases.h"
#include "io/sources/databases/database.h"
#include "sqlgen/sql_words.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

using sqlgen::quote_name;

constexpr std::string_view kVarchar = "character varying";

template <class Narrow>
bool is_within(const Value& value) {
  return std::in_range<Narrow>(std::get<std::int64_t>(value));
}

// Nothing unless the declared type is a bounded one of the column's kind. A view keeps a column from changing
// its type, so one that holds the new values stays as it is.
std::function<bool(const Value&)> test_of_fit(const std::string& declared, const Type& type) {
  if (type.kind == TypeKind::Integer && declared == "integer") return is_within<std::int32_t>;
  if (type.kind == TypeKind::Integer && declared == "smallint") return is_within<std::int16_t>;
  if (type.kind == TypeKind::Text && declared.starts_with(kVarchar) && declared.ends_with(')')) {
    return [most = std::stoul(declared.substr(kVarchar.size() + 1))](const Value& value) {
      return base::count_characters(std::get<std::string>(value)) <= most;
    };
  }
  const std::optional<Type> own = type_for_sql(declared);
  if (type.kind != TypeKind::Decimal || !own || own->kind != TypeKind::Decimal) return {};
  return [own = *own](const Value& value) {
    return types::fit_decimal(std::get<Decimal>(value), own).has_value();
  };
}

bool fits_column(const std::string& declared, const Rows& rows, std::size_t column) {
  const Type& type = rows.columns()[column].type;
  if (type.kind == TypeKind::Decimal && type_for_sql(declared) == type) return true;
  if (declared == postgres_type(type.kind).sql_name || (type.kind == TypeKind::Text && declared == kVarchar))
    return true;
  const std::function<bool(const Value&)> fits = test_of_fit(declared, type);
  for (std::size_t row = 0; fits && row < rows.size(); ++row) {
    const Value value = rows.at(row, column);
    if (!std::holds_alternative<Null>(value) && !fits(value)) return false;
  }
  return fits != nullptr;
}

class PostgresWriter {
 public:
  // It locks the table, and throws unless that may be written.
  PostgresWriter(engine::PostgresConnection& connection, const Table& table, const Replacing& replacing)
      : connection_(&connection), rows_(table.rows) {
    const PostgresTable place = place_for(connection, table.name);
    label_ = fmt::format("table {}.{} of {}", place.schema, place.name, connection.label());
    if (place.schema.empty() ||
        (replacing.needs_schema && table.name.find('.') != std::string::npos && place.name == table.name)) {
      throw Error(ErrorKind::Invalid,
                  fmt::format("{} has no schema for table {}", connection.label(), table.name),
                  "create the schema first");
    }
    check_length(place.name);
    for (const Column& column : rows_.columns()) check_length(column.name);
    name_ = quote_name(place.schema) + "." + quote_name(place.name);
    // Another writer may be about to create it.
    connection.ask("SELECT pg_advisory_xact_lock(hashtext('credence'), hashtext($1))", {name_});
    replacing.check_not_source(stores_behind(connection, place), label_);
    look_at_existing(replacing);
  }

  void write(const base::Budget& budget) {
    if (exists_) {
      connection_->ask("DELETE FROM " + name_);
      change_columns();
    } else {
      std::vector<std::string> columns;
      for (const Column& column : rows_.columns()) columns.push_back(declaration_of(column));
      connection_->ask(fmt::format("CREATE TABLE {} ({})", name_, fmt::join(columns, ", ")));
    }
    if (new_comment_)
      connection_->ask(fmt::format("COMMENT ON TABLE {} IS {}", name_, sqlgen::quote_text(*new_comment_)));
    copy_rows(budget);
  }

 private:
  static std::string declaration_of(const Column& column) {
    return quote_name(column.name) + " " + sqlgen::type_name(column.type, SqlDialect::Postgres);
  }

  // The server would cut it short without an error.
  static void check_length(const std::string& name) {
    constexpr std::size_t kLongest = 63;
    if (name.size() > kLongest)
      throw Error(
          ErrorKind::Invalid,
          fmt::format("the name '{}' is longer than the {} bytes that PostgreSQL keeps", name, kLongest),
          "give it a shorter one");
  }

  void look_at_existing(const Replacing& replacing) {
    const auto found = connection_->ask(R"(
        SELECT relkind IN ('r', 'p'), obj_description(c.oid, 'pg_class'), pg_has_role(relowner, 'USAGE'),
          (SELECT min(conrelid::regclass::text) FROM pg_constraint
           WHERE confrelid = c.oid AND conrelid <> c.oid AND confdeltype IN ('c', 'n', 'd'))
        FROM pg_class c WHERE c.oid = to_regclass($1))",
                                        {name_});
    exists_ = !found.empty();
    if (!exists_) return;
    const std::string& comment = found[0][1];
    const bool is_marked = has_mark(comment);
    if (found[0][0] != "t")
      throw Error(ErrorKind::Invalid, label_ + " is a view, or something else that holds no rows of its own",
                  "choose another name");
    if (!is_marked && !replacing.any_table) throw not_published(label_);
    if (!found[0][3].empty()) throw would_change_others(label_, found[0][3]);
    new_comment_ = with_mark(comment);
    if (is_marked || found[0][2] != "t") new_comment_.reset();
    connection_->ask(fmt::format("LOCK TABLE {} IN EXCLUSIVE MODE", name_));  // Readers go on.
  }

  void change_columns() {
    std::map<std::string, std::string> declared;
    for (const auto& row :
         connection_->ask("SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute "
                          "WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped",
                          {name_}))
      declared[row[0]] = row[1];
    for (std::size_t i = 0; const Column& column : rows_.columns()) {
      const auto old = declared.extract(column.name);
      const std::string type = sqlgen::type_name(column.type, SqlDialect::Postgres);
      if (!old) alter("ADD " + declaration_of(column), "add column " + column.name);
      if (old && !fits_column(old.mapped(), rows_, i))
        alter(fmt::format("ALTER {} TYPE {} USING NULL", quote_name(column.name), type),
              fmt::format("turn column {} from {} into {}", column.name, old.mapped(), type));
      ++i;
    }
    for (const auto& [name, type] : declared)
      alter("DROP " + quote_name(name), fmt::format("drop column {}, which the new result lacks", name));
  }

  void alter(const std::string& action, const std::string& purpose) {
    try {
      connection_->ask(fmt::format("ALTER TABLE {} {}", name_, action));
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::Invalid) throw;
      throw Error(ErrorKind::Invalid, fmt::format("{} cannot {}: {}", label_, purpose, error.message()),
                  "keep the column as it was, or change what depends on it; nothing was written");
    }
  }

  void copy_rows(const base::Budget& budget) {
    constexpr std::size_t kChunkBytes = 1U << 16U;
    std::vector<std::string> names;
    for (const Column& column : rows_.columns()) names.push_back(quote_name(column.name));
    connection_->run(fmt::format("COPY {} ({}) FROM STDIN", name_, fmt::join(names, ", ")));
    std::string lines;
    std::string text;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      budget.check();
      for (std::size_t i = 0; i < names.size(); ++i, text.clear()) {
        if (!rows_.append_text(row, i, text)) lines += "\\N";
        if (text.find('\0') != std::string::npos)
          throw Error(
              ErrorKind::Invalid,
              fmt::format("column {} has text with a zero byte, which PostgreSQL cannot hold", names[i]),
              "leave out those rows, or write a file; nothing was written");
        engine::append_copied_cell(text, lines);
        lines += i + 1 < names.size() ? '\t' : '\n';
      }
      if (lines.size() < kChunkBytes && row + 1 < rows_.size()) continue;
      connection_->write_lines(lines);
      lines.clear();
    }
    connection_->write_lines({});
  }

  engine::PostgresConnection* connection_;
  Rows rows_;
  std::string label_;
  std::string name_;  // In SQL.
  bool exists_ = false;
  std::optional<std::string> new_comment_{kPublishedMark};  // Only the table's owner can give it one.
};

}  // namespace

std::string write_postgres(const std::string& conninfo, const std::vector<Table>& tables,
                           const Replacing& replacing, const base::Budget& budget) {
  engine::PostgresConnection connection(conninfo, budget);
  // With row_security off, it is an error if a policy would hide an old row from the DELETE.
  connection.run(
      "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL row_security = off; SET CONSTRAINTS ALL DEFERRED");
  connection.ask(engine::kPlainForms);
  std::vector<PostgresWriter> writers;
  writers.reserve(tables.size());
  for (const Table& table : tables) writers.emplace_back(connection, table, replacing);
  for (PostgresWriter& writer : writers) writer.write(budget);
  connection.run("COMMIT");
  return connection.label();
}

}  // namespace credence::io
