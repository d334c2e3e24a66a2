// Enforces the limits of one question: its time, the process's memory, and the caller's wish to stop.

#pragma once

#include <chrono>
#include <thread>

#include "base/budget.h"
#include "credence/system.h"
#include "engine/engine.h"

namespace credence::api {

// When one question must stop. Its time counts from now.
class Limits {
 public:
  using Clock = std::chrono::steady_clock;

  Limits(const Options& options, const Call& call) : options_(&options), call_(&call) {}

  [[nodiscard]] std::optional<Clock::time_point> deadline() const;
  [[nodiscard]] base::Budget::Stop reason_to_stop() const;

  [[nodiscard]] bool need_watching() const;
  void report(std::string_view stage) const;

 private:
  const Options* options_;
  const Call* call_;
  Clock::time_point start_ = Clock::now();
};

// While it lives, stops the engine, if there is one, and the solver when a limit is reached.
class Watchdog {
 public:
  Watchdog(const Limits& limits, base::Budget& budget, engine::Engine* engine);

 private:
  std::jthread thread_;
};

}  // namespace credence::api
