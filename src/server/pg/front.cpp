#include "server/pg/front.h"

#include <random>

#include "server/pg/session.h"

namespace credence::server::pg {

namespace {

constexpr std::size_t kMostStartupBytes = 10'000;

std::string numbers(std::initializer_list<std::int64_t> all) {
  std::string bytes;
  for (const std::int64_t number : all) append_number(number, 4, bytes);
  return bytes;
}

}  // namespace

void Front::cancel(const std::string& key) {
  const std::scoped_lock lock(mutex_);
  const auto found = cancelled_.find(key);
  if (const auto flag = found == cancelled_.end() ? nullptr : found->second.lock()) *flag = true;
}

void Front::serve(Connection& connection, Wire& wire, const Startup& startup) {
  if (tls_ != nullptr && !connection.is_encrypted())
    throw Fault("28000", "this server takes only TLS connections", "set sslmode=verify-full");
  if (startup.minor_version > 0) wire.send('v', numbers({3U << 16U, 0}));
  if (service_->has_token()) {
    wire.send('R', numbers({3}));  // A password, in the clear.
    wire.flush();
    if (wire.read_type(Connection::kPatience) != 'p' ||
        !service_->accepts(Fields(wire.read_body(kMostStartupBytes)).text())) {
      throw Fault("28P01", "password authentication failed", "the password is the server's token");
    }
  }
  std::random_device random;
  const auto process = static_cast<std::int32_t>(random() / 2);
  SessionState state(service_->default_choices(), startup.parameters, process);

  const std::string key = numbers({process, random()});
  const auto flag = std::make_shared<std::atomic<bool>>(false);
  {
    const std::scoped_lock lock(mutex_);
    std::erase_if(cancelled_, [](const auto& each) { return each.second.expired(); });
    cancelled_[key] = flag;
  }
  wire.send('R', numbers({0}));
  wire.send('K', key);
  Session(*service_, connection, wire, std::move(state), *flag).run();
}

void Front::speak(Connection& connection) {
  Wire wire(connection);
  try {
    // A client may ask for each kind of encryption once before it starts.
    for (int packets = 0; packets < 3; ++packets) {
      const Startup startup = parse_startup(wire.read_body(kMostStartupBytes));
      if (startup.kind == Startup::Kind::Session) serve(connection, wire, startup);
      if (startup.kind == Startup::Kind::Cancel) cancel(startup.cancel_key);
      const bool starts_tls =
          startup.kind == Startup::Kind::Tls && tls_ != nullptr && !connection.is_encrypted();
      if (startup.kind == Startup::Kind::Cancel || !connection.write(starts_tls ? "S" : "N") ||
          (starts_tls && !connection.start_tls(*tls_)))
        return;
    }
  } catch (const Error& error) {
    wire.report(Severity::Fatal, sqlstate(error), error.message(), error.hint());
    wire.flush();
  } catch (const Hangup&) {  // NOLINT(bugprone-empty-catch): that is how every session ends.
  }
}

}  // namespace credence::server::pg
