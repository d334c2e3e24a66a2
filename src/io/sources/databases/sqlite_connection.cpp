#include "io/sources/databases/sqlite_connection.h"

#include <fmt/core.h>

#include <filesystem>

#include "credence/error.h"

namespace credence::io {

SqliteConnection::SqliteConnection(std::string path, bool writable) : path_(std::move(path)) {
  // An absolute path cannot be taken for a URI or for :memory:.
  open(std::filesystem::absolute(path_),
       writable ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY);
  const int code =
      writable ? SQLITE_OK : sqlite3_exec(get(), "PRAGMA schema_version", nullptr, nullptr, nullptr);
  std::error_code fault;
  const std::string whole = std::filesystem::weakly_canonical(path_, fault);
  // In WAL mode even a reader writes files beside the database, unless it does without locks.
  is_unlocked_ = (code == SQLITE_CANTOPEN || code == SQLITE_READONLY) &&
                 !std::filesystem::exists(whole + "-journal", fault);
  if (!is_unlocked_) return;
  std::string uri = "file:";
  for (const char c : whole) uri += c == '/' ? "/" : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  const bool has_log = std::filesystem::exists(whole + "-wal", fault);
  open(uri + (has_log ? "?vfs=unix-none" : "?immutable=1"), SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
  if (has_log) execute("PRAGMA locking_mode = EXCLUSIVE");  // The log's index is then kept in memory.
}

void SqliteConnection::open(const std::string& name, int flags) {
  constexpr int kPatienceMilliseconds = 5000;
  sqlite3* opened = nullptr;
  const int code = sqlite3_open_v2(name.c_str(), &opened, flags, nullptr);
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
