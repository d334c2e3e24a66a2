// Puts requests to the served peer, on sources that are current.

#pragma once

#include <map>
#include <mutex>

#include "server/choices.h"
#include "server/serve.h"

namespace credence::server {

// The served peer, as both protocols see it. Safe from any thread.
class Service {
 public:
  // What a request does with the peer.
  using Work = std::function<void(const Peer&)>;

  explicit Service(const Settings& settings);

  [[nodiscard]] const Settings& settings() const { return *settings_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Choices default_choices() const { return {settings_->semantics, settings_->answers}; }
  [[nodiscard]] bool has_token() const { return !token_.empty(); }
  // They could tell of tables that are not shared.
  [[nodiscard]] bool withholds_warnings() const { return restricts_; }
  // In a time that does not depend on the token.
  [[nodiscard]] bool accepts(std::string_view token) const;
  // The newest system that any request has met.
  [[nodiscard]] std::shared_ptr<const System> system();
  // Those that opening the system gave, unless warnings are withheld.
  [[nodiscard]] std::vector<Warning> opening_warnings();

  // Runs the work on the current sources, again if one changes meanwhile. Returns the warnings. What it
  // throws is fit to show to the caller. With a frozen peer, it runs on that. `version` gets a text that is
  // the same for two requests only if they saw the same data, also if the work fails.
  std::vector<Warning> ask(Semantics semantics, Call call, const Work& work,
                           const std::optional<Peer>& frozen = {}, std::string* version = nullptr);

  void count(const std::string& route, const std::string& outcome, std::chrono::duration<double> time);
  // In the text format of Prometheus.
  std::string metrics();

 private:
  using Clock = std::chrono::steady_clock;
  struct Pin {
    std::shared_ptr<const System> system;
    Clock::time_point until;
    std::size_t reloads = 0;
  };
  struct Tally {
    std::size_t requests = 0;
    double seconds = 0;
  };

  std::shared_ptr<const System> system_for(const Call& call, const std::shared_ptr<const System>& outdated,
                                           int attempt);
  std::shared_ptr<const System> open();
  [[nodiscard]] bool is_due() const;
  void renew(const Call& call);
  [[noreturn]] void rethrow_discreetly(const Error& error) const;

  const Settings* settings_;
  std::string token_;
  std::string name_;
  std::atomic<bool> restricts_ = false;
  std::atomic<std::size_t> running_ = 0;

  std::mutex renewing_;
  std::mutex mutex_;  // For all below.
  std::vector<Warning> opening_warnings_;
  std::shared_ptr<const System> current_;
  Clock::time_point opened_ = Clock::now();
  std::map<std::string, Pin> pins_;  // By query. All its requests see one version of the sources.
  std::map<std::pair<std::string, std::string>, Tally> tallies_;
  std::size_t reloads_ = 0;
};

}  // namespace credence::server
