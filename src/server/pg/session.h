// The messages of one client that has been let in, by the simple and the extended protocol.

#pragma once

#include "server/pg/executor.h"

namespace credence::server::pg {

class Session {
 public:
  Session(Service& service, Connection& connection, Wire& wire, SessionState state,
          std::atomic<bool>& cancelled)
      : wire_(&wire),
        cancelled_(&cancelled),
        executor_(service, connection, wire, std::move(state), cancelled) {}

  void run();

 private:
  void handle(const Query& query);
  void handle(const Parse& parse);
  void handle(const Bind& bind);
  void handle(const Describe& describe);
  void handle(const Close& close);
  void handle(const Execute& execute);
  void handle(const Sync& sync);
  void handle(const Flush& /*flush*/) { wire_->flush(); }
  static void handle(const Terminate& /*terminate*/) { throw Hangup(); }

  void send_rows(Portal& portal, std::size_t most);
  void send_copy(const Result& result, const CopyStyle& style);
  void stop_if_cancelled() const;
  void fail(const Error& error);

  Wire* wire_;
  std::atomic<bool>* cancelled_;
  Executor executor_;
  std::map<std::string, std::string> reported_;
  bool skipping_ = false;  // After an error, until the next Sync.
};

}  // namespace credence::server::pg
