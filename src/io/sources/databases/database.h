// What SQLite and PostgreSQL have in common as sources.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/sources/text_reader.h"

namespace credence::io {

struct DeclaredKey {
  enum class Kind : std::uint8_t { Primary, Unique, Foreign };
  Kind kind = Kind::Primary;
  std::vector<std::string> columns;
  std::string referenced_table;
  std::vector<std::string> referenced_columns;
  bool cascades = false;
};

// A CHECK constraint, or a unique index that is more than a list of columns. Its SQL is as the database has
// it.
struct DeclaredRule {
  bool is_check = false;
  std::string body;  // The condition, or the parts of the index.
  std::string where;
  bool nulls_distinct = true;
  bool means_the_same = true;  // As in PostgreSQL.
};

// A read-only connection that sees one snapshot for as long as it is open.
class Database {
 public:
  virtual ~Database() = default;

  // For messages. It holds no password.
  [[nodiscard]] virtual std::string label() const = 0;
  // Of its snapshot. It differs if the data may.
  virtual std::string version() = 0;
  // After a read that failed or was stopped: makes the connection usable again, in the same snapshot.
  virtual void recover() {}
  // Tables and views.
  virtual std::vector<std::string> tables() = 0;
  // The name and SQL type of each column. Empty if there is no such table.
  virtual std::vector<std::pair<std::string, std::string>> columns(const std::string& table) = 0;
  virtual std::vector<DeclaredKey> keys(const std::string& table) = 0;
  virtual std::vector<DeclaredRule> rules(const std::string& table) = 0;
  virtual void start(const std::string& table, const std::vector<std::string>& columns) = 0;
  virtual bool next(std::vector<TextCell>& cells) = 0;
};

std::shared_ptr<Database> open_sqlite(const std::string& path, const base::Budget& budget);
std::shared_ptr<Database> open_postgres(const std::string& conninfo, const base::Budget& budget);
std::string database_name(const std::string& conninfo);
// The connection string without its passwords, and whether it had any.
std::pair<std::string, bool> without_password(const std::string& conninfo);

std::unique_ptr<Reader> database_reader(std::shared_ptr<Database> database, const std::string& table,
                                        const base::Budget& budget);

// The type for a column that a database declares so. Nothing if its values must tell.
std::optional<Type> type_for_sql(std::string_view declared);

// From rows of a key's number, kind (p, u or f), column, referenced table, referenced column and action (c
// for cascade).
std::vector<DeclaredKey> keys_from(const std::vector<std::vector<std::string>>& rows);

}  // namespace credence::io
