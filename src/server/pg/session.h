// Carries out one client's statements, in the simple and the extended protocol.

#pragma once

#include <atomic>

#include "server/pg/settings.h"
#include "server/pg/wire.h"
#include "server/service.h"

namespace credence::server::pg {

// The statements of one client that has been let in, by the simple and the extended protocol.
class Session {
 public:
  Session(Service& service, Connection& connection, Wire& wire, SessionState state,
          std::atomic<bool>& cancelled)
      : service_(&service),
        connection_(&connection),
        wire_(&wire),
        state_(std::move(state)),
        cancelled_(&cancelled) {}

  void run();

 private:
  struct Prepared {
    std::optional<Statement> statement;
    std::vector<std::int64_t> types;
    std::optional<std::vector<TypeKind>> described;  // The columns that the client was told of.
  };
  struct Portal {
    Prepared prepared;
    std::vector<Parameter> parameters;
    std::vector<bool> binary;
    std::optional<Result> result;
    std::size_t sent = 0;
  };

  void handle(const Query& query);
  void handle(const Parse& parse);
  void handle(const Bind& bind);
  void handle(const Describe& describe);
  void handle(const Close& close);
  void handle(const Execute& execute);
  void handle(const Sync& sync);
  void handle(const Flush& /*flush*/) { wire_->flush(); }
  static void handle(const Terminate& /*terminate*/) { throw Hangup(); }

  void ask(const Service::Work& work);
  std::optional<Result> answer_locally(const Statement& statement, bool runs);
  Description describe_query(const Statement& statement, const std::vector<Parameter>& parameters);
  Result& result_of(Portal& portal);
  void send_rows(Portal& portal, std::size_t most);
  void fail(const Error& error);

  Service* service_;
  Connection* connection_;
  Wire* wire_;
  SessionState state_;
  std::atomic<bool>* cancelled_;
  std::map<std::string, Prepared> prepared_;
  std::map<std::string, Portal> portals_;
  Statement current_;      // For the position of an error.
  bool skipping_ = false;  // After an error, until the next Sync.
};

}  // namespace credence::server::pg
