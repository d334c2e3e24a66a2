#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/databases/database.h"
#include "io/sources/databases/sqlite_connection.h"
#include "io/sources/databases/sqlite_schema.h"
#include "io/sources/versions.h"
#include "sqlgen/sql_words.h"

namespace credence::io {
namespace {

TextCell cell_of(sqlite3_stmt* statement, int column) {
  const int type = sqlite3_column_type(statement, column);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_FLOAT) return {false, false, to_string(sqlite3_column_double(statement, column))};
  const void* bytes =
      type == SQLITE_BLOB ? sqlite3_column_blob(statement, column) : sqlite3_column_text(statement, column);
  const std::span all(static_cast<const unsigned char*>(bytes),
                      static_cast<std::size_t>(sqlite3_column_bytes(statement, column)));
  return {false, type != SQLITE_INTEGER,
          type == SQLITE_BLOB ? fmt::format("\\x{:02x}", fmt::join(all, ""))
                              : std::string(all.begin(), all.end())};
}

// Readers make and remove an empty log, and touch one that is there, so only its size and write time count.
// The log lies beside the file itself, and not beside a link to it.
std::string version_of_database(const std::string& path) {
  std::error_code fault;
  const std::string log = std::filesystem::weakly_canonical(path, fault).string() + "-wal";
  version_of_files({log}, true);  // Waits until a write would get a later time.
  const std::uintmax_t logged = std::filesystem::file_size(log, fault);
  const auto written = std::filesystem::last_write_time(log, fault).time_since_epoch().count();
  return version_of_files({path}, true) + (fault || logged == 0 ? "" : fmt::format("{}:{}", logged, written));
}

// SQLite goes by parts of a type's name, and lets a column hold a value of any other type too.
SourceColumn by_affinity(const std::string& name, const std::string& declared) {
  const std::string folded = base::fold_case(declared);
  const auto has = [&](std::initializer_list<const char*> parts) {
    return std::ranges::any_of(parts,
                               [&](const char* part) { return folded.find(part) != std::string::npos; });
  };
  if (has({"int"})) return {name, Type{TypeKind::Integer}, false};
  if (has({"char", "clob", "text"})) return {name, Type{TypeKind::Text}};
  if (has({"real", "floa", "doub"})) return {name, Type{TypeKind::Double}, false};
  const std::optional<Type> named = type_for_sql(declared);
  return {name, named == Type{TypeKind::Text} ? std::nullopt : named, false};
}

class Sqlite final : public Database {
 public:
  Sqlite(const std::string& path, const base::Budget& budget)
      : path_(path), budget_(&budget), connection_(path, false) {
    constexpr int kStepsBetweenChecks = 10'000;
    sqlite3_progress_handler(
        connection_.get(), kStepsBetweenChecks,
        [](void* self) { return static_cast<Sqlite*>(self)->budget_->exhausted() ? 1 : 0; }, this);
    version_ = version_of_database(path);
    connection_.execute("BEGIN");
    connection_.execute("SELECT count(*) FROM sqlite_schema");  // The snapshot starts with the first read.
    // After a write at just this time, it is not known which version the snapshot has.
    if (const std::string after = version_of_database(path); after != version_) version_ += after;
  }

  [[nodiscard]] std::string label() const override { return path_; }

  std::string fingerprint(const std::string& /*table*/) override { return version_; }
  std::string stamp(const std::string& /*table*/) override { return version_; }

  std::vector<std::string> tables() override {
    std::vector<std::string> names;
    for (const auto& row : ask("SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND "
                               "substr(name, 1, 7) <> 'sqlite_' ORDER BY 1",
                               ""))
      names.push_back(row[0]);
    return names;
  }

  std::vector<DeclaredColumn> columns(const std::string& table) override {
    std::vector<DeclaredColumn> all;
    for (const auto& row : ask("SELECT name, type FROM pragma_table_xinfo(?1) WHERE hidden <> 1", table))
      all.push_back({by_affinity(row[0], row[1]), {}, compares_loosely(table, row[0])});
    return all;
  }

