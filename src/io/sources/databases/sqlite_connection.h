// A connection to a SQLite file, for sources and for exports.

#pragma once

#include <sqlite3.h>

#include <memory>
#include <string>

namespace credence::io {

class SqliteConnection {
 public:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  SqliteConnection(std::string path, bool writable);

  [[nodiscard]] sqlite3* get() const { return handle_.get(); }
  // If so, nothing keeps a writer from changing what is being read.
  [[nodiscard]] bool is_unlocked() const { return is_unlocked_; }
  [[nodiscard]] Statement prepare(const std::string& sql) const;
  // Returns whether there is a row.
  bool step(const Statement& statement) const;
  void execute(const std::string& sql) const { step(prepare(sql)); }

 private:
  void open(const std::string& name, int flags);
  [[noreturn]] void fail() const;

  std::string path_;
  bool is_unlocked_ = false;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_{nullptr, sqlite3_close_v2};
};

}  // namespace credence::io
