// Parses the messages that a PostgreSQL client sends.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "credence/error.h"

namespace credence::server::pg {

// An error with its SQLSTATE.
struct Fault : Error {
  Fault(const char* code, std::string text, std::string advice = {})
      : Error(ErrorKind::Usage, std::move(text), std::move(advice)), state(code) {}
  const char* state;
};

// The fields of a message, in network order. Reading past the end throws a Fault.
class Fields {
 public:
  explicit Fields(std::string_view bytes) : rest_(bytes) {}

  std::string_view bytes(std::size_t count);
  // Signed, of up to eight bytes.
  std::int64_t number(std::size_t size);
  std::size_t count() { return static_cast<std::uint16_t>(number(2)); }
  std::string text();
  [[nodiscard]] std::size_t left() const { return rest_.size(); }

 private:
  std::string_view rest_;
};

void append_number(std::int64_t number, std::size_t size, std::string& out);

// What a client sends first.
struct Startup {
  enum class Kind : std::uint8_t { Session, Tls, Gss, Cancel };

  Kind kind = Kind::Session;
  int minor_version = 0;
  std::map<std::string, std::string> parameters;
  std::string cancel_key;
};

struct Query {
  std::string text;
};
struct Parse {
  std::string name;
  std::string text;
  std::vector<std::uint32_t> types;
};
struct Bind {
  std::string portal;
  std::string statement;
  std::vector<bool> binary;  // None for all text, one for all, or one for each.
  std::vector<std::optional<std::string>> values;
  std::vector<bool> binary_results;
};
struct Named {
  bool is_portal = false;
  std::string name;
};
struct Describe : Named {};
struct Close : Named {};
struct Execute {
  std::string portal;
  std::size_t most = 0;  // 0 for all rows.
};
struct Sync {};
struct Flush {};
struct Terminate {};
using Message = std::variant<Query, Parse, Bind, Describe, Close, Execute, Sync, Flush, Terminate>;

// Each takes what follows the length.
Startup parse_startup(std::string_view body);
Message parse_message(char type, std::string_view body);

inline bool is_binary(const std::vector<bool>& formats, std::size_t index) {
  return formats.size() == 1 ? formats[0] : index < formats.size() && formats[index];
}

}  // namespace credence::server::pg
