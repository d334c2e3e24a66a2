// The state of a session that `SET`, `BEGIN` and their like change.

#pragma once

#include <map>
#include <span>

#include "server/choices.h"
#include "server/pg/result.h"
#include "server/pg/statements.h"

namespace credence::server::pg {

// A session's settings and its transaction. Nothing is ever written, so a transaction only scopes settings.
class SessionState {
 public:
  explicit SessionState(Semantics semantics) : initial_{{semantics}, std::nullopt, {}} {}

  // From the startup packet. These become the defaults.
  void start(const std::map<std::string, std::string>& parameters);
  // The settings that clients are told of at the start.
  static const std::map<std::string, std::string>& reported();

  [[nodiscard]] const Choices& choices() const { return now_.choices; }
  [[nodiscard]] std::optional<std::chrono::duration<double>> timeout() const { return now_.timeout; }
  // As in ReadyForQuery.
  [[nodiscard]] char status() const { return status_; }
  void note_failure() { status_ = status_ == 'I' ? 'I' : 'E'; }

  // Nothing unless the statement is about the session. It is carried out only if `runs`.
  std::optional<Result> apply(const Statement& statement, bool runs);

 private:
  struct Values {
    Choices choices;
    std::optional<std::chrono::duration<double>> timeout;
    std::map<std::string, std::string> others;
  };

  void set(Values& values, const std::string& name, const std::optional<std::string>& value) const;
  void begin_transaction(std::span<const std::string> words);
  void apply_set(std::span<const std::string> words);
  [[nodiscard]] Result show(const std::string& name) const;
  void end_transaction(bool commits);

  Values initial_;
  Values now_ = initial_;
  Values lasting_ = initial_;  // Without what SET LOCAL did.
  Values before_ = initial_;   // At the start of the transaction.
  char status_ = 'I';
};

}  // namespace credence::server::pg
