// Carries out one client's statements, whichever form of the protocol brought them.

#pragma once

#include <atomic>

#include "server/pg/connectorx.h"
#include "server/pg/cursors.h"
#include "server/pg/state.h"
#include "server/pg/wire.h"
#include "server/service.h"

namespace credence::server::pg {

struct Prepared {
  std::optional<Statement> statement;
  std::vector<Oid> types;
  std::optional<std::vector<Oid>> described;  // The columns that the client was told of.
};

// A statement with its parameters. A cursor is one too, and either protocol can read the other's.
struct Portal {
  Prepared prepared;
  std::vector<Parameter> parameters;
  std::vector<bool> binary;
  std::optional<Result> result;
  std::size_t position = 0;  // As for `move_cursor`.
  std::weak_ptr<const void> lifetime;
  bool holds = false;
};

class Executor {
 public:
  Executor(Service& service, Connection& connection, Wire& wire, SessionState state,
           std::atomic<bool>& cancelled)
      : service_(&service),
        connection_(&connection),
        wire_(&wire),
        state_(std::move(state)),
        cancelled_(&cancelled) {}

  SessionState& state() { return state_; }
  // The query that was last put to the peer, in which an error has its position.
  [[nodiscard]] const Statement& current() const { return current_; }

  // Runs it, unless that has been done.
  const Result& result_of(Portal& portal);
  // The columns, without changing the session. A query runs for them.
  Result shape_of(Portal& portal);
  // Fills in the types of its parameters too.
  Result shape_of(Prepared& prepared);

  // These throw a Fault if there is none of that name, or too many.
  Prepared& prepared(const std::string& name);
  std::shared_ptr<Portal> portal(const std::string& name);
  void add(const std::string& name, Prepared prepared);
  void add(const std::string& name, Portal portal);
  void close(const Named& named);
  // Those whose transaction is over.
  void close_ended_portals();

 private:
  // Nothing for a statement that is, or has, a query. It is carried out only if `runs`.
  std::optional<Result> answer_locally(const Statement& statement, bool runs);
  Result close_or_discard(const std::string& verb, Words& words);
  Result fetch(Words& words, bool gives_rows, bool runs);
  Result run(const Statement& statement, const std::vector<Parameter>& parameters);
  Result declare(const Declaration& declaration, const std::vector<Parameter>& parameters);

  // queries.cpp
  void ask(const Service::Work& work);
  QueryOptions options_for(std::vector<Parameter> parameters);
  [[nodiscard]] std::optional<Wrapping> wrapping_of(const Statement& statement) const;
  Description describe_query(const Statement& statement, const std::vector<Parameter>& parameters);
  void drop_ignored_zones(const Statement& statement, std::vector<Parameter>& parameters);
  Result run_query(const Statement& statement, std::vector<Parameter> parameters,
                   bool keeps_duplicates = false);

  Service* service_;
  Connection* connection_;
  Wire* wire_;
  SessionState state_;
  std::atomic<bool>* cancelled_;
  std::map<std::string, Prepared> prepared_;
  std::map<std::string, std::shared_ptr<Portal>> portals_;  // Shared, since one may close itself.
  Statement current_;
  bool serves_connectorx_ = false;  // It takes a result for a plain table, and so gets every copy of a row.
};

}  // namespace credence::server::pg
