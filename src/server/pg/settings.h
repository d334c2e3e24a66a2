// The settings of a session, which `SET` changes and `SHOW` shows.

#pragma once

#include <map>

#include "server/choices.h"

namespace credence::server::pg {

// Names are in lower case.
class SessionSettings {
 public:
  SessionSettings(Choices choices, const std::string& user);

  // Throws a Fault for a setting that is unknown, or that cannot have the value.
  void set(const std::string& name, const std::string& value);
  [[nodiscard]] std::string get(const std::string& name) const;
  // By their names as PostgreSQL spells them.
  [[nodiscard]] std::map<std::string, std::string> all() const;
  // Those that a client is told of, at the start and when they change.
  [[nodiscard]] std::map<std::string, std::string> reported() const;

  [[nodiscard]] const Choices& choices() const { return choices_; }
  [[nodiscard]] std::optional<std::chrono::duration<double>> timeout() const { return timeout_; }

 private:
  Choices choices_;
  std::optional<std::chrono::duration<double>> timeout_;
  std::map<std::string, std::string> values_;
};

inline constexpr std::string_view kOwnPrefix = "credence.";

}  // namespace credence::server::pg
