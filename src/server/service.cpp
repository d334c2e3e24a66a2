#include "server/service.h"

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <utility>

namespace credence::server {

namespace {

constexpr std::chrono::seconds kDefaultTimeout{60};

std::array<unsigned char, SHA256_DIGEST_LENGTH> digest(std::string_view text) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> hash{};
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), hash.data());
  return hash;
}

std::string read_token(const Settings& settings) {
  const char* given = std::getenv("CREDENCE_TOKEN");  // NOLINT(concurrency-mt-unsafe): no thread runs yet.
  std::string token;
  if (!settings.token_file.empty()) {
    token = read_text(settings.token_file);
  } else if (given != nullptr) {
    token = given;
  } else {
    return {};
  }
  token.erase(token.find_last_not_of(" \t\r\n") + 1);
  // The HTTP library would take a percent sign for an escape.
  if (token.empty() || std::ranges::any_of(token, [](char c) { return c <= ' ' || c > '~' || c == '%'; })) {
    throw Error(ErrorKind::Usage, "the token must be one word of ASCII, without %",
                "make one with: openssl rand -hex 32");
  }
  return token;
}

void add_once(std::vector<Warning>& warnings, const Warning& warning) {
  if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
}

// If a neighbor was seen to change meanwhile, the work may have had its old table or its new one. The reply
// then has a version of its own.
std::string version_of_reply(const System* system, const std::string& at_start, const std::string& own) {
  if (system == nullptr) return {};
  return system->data_version() == at_start ? at_start : own;
}

}  // namespace

Service::Service(const Settings& settings)
    : settings_(&settings), token_(read_token(settings)), current_(open()) {
  name_ = current_->peer(settings.peer, settings.semantics).name();
  restricts_ = current_->restricts();
}

std::shared_ptr<const System> Service::open() {
  // The system keeps this function, and calls it one warning at a time.
  const auto noted = std::make_shared<std::optional<std::vector<Warning>>>(std::in_place);
  const auto note = [noted, pass_on = settings_->options.on_coded_warning](const Warning& warning) {
    if (*noted) (*noted)->push_back(warning);
    if (pass_on) pass_on(warning);
  };
  Options options{.memory_limit = settings_->options.memory_limit,
                  .threads = settings_->options.threads,
                  .long_lived = true,
                  .disabled = settings_->options.disabled,
                  .on_coded_warning = note,
                  .cache = settings_->options.cache,
                  .scans_in_place = true};
  auto system = std::make_shared<const System>(settings_->open(std::move(options)));
  const std::scoped_lock lock(mutex_);
  opening_warnings_ = std::exchange(*noted, std::nullopt).value_or(std::vector<Warning>());
  return system;
}

bool Service::accepts(std::string_view token) const {
  return token_.empty() ||
         CRYPTO_memcmp(digest(token).data(), digest(token_).data(), SHA256_DIGEST_LENGTH) == 0;
}

std::shared_ptr<const System> Service::system() {
  const std::scoped_lock lock(mutex_);
  return current_;
}

std::vector<Warning> Service::opening_warnings() {
  const std::scoped_lock lock(mutex_);
  return restricts_ ? std::vector<Warning>() : opening_warnings_;
}

// Under the mutex.
bool Service::is_due() const { return settings_->refresh && Clock::now() - opened_ >= *settings_->refresh; }

// One at a time, and each on the newest system, so that no change is read twice or missed.
void Service::renew(const Call& call) {
  const std::scoped_lock renewing(renewing_);
  std::unique_lock lock(mutex_);
  const std::shared_ptr<const System> newest = current_;
  const bool renews_all = is_due();
  lock.unlock();
  std::optional<System> renewed = renews_all ? *open() : newest->renewed(call);
  if (!renewed) return;
  restricts_ = renewed->restricts();
  lock.lock();
  if (renews_all) opened_ = Clock::now();
  current_ = std::make_shared<const System>(std::move(*renewed));
  ++reloads_;
}

// Queries that share a system can keep meeting each other's versions of a busy database. With a system of its
// own, a query reads all its tables in one transaction.
std::shared_ptr<const System> Service::system_for(const Call& call,
                                                  const std::shared_ptr<const System>& outdated,
                                                  int attempt) {
  std::unique_lock lock(mutex_);
  std::erase_if(pins_, [&](const auto& pin) {
    return pin.second.until < Clock::now() || pin.second.system == outdated;
  });
  if (const auto pinned = pins_.find(call.id); pinned != pins_.end()) return pinned->second.system;
  const std::shared_ptr<const System> seen = current_;
  const bool is_old = is_due();
  lock.unlock();
  const std::shared_ptr<const System> own = attempt > 2 && outdated ? open() : nullptr;
  if (!own && (is_old || seen == outdated || !seen->is_current(call))) renew(call);
  lock.lock();
  // Old versions cost memory, so only the last few stay. A query that loses its version finds out.
  constexpr std::size_t kMostVersions = 3;
  std::erase_if(pins_, [&](const auto& pin) { return pin.second.reloads + kMostVersions <= reloads_; });
  const auto until =
      Clock::now() + std::chrono::duration_cast<Clock::duration>(call.timeout.value_or(kDefaultTimeout));
  return pins_.try_emplace(call.id, Pin{own ? own : current_, until, reloads_}).first->second.system;
}

