#include "io/sources/databases/sqlite_connection.h"

#include <fmt/core.h>

#include <filesystem>

#include "credence/error.h"

namespace credence::io {

SqliteConnection::SqliteConnection(std::string path, bool writable) : path_(std::move(path)) {
  constexpr int kPatienceMilliseconds = 5000;
  sqlite3* opened = nullptr;
  // An absolute path cannot be taken for a URI or for :memory:.
  const int code =
      sqlite3_open_v2(std::filesystem::absolute(path_).c_str(), &opened,
                      writable ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY, nullptr);
  handle_.reset(opened);
  if (code != SQLITE_OK) fail();
  sqlite3_busy_timeout(opened, kPatienceMilliseconds);
  // Otherwise a quoted name that is no column would be read as text.
  sqlite3_db_config(opened, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
}

void SqliteConnection::fail() const {
  throw Error(sqlite3_errcode(get()) == SQLITE_BUSY ? ErrorKind::Unreachable : ErrorKind::Invalid,
              fmt::format("{}: {}", path_, sqlite3_errmsg(get())));
}

SqliteConnection::Statement SqliteConnection::prepare(const std::string& sql) const {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(get(), sql.c_str(), -1, &statement, nullptr) != SQLITE_OK) fail();
  return {statement, sqlite3_finalize};
}

bool SqliteConnection::step(const Statement& statement) const {
  const int code = sqlite3_step(statement.get());
  if (code != SQLITE_ROW && code != SQLITE_DONE) fail();
  return code == SQLITE_ROW;
}

}  // namespace credence::io
