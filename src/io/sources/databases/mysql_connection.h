// A connection to MySQL or MariaDB, through MariaDB's client library. Its every wait can be stopped.

#pragma once

#include <mysql.h>

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/budget.h"
#include "io/sources/text_reader.h"

namespace credence::io {

// The name as SQL has it.
std::string in_backticks(const std::string& name);

// From mysql://USER:PASSWORD@HOST:PORT/DATABASE?socket=FILE&ssl_ca=FILE.
struct MysqlAddress {
  explicit MysqlAddress(const std::string& url);

  std::string user;
  std::optional<std::string> password;
  std::string host;
  unsigned port = 0;
  std::string database;
  std::string socket;
  std::string ssl_ca;
  std::string without_password;
};

class MysqlConnection {
 public:
  MysqlConnection(const MysqlAddress& address, const base::Budget& budget);
  ~MysqlConnection();
  MysqlConnection(const MysqlConnection&) = delete;
  MysqlConnection& operator=(const MysqlConnection&) = delete;

  [[nodiscard]] const std::string& label() const { return label_; }
  [[nodiscard]] std::string quoted(const std::string& text) const;
  // Any rows of the statement before are passed over.
  void start(const std::string& sql);
  bool next(std::vector<TextCell>& cells);
  // Null is empty.
  std::vector<std::vector<std::string>> ask(const std::string& sql);

 private:
  template <class Resume>
  void await(int waits_for, Resume resume);
  [[noreturn]] void fail() const;

  const base::Budget* budget_;
  std::string label_;
  std::unique_ptr<MYSQL, void (*)(MYSQL*)> handle_;
  std::unique_ptr<MYSQL_RES, void (*)(MYSQL_RES*)> rows_;
  std::optional<std::chrono::steady_clock::time_point> deadline_;  // While it connects.
  bool is_broken_off_ = false;
};

}  // namespace credence::io
