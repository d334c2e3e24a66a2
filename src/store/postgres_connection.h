#pragma once

#include <libpq-fe.h>

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/budget.h"

namespace credence::store {

// The settings of a connection string or URL. A fault in it is reported without quoting any of it.
std::map<std::string, std::string> parse_conninfo(const std::string& conninfo);

// A connection whose every wait can be stopped. Its messages hold no password.
class PostgresConnection {
 public:
  PostgresConnection(const std::string& conninfo, const model::Budget& budget);

  [[nodiscard]] const std::string& label() const { return label_; }
  // The rows as text. Null is empty.
  std::vector<std::vector<std::string>> ask(const std::string& sql,
                                            const std::vector<std::string>& parameters = {});
  // After `ask` with COPY ... TO STDOUT: the next line. Returns false at the end.
  bool read_line(std::string& line);

 private:
  using Reply = std::shared_ptr<PGresult>;

  void connect(std::chrono::seconds patience);
  void wait(short events);
  void receive();
  Reply next_reply();
  Reply finish();
  [[noreturn]] void fail(std::string message, bool unreachable) const;

  const model::Budget* budget_;
  std::string label_;
  std::string password_;
  std::shared_ptr<PGconn> connection_;
  bool ready_ = false;  // What the last wait found.
};

}  // namespace credence::store