  std::vector<DeclaredKey> keys(const std::string& table) override {
    return keys_from(ask(R"(
      SELECT 'a', 'p', name, '', '', '', pk FROM pragma_table_info(?1) WHERE pk > 0
      UNION ALL SELECT 'b' || i.name, 'u', c.name, '', '', '', c.seqno FROM pragma_index_list(?1) i, pragma_index_info(i.name) c
        WHERE i."unique" AND NOT i.partial AND i.origin <> 'pk'
          AND NOT EXISTS (SELECT 1 FROM pragma_index_info(i.name) WHERE name IS NULL)
      UNION ALL SELECT 'c' || f.id, 'f', f."from", f."table",
          coalesce(f."to", (SELECT name FROM pragma_table_info(f."table") WHERE pk = f.seq + 1)),
          lower(substr(f.on_delete, 1, 1)), f.seq
        FROM pragma_foreign_key_list(?1) f
      ORDER BY 1, 7)",
                         table));
  }

  std::vector<DeclaredRule> rules(const std::string& table) override {
    std::vector<DeclaredRule> found;
    for (const auto& row : ask(R"(
      SELECT s.sql FROM pragma_index_list(?1) i JOIN sqlite_schema s ON s.name = i.name AND s.type = 'index'
      WHERE i."unique" AND (i.partial OR EXISTS (SELECT 1 FROM pragma_index_info(i.name) WHERE name IS NULL))
      ORDER BY i.name)",
                               table))
      found.push_back(index_in(row[0]));
    for (const auto& row : ask("SELECT sql FROM sqlite_schema WHERE type = 'table' AND name = ?1", table))
      std::ranges::move(checks_in(row[0]), std::back_inserter(found));
    return found;
  }

  void start(const std::string& table, const std::vector<std::string>& columns) override {
    std::vector<std::string> quoted(columns.size());
    std::ranges::transform(columns, quoted.begin(),
                           [](const std::string& name) { return sqlgen::quote_name(name); });
    rows_ = connection_.prepare(
        fmt::format("SELECT {} FROM {}", fmt::join(quoted, ", "), sqlgen::quote_name(table)));
  }

  bool next(std::vector<TextCell>& cells) override {
    if (!step(rows_)) {
      if (connection_.is_unlocked() && version_of_database(path_) != version_)
        throw SourceChanged(ErrorKind::Invalid, ErrorCode::SourceChanged,
                            path_ + " changed while it was being read", "try again");
      return false;
    }
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = cell_of(rows_.get(), static_cast<int>(i));
    return true;
  }

  std::string table_in_sql(const std::string& table) override { return sqlgen::quote_name(table); }
  [[nodiscard]] std::string column_in_sql(const std::string& column) const override {
    return sqlgen::quote_name(column);
  }
  [[nodiscard]] std::string bytes_in_sql(const std::string& text) const override {
    return text + " COLLATE BINARY";
  }
  // Only that of the whole file is known without reading it.
  std::uint64_t bytes(const std::string& /*table*/) override {
    return std::stoull(
        rows_of("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").at(0).at(0));
  }

  std::vector<std::vector<std::string>> rows_of(const std::string& sql) override { return ask(sql, ""); }

 private:
  // A collation of the program that wrote the file cannot be used here.
  [[nodiscard]] bool compares_loosely(const std::string& table, const std::string& column) const {
    const char* collation = nullptr;
    sqlite3_table_column_metadata(connection_.get(), nullptr, table.c_str(), column.c_str(), nullptr,
                                  &collation, nullptr, nullptr, nullptr);
    return collation != nullptr &&
           (base::same_name(collation, "nocase") || base::same_name(collation, "rtrim"));
  }

  bool step(const SqliteConnection::Statement& statement) {
    try {
      return connection_.step(statement);
    } catch (const Error&) {
      budget_->check();
      throw;
    }
  }

  std::vector<std::vector<std::string>> ask(const std::string& sql, const std::string& parameter) {
    const SqliteConnection::Statement statement = connection_.prepare(sql);
    sqlite3_bind_text(statement.get(), 1, parameter.c_str(), -1, nullptr);
    std::vector<std::vector<std::string>> rows;
    while (step(statement)) {
      std::vector<std::string>& row = rows.emplace_back();
      for (int i = 0; i < sqlite3_column_count(statement.get()); ++i)
        row.push_back(cell_of(statement.get(), i).text);
    }
    return rows;
  }

  std::string path_;
  std::string version_;
  const base::Budget* budget_;
  SqliteConnection connection_;
  SqliteConnection::Statement rows_{nullptr, sqlite3_finalize};
};

}  // namespace

std::shared_ptr<Database> open_sqlite(const std::string& path, const base::Budget& budget) {
  return std::make_shared<Sqlite>(path, budget);
}

}  // namespace credence::io
