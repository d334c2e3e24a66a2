// The start of a PostgreSQL connection: TLS, the password, and requests to cancel.

#pragma once

#include <map>
#include <mutex>

#include "server/connection.h"
#include "server/pg/wire.h"
#include "server/service.h"

namespace credence::server::pg {

// The server's side of the PostgreSQL protocol: TLS, the token as a password, and cancelling. Safe from any
// thread.
class Front {
 public:
  // `tls` may be null. If not, clients must use it.
  Front(Service& service, const Tls* tls) : service_(&service), tls_(tls) {}

  // With one client, until it leaves.
  void speak(Connection& connection);

 private:
  void serve(Connection& connection, Wire& wire, const Startup& startup);
  void cancel(const std::string& key);

  Service* service_;
  const Tls* tls_;
  std::mutex mutex_;
  std::map<std::string, std::weak_ptr<std::atomic<bool>>> cancelled_;  // By each session's secret key.
};

}  // namespace credence::server::pg