// A diagnostic may quote the system file or a source. Under `share`, only those on the caller's own text
// pass.
void Service::rethrow_discreetly(const Error& error) const {
  const std::optional<Location>& at = error.location();
  const bool is_callers = at ? at->file == QueryOptions().origin
                             : error.kind() == ErrorKind::Usage || error.kind() == ErrorKind::Limit ||
                                   error.kind() == ErrorKind::Cancelled;
  if (!is_callers) settings_->log(std::string("error: ") + error.what());
  // What a neighbor said is shown at the table's name in the system file.
  const bool only_names_a_peer =
      !at && error.kind() == ErrorKind::Unreachable &&
      (error.code() == ErrorCode::NeighborUnreachable || error.code() == ErrorCode::NeighborTimeout ||
       error.code() == ErrorCode::SourceChanged);
  if (is_callers || only_names_a_peer || !restricts_) throw;
  std::string message = fmt::format("peer '{}' cannot answer", name_);
  if (error.kind() == ErrorKind::Inconsistent) message = error.message();
  if (error.code() == ErrorCode::Cycle) message += ", since there is a cycle of needs";
  const bool tells_nothing_of_data =
      error.code() == ErrorCode::Cycle || error.code() == ErrorCode::NeighborTimeout;
  throw Error(error.kind(), tells_nothing_of_data ? error.code() : ErrorCode::Other, message,
              "its log says more");
}

std::vector<Warning> Service::ask(Semantics semantics, Call call, const Work& work,
                                  const std::optional<Peer>& frozen, std::string* version) {
  constexpr int kMostAttempts = 8;
  // A neighbor's request serves a query that was let in somewhere, and that may be holding a place here.
  const bool is_own = call.id.empty();
  const auto leave = [](std::atomic<std::size_t>* running) { --*running; };
  const std::unique_ptr<std::atomic<std::size_t>, decltype(leave)> place(is_own ? &running_ : nullptr, leave);
  if (is_own && ++running_ > settings_->most_queries)
    throw Error(ErrorKind::Limit, ErrorCode::Busy, "too many queries are under way", "try again shortly");

  const std::chrono::duration<double> longest = settings_->options.timeout.value_or(kDefaultTimeout);
  const auto deadline = Clock::now() + std::min(call.timeout.value_or(longest), longest);
  std::vector<Warning> warnings;
  call.shared_only = true;
  call.on_coded_warning = [&](const Warning& warning) {
    if (!restricts_) add_once(warnings, warning);
  };
  std::shared_ptr<const System> system;
  std::string first_version;
  const auto tell_version = [&](std::string* told) {
    *told = version_of_reply(system.get(), first_version, call.id);
  };
  const std::unique_ptr<std::string, decltype(tell_version)> teller(version, tell_version);
  const auto peer_for = [&](int attempt) {
    if (frozen) return *frozen;
    system = system_for(call, system, attempt);
    first_version = system->data_version();
    return system->peer(name_, semantics);
  };
  for (int attempt = 1;; ++attempt) {
    if (is_own) call.id = new_query_id();
    call.timeout = deadline - Clock::now();
    const auto unpin = [&](const std::string* id) {
      const std::scoped_lock lock(mutex_);
      pins_.erase(*id);
    };
    const std::unique_ptr<const std::string, decltype(unpin)> pin(is_own ? &call.id : nullptr, unpin);
    try {
      work(peer_for(attempt).during(call));
      return warnings;
    } catch (const SourceChanged& changed) {
      if (frozen || attempt == kMostAttempts) rethrow_discreetly(changed);
      if (changed.kind() == ErrorKind::Unreachable) system.reset();  // Ours are fine.
    } catch (const Error& error) {
      rethrow_discreetly(error);
    }
  }
}

void Service::count(const std::string& route, const std::string& outcome,
                    std::chrono::duration<double> time) {
  const std::scoped_lock lock(mutex_);
  Tally& tally = tallies_[{route, outcome}];
  ++tally.requests;
  tally.seconds += time.count();
}

std::string Service::metrics() {
  const std::scoped_lock lock(mutex_);
  const auto head = [](std::string_view name, std::string_view type, std::string_view help) {
    return fmt::format("# HELP credence_{0} {2}\n# TYPE credence_{0} {1}\n", name, type, help);
  };
  std::string requests =
      head("requests_total", "counter", "Requests, by route and by HTTP status or SQLSTATE.");
  std::string seconds = head("request_seconds_total", "counter", "Time spent on them.");
  for (const auto& [labels, tally] : tallies_) {
    const std::string set = fmt::format(R"({{route="{}",status="{}"}})", labels.first, labels.second);
    requests += fmt::format("credence_requests_total{} {}\n", set, tally.requests);
    seconds += fmt::format("credence_request_seconds_total{} {}\n", set, tally.seconds);
  }
  return requests + seconds + head("queries_running", "gauge", "Queries under way.") +
         fmt::format("credence_queries_running {}\n", running_.load()) +
         head("reloads_total", "counter", "Times that a changed source or system file was noticed.") +
         fmt::format("credence_reloads_total {}\n", reloads_) +
         head("groups_repaired_total", "counter",
              "Groups of constraints repaired since the system file was read.") +
         fmt::format("credence_groups_repaired_total {}\n", current_->statistics().groups);
}

}  // namespace credence::server
