#pragma once

#include <chrono>
#include <thread>

#include "credence/system.h"
#include "model/budget.h"
#include "store/engine.h"

namespace credence::api {

// While it lives, stops the engine and the solver when time or memory runs out or the caller cancels.
class Watchdog {
 public:
  Watchdog(const Options& options, model::Budget& budget, store::Engine& engine);

 private:
  [[nodiscard]] model::Budget::Stop reason_to_stop() const;

  const Options* options_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::jthread thread_;
};

}  // namespace credence::api
