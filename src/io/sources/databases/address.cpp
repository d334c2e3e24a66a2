#include "io/sources/databases/address.h"

#include <re2/re2.h>

#include "credence/error.h"

namespace credence::io {

std::optional<std::string> postgres_address(const std::string& text) {
  if (text.starts_with("postgres://") || text.starts_with("postgresql://")) return text;
  return text.starts_with("postgres:") ? std::optional(text.substr(text.find(':') + 1)) : std::nullopt;
}

bool is_mysql_address(const std::string& text) {
  return text.starts_with("mysql://") || text.starts_with("mariadb://");
}

// A path may have a time in it, or a partition such as user=7, so no colon or equals sign tells by itself.
void refuse_address(const std::string& path) {
  static const RE2 address(R"((?i)^\s*(?:[a-z][a-z0-9+.-]*://)"
                           R"(|(?:postgres|postgresql|pg|mysql|mariadb|sqlite|duckdb|jdbc|odbc)(?:\+\w+)?:)"
                           R"(|[^/@:]+:[^/]*@)"
                           R"(|(?:dbname|service|password)\s*=)"
                           R"(|(?:host|hostaddr|port|user|server|database|driver|dsn)\s*=.*[\s;]\w+\s*=))",
                           RE2::Latin1);
  if (!RE2::PartialMatch(path, address)) return;
  throw Error(
      ErrorKind::Usage, "this looks like an address, and is none that can be written to here",
      "query and export write to postgres:CONNINFO, postgresql://... and mysql://...; a SQLite file is "
      "named by its path; for a file of this very name, put ./ before it");
}

}  // namespace credence::io
