#include "server/serve.h"

#include <fmt/format.h>

#include <thread>

#include "server/http/session.h"
#include "server/pg/front.h"

namespace credence::server {

namespace {

void check_safety(const Listener& listener, const Service& service, bool has_tls) {
  if (listener.is_loopback() || (service.has_token() && has_tls) || service.settings().allows_insecure)
    return;
  throw Error(ErrorKind::Usage,
              fmt::format("{} is not a loopback address, so it needs a token and TLS", listener.host()),
              "give --token-file, --tls-cert and --tls-key; or, behind a proxy or on a private network, "
              "--allow-unprotected-network-access");
}

}  // namespace

void serve(const Settings& settings, const std::atomic<bool>& stopping) {
  Service service(settings);
  const std::unique_ptr<const Tls> tls =
      settings.certificate.empty() ? nullptr : std::make_unique<Tls>(settings.certificate, settings.key);
  Listener http(settings.listen);
  const std::unique_ptr<Listener> postgres =
      settings.pg_listen.empty() ? nullptr : std::make_unique<Listener>(settings.pg_listen);
  check_safety(http, service, tls != nullptr);
  if (postgres) check_safety(*postgres, service, tls != nullptr);

  std::string addresses = (tls ? "https://" : "http://") + http.open();
  if (postgres) addresses += " and postgresql://" + postgres->open();
  settings.log(fmt::format("serving peer {} at {}", printable(service.name()), addresses));

  pg::Front front(service, tls.get());
  const std::jthread other([&] {
    if (postgres) postgres->run([&](Connection& connection) { front.speak(connection); }, stopping);
  });
  http.run([&](Connection& connection) { speak_http(service, http, tls.get(), connection); }, stopping);
}

}  // namespace credence::server
