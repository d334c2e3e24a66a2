#include "io/export/writers.h"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <fstream>

#include "engine/duckdb/connection.h"
#include "engine/duckdb/scan.h"
#include "io/sources/databases/sqlite_connection.h"
#include "sqlgen/sql_words.h"

namespace credence::io {

namespace {

// SQLite would round a decimal in a numeric column.
std::string sqlite_type(const Type& type) {
  return type.kind == TypeKind::Decimal ? "text" : to_string(type);
}

int bind_value(sqlite3_stmt* statement, int place, const Value& value, std::string& text) {
  if (std::holds_alternative<Null>(value)) return sqlite3_bind_null(statement, place);
  if (const auto* number = std::get_if<std::int64_t>(&value))
    return sqlite3_bind_int64(statement, place, *number);
  if (const auto* truth = std::get_if<bool>(&value))
    return sqlite3_bind_int(statement, place, *truth ? 1 : 0);
  // It would store NaN as null.
  if (const auto* number = std::get_if<double>(&value); number != nullptr && !std::isnan(*number))
    return sqlite3_bind_double(statement, place, *number);
  text = to_string(value);
  return sqlite3_bind_text64(statement, place, text.data(), text.size(), nullptr, SQLITE_UTF8);
}

// The rows of a result, a few at a time.
class ResultSource final : public engine::RowSource {
 public:
  ResultSource(const Rows& rows, const base::Budget& budget) : rows_(&rows), budget_(&budget) {}

  [[nodiscard]] std::vector<Type> types() const override { return types::types_of(rows_->columns()); }
  std::unique_ptr<Cursor> open() override {
    return engine::cursor_over([this]() -> const types::Batch* {
      constexpr std::size_t kBatchRows = 8192;
      budget_->check();
      batch_ = {};
      batch_.size = std::min(kBatchRows, rows_->size() - next_);
      for (std::size_t i = 0; i < rows_->columns().size(); ++i)
        batch_.columns.push_back(types::cells_of(*rows_, i, next_, batch_.size));
      next_ += batch_.size;
      return batch_.size > 0 ? &batch_ : nullptr;
    });
  }

 private:
  const Rows* rows_;
  const base::Budget* budget_;
  std::size_t next_ = 0;
  types::Batch batch_;
};

}  // namespace

void write_csv(const std::string& path, const Rows& rows, CsvStyle style, const base::Budget& budget) {
  std::ofstream file(path, std::ios::binary);
  std::string line;
  append_csv_header(rows, style, line);
  file << line << '\n';
  for (std::size_t row = 0; row < rows.size(); ++row) {
    budget.check();
    line.clear();
    append_csv_row(rows, row, style, line);
    // Readers skip an empty line, so a lone null gets quotes unless those would make it empty text.
    file << (line.empty() && rows.columns().front().type.kind != TypeKind::Text ? "\"\"" : line) << '\n';
  }
  file.close();
  if (!file)
    throw Error(ErrorKind::Invalid,
                fmt::format("cannot write {}: {}", path, std::generic_category().message(errno)));
}

void write_parquet(const std::string& path, const Rows& rows, const base::Budget& budget) {
  std::vector<std::string> outputs;
  for (const Column& column : rows.columns())
    outputs.push_back(
        fmt::format("{} AS {}", sqlgen::column_name(outputs.size()), sqlgen::quote_name(column.name)));
  ResultSource source(rows, budget);
  engine::SourceScans scans;
  engine::DuckDbConnection connection(engine::open_duckdb(), budget);
  scans.register_with(connection.get());
  scans.read(source, [&](const std::string& from) {
    connection.run(fmt::format("COPY (SELECT {} FROM {}) TO {} (FORMAT parquet)", fmt::join(outputs, ", "),
                               from, sqlgen::quote_text(path)));
  });
}

void write_sqlite(const std::string& path, const std::vector<Table>& tables, const base::Budget& budget) {
  const SqliteConnection connection(path, true);
  connection.execute("BEGIN");
  for (const auto& [name, rows] : tables) {
    std::vector<std::string> columns;
    for (const Column& column : rows.columns())
      columns.push_back(sqlgen::quote_name(column.name) + " " + sqlite_type(column.type));
    connection.execute(
        fmt::format("CREATE TABLE {} ({})", sqlgen::quote_name(name), fmt::join(columns, ", ")));
    const SqliteConnection::Statement insert =
        connection.prepare(fmt::format("INSERT INTO {} VALUES ({})", sqlgen::quote_name(name),
                                       fmt::join(std::vector(columns.size(), '?'), ", ")));
    std::vector<std::string> texts(columns.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
      budget.check();
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (bind_value(insert.get(), static_cast<int>(i) + 1, rows.at(row, i), texts[i]) != SQLITE_OK)
          throw Error(ErrorKind::Invalid, "a value is too large for SQLite");
      }
      connection.step(insert);
      sqlite3_reset(insert.get());
    }
  }
  connection.execute("COMMIT");
}

void retire_sqlite(const std::string& path) {
  if (std::filesystem::exists(path)) {
    // This moves what is in a log into the file. It fails while another program has the file open in WAL
    // mode.
    try {
      SqliteConnection(path, true).execute("PRAGMA journal_mode = DELETE");
    } catch (const Error& error) {
      throw Error(ErrorKind::Invalid, "cannot replace " + error.message(),
                  "close the programs that have it open");
    }
  }
  for (const char* ending : {"-wal", "-shm", "-journal"}) std::filesystem::remove(path + ending);
}

std::string file_stem(std::string_view table) {
  std::string stem;
  for (const char c : table) {
    const auto byte = static_cast<unsigned char>(c);
    const bool unsafe = byte < ' ' || c == '/' || c == '\\' || c == '%' || (c == '.' && stem.empty());
    stem += unsafe ? fmt::format("%{:02X}", byte) : std::string{c};
  }
  return stem;
}

}  // namespace credence::io
