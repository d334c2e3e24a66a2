// A table is dropped and made anew, since SQLite cannot change the type of a column. Its mark is a comment in
// its CREATE statement, which SQLite keeps.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "base/names.h"
#include "io/export/databases.h"
#include "io/export/staging.h"
#include "io/sources/databases/database.h"
#include "io/sources/databases/sqlite_connection.h"
#include "sqlgen/sql_words.h"

namespace credence::io {
namespace {

constexpr std::string_view kInExport = ", in an export */";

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

// A row of `sqlite_master`.
struct SqliteObject {
  std::string type;
  std::string name;
  std::string table;
  std::string sql;

  [[nodiscard]] bool says(std::string_view words) const {
    return type == "table" && sql.find(words) != std::string::npos;
  }
};

class SqliteFile {
 public:
  SqliteFile(const std::string& path, const std::vector<Table>& tables, bool is_whole_export)
      : path_(path), connection_(path, true), tables_(&tables), is_whole_export_(is_whole_export) {}

  // Whether replacing the file would lose nothing but an earlier export.
  bool holds_only_an_export() {
    list_objects();
    return std::ranges::all_of(objects_, [&](const SqliteObject& each) { return is_exported(each); });
  }

  void write(const Replacing& replacing, const base::Budget& budget) {
    connection_.execute("BEGIN IMMEDIATE");
    list_objects();
    std::vector<SqliteObject> views = objects_;
    std::erase_if(views, [&](const SqliteObject& each) { return each.type != "view" || !can_read(each); });
    for (const SqliteObject& each : objects_) {
      if (each.type != "table" || (!is_written(each.name) && !is_exported(each))) continue;
      if (!replacing.any_table && !each.says(kPublishedMark) && !is_exported(each))
        throw not_published(fmt::format("table {} of {}", each.name, path_));
      connection_.execute("DROP TABLE " + sqlgen::quote_name(each.name));
    }
    for (const Table& table : *tables_) add(table, budget);
    for (const SqliteObject& each : objects_) {
      if ((each.type == "index" || each.type == "trigger") && is_written(each.table))
        connection_.execute(each.sql);
    }
    for (const SqliteObject& view : views) {
      if (can_read(view)) continue;
      throw Error(ErrorKind::Invalid,
                  fmt::format("view {} of {} reads what the new result lacks", view.name, path_),
                  "change or drop that view; nothing was written");
    }
    connection_.execute("COMMIT");
  }

 private:
  void list_objects() {
    objects_.clear();
    const SqliteConnection::Statement listing = connection_.prepare(
        "SELECT type, name, tbl_name, sql FROM sqlite_master WHERE sql IS NOT NULL AND name NOT GLOB "
        "'sqlite_*'");
    const auto text = [&](int column) {
      return std::string(reinterpret_cast<const char*>(sqlite3_column_text(listing.get(), column)));
    };
    while (connection_.step(listing)) objects_.push_back({text(0), text(1), text(2), text(3)});
  }

  [[nodiscard]] bool is_written(const std::string& name) const {
    return base::find_name(base::names_of(*tables_), name).has_value();
  }

  // The exports of 0.1.0 and 0.2.0 have no marks, and are known by their list of changes.
  [[nodiscard]] bool is_exported(const SqliteObject& object) const {
    const auto is_unmarked_list = [&](const SqliteObject& each) {
      return base::same_name(each.name, tables_->back().name) && !each.says(kPublishedMark);
    };
    return is_whole_export_ && object.type == "table" &&
           (object.says(kInExport) ||
            (is_written(object.name) && std::ranges::any_of(objects_, is_unmarked_list)));
  }

  [[nodiscard]] bool can_read(const SqliteObject& view) const {
    try {
      return connection_.prepare("SELECT * FROM " + sqlgen::quote_name(view.name)) != nullptr;
    } catch (const Error&) {
      return false;
    }
  }

  void add(const Table& table, const base::Budget& budget) const {
    const auto& [name, rows] = table;
    std::vector<std::string> columns;
    for (const Column& column : rows.columns())
      columns.push_back(sqlgen::quote_name(column.name) + " " + sqlite_type(column.type));
    connection_.execute(fmt::format("CREATE TABLE {} (/* {}{} {})", sqlgen::quote_name(name), kPublishedMark,
                                    is_whole_export_ ? kInExport : " */", fmt::join(columns, ", ")));
    const SqliteConnection::Statement insert =
        connection_.prepare(fmt::format("INSERT INTO {} VALUES ({})", sqlgen::quote_name(name),
                                        fmt::join(std::vector(columns.size(), '?'), ", ")));
    std::vector<std::string> texts(columns.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
      budget.check();
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (bind_value(insert.get(), static_cast<int>(i) + 1, rows.at(row, i), texts[i]) != SQLITE_OK)
          throw Error(ErrorKind::Invalid, "a value is too large for SQLite");
      }
      connection_.step(insert);
      sqlite3_reset(insert.get());
    }
  }

  std::string path_;
  SqliteConnection connection_;
  const std::vector<Table>* tables_;
  bool is_whole_export_;
  std::vector<SqliteObject> objects_;
};

// Leaves no log beside the file, since a new database of that name would take the log for its own.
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

}  // namespace

void write_sqlite(const std::string& path, const std::vector<Table>& tables, const Replacing& replacing,
                  bool is_whole_export, const base::Budget& budget) {
  // A new file waits for no reader, and has no room that is left over.
  if (is_whole_export &&
      (!std::filesystem::exists(path) || SqliteFile(path, tables, true).holds_only_an_export())) {
    Staging staging(path);
    SqliteFile(staging.path(), tables, true).write(replacing, budget);
    retire_sqlite(path);
    staging.commit();
    return;
  }
  std::filesystem::create_directories(std::filesystem::path(path).parent_path());
  SqliteFile(path, tables, is_whole_export).write(replacing, budget);
}

}  // namespace credence::io
