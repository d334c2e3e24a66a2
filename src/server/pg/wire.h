// Frames the messages of the PostgreSQL protocol, and gives each error its SQLSTATE.

#pragma once

#include "server/connection.h"
#include "server/pg/messages.h"
#include "server/pg/result.h"

namespace credence::server::pg {

// The client has gone, or the server is stopping.
struct Hangup : std::exception {};

// A statement goes on after a notice or a warning.
enum class Severity : std::uint8_t { Notice, Warning, Error, Fatal };

// Messages to and from one client. What is sent is held back until a flush, or until it is much.
class Wire {
 public:
  explicit Wire(Connection& connection) : connection_(&connection) {}

  // What follows the length of a message.
  std::string read_body(std::size_t most);
  char read_type(Connection::Clock::duration patience);

  void send(char type, std::string_view body = {});
  void flush();

  // `position` counts characters from 1, and is 0 if unknown.
  void report(Severity severity, std::string_view state, const std::string& message,
              const std::string& hint = {}, std::size_t position = 0);
  void describe(const Result& result, const std::vector<bool>& binary);

 private:
  Connection* connection_;
  std::string out_;
};

const char* sqlstate(const Error& error);

}  // namespace credence::server::pg
