// What SQLite, PostgreSQL and MySQL have in common as sources.

#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/sources/text_reader.h"

namespace credence::io {

// It is in the comment on each table that Credence has written.
inline constexpr std::string_view kPublishedMark = "Published by Credence";

struct DeclaredColumn : SourceColumn {
  std::string declared;           // Its type, in the database's words.
  bool compares_loosely = false;  // Different texts can be equal in it.

  // As PostgreSQL's char(n) is.
  [[nodiscard]] bool is_padded() const { return declared.starts_with("character(") || declared == "bpchar"; }
};

struct DeclaredKey {
  enum class Kind : std::uint8_t { Primary, Unique, Foreign };
  Kind kind = Kind::Primary;
  std::vector<std::string> columns;
  std::string referenced_table;
  std::vector<std::string> referenced_columns;
  bool cascades = false;
};

// A CHECK constraint, or a key that is more than a list of columns. Its SQL is as the database has
// it.
struct DeclaredRule {
  bool is_check = false;
  std::string body;  // The condition, or the parts of the index.
  std::string where;
  bool nulls_distinct = true;
  std::string objection;  // Why it would not mean the same in a system file. Empty if it would.
  std::string whole;      // Its statement, if it is neither of those two.
};

// A read-only connection that sees one snapshot for as long as it is open.
class Database {
 public:
  virtual ~Database() = default;

  // For messages. It holds no password.
  [[nodiscard]] virtual std::string label() const = 0;
  // It differs between two snapshots if the table does. It may take a pass over the table.
  virtual std::string fingerprint(const std::string& table) = 0;
  // Cheap, and the same in two snapshots only if the table is. Empty if nothing cheap can tell.
  virtual std::string stamp(const std::string& /*table*/) { return {}; }
  // Roughly how much room the table takes. 0 for a view.
  virtual std::uint64_t bytes(const std::string& table) = 0;
  // What its reader should know of the table, as words that follow its name. Empty if there is nothing.
  virtual std::string caveat(const std::string& /*table*/) { return {}; }
  // After a read that failed or was stopped: makes the connection usable again, in the same snapshot.
  virtual void recover() {}
  // Tables and views.
  virtual std::vector<std::string> tables() = 0;
  // Those of a server that bear `kPublishedMark`.
  virtual std::vector<std::string> published_tables() { return {}; }
  // Empty if there is no such table.
  virtual std::vector<DeclaredColumn> columns(const std::string& table) = 0;
  virtual std::vector<DeclaredKey> keys(const std::string& table) = 0;
  virtual std::vector<DeclaredRule> rules(const std::string& table) = 0;
  virtual void start(const std::string& table, const std::vector<std::string>& columns) = 0;
  virtual bool next(std::vector<TextCell>& cells) = 0;

  virtual bool may_read(const std::string& /*table*/) { return true; }
  virtual std::string table_in_sql(const std::string& table) = 0;
  [[nodiscard]] virtual std::string column_in_sql(const std::string& column) const = 0;
  // The text, in a form that is compared by its bytes.
  [[nodiscard]] virtual std::string bytes_in_sql(const std::string& text) const = 0;
  virtual std::vector<std::vector<std::string>> rows_of(const std::string& sql) = 0;

  std::map<std::string, std::string> fingerprints;  // Those that have been taken.
};

std::shared_ptr<Database> open_sqlite(const std::string& path, const base::Budget& budget);
std::shared_ptr<Database> open_postgres(const std::string& conninfo, const base::Budget& budget);
std::shared_ptr<Database> open_mysql(const std::string& url, const base::Budget& budget);
std::string database_name(const std::string& conninfo);
// The connection string without its passwords, and whether it had any.
std::pair<std::string, bool> without_password(const std::string& conninfo);

struct TableUse {
  std::function<void(const std::string&)> before_reading;  // Gets the table's name as the database spells it.
  std::vector<std::string> joined;  // The tables of that database in which a constraint asks for its values.
};

std::unique_ptr<Reader> database_reader(std::shared_ptr<Database> database, const std::string& table,
                                        const ReadContext& context, TableUse use = {});

// The type for a column that a database declares so. Nothing if its values must tell.
std::optional<Type> type_for_sql(std::string_view declared);

// From rows of a key's number, kind (p, u or f), column, referenced table, referenced column and action (c
// for cascade).
std::vector<DeclaredKey> keys_from(const std::vector<std::vector<std::string>>& rows);

}  // namespace credence::io
