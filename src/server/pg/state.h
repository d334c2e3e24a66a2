// The state of a session that `SET`, `BEGIN` and their like change.

#pragma once

#include <memory>

#include "server/pg/result.h"
#include "server/pg/settings.h"
#include "server/pg/statements.h"

namespace credence::server::pg {

// Nothing is ever written, so a transaction only scopes settings, cursors, the time and a snapshot.
class SessionState {
 public:
  // `parameters` are those of the startup packet. They become the defaults.
  SessionState(const Choices& choices, const std::map<std::string, std::string>& parameters,
               std::int32_t process = 0);

  [[nodiscard]] const SessionSettings& settings() const { return now_; }
  // As in ReadyForQuery.
  [[nodiscard]] char status() const { return status_; }
  void note_failure() { status_ = status_ == 'I' ? 'I' : 'E'; }
  // It takes the rows for a plain table, and goes on to count and sum them.
  [[nodiscard]] bool serves_a_foreign_table() const { return serves_a_foreign_table_; }
  // Its `set` is valid for as long as this object.
  Client client();
  // Expires when what is made now is rolled back, or the transaction ends.
  [[nodiscard]] std::weak_ptr<const void> lifetime() const;

  // For a query. In a repeatable-read transaction the first one fills it in; otherwise it is null.
  std::optional<Peer>* snapshot();

  // Nothing unless the statement is about the session. It is carried out only if `runs`. Throws on any other
  // in a transaction that has failed.
  std::optional<Result> apply(const Statement& statement, bool runs);
  void reset() { now_ = lasting_ = initial_; }

 private:
  // The start of the transaction, or a savepoint.
  struct Mark {
    std::string name;
    SessionSettings now;
    SessionSettings lasting;
    std::vector<std::shared_ptr<const int>> lifetimes{std::make_shared<const int>()};
  };

  void set(const std::string& name, const std::optional<std::string>& value, bool is_local);
  void apply_set(Words& words);
  void apply_reset(Words& words);
  void set_modes(Words& words, const std::string& setting);
  [[nodiscard]] Result show(Words& words) const;
  void begin();
  Result end(Words& words, bool commits, bool runs);
  std::vector<Mark>::iterator savepoint_named(Words& words);
  void need_transaction() const;

  SessionSettings initial_;
  SessionSettings now_ = initial_;
  SessionSettings lasting_ = initial_;  // Without what SET LOCAL did.
  bool serves_a_foreign_table_ = false;
  std::int32_t process_;  // The client knows its session by it.

  char status_ = 'I';
  std::vector<Mark> marks_;
  std::chrono::system_clock::time_point began_;
  bool has_queried_ = false;
  std::optional<Peer> snapshot_;
};

}  // namespace credence::server::pg
