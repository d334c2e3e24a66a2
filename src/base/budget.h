#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>

#include "base/meter.h"

namespace credence::base {

// Tells running work to stop. Every loop that can run long checks it.
class Budget {
 public:
  enum class Stop : std::uint8_t { None, Time, Memory, Cancel };

  void set(Stop stop) { stop_.store(stop, std::memory_order_relaxed); }
  [[nodiscard]] bool exhausted() const { return stop_.load(std::memory_order_relaxed) != Stop::None; }
  void check() const {
    if (exhausted()) fail(stop_.load(std::memory_order_relaxed));
  }
  [[noreturn]] static void fail(Stop stop);

  // Whoever spends the budget also records on what.
  [[nodiscard]] Meter& meter() const { return meter_; }
  [[nodiscard]] Meter::Timer time(Stage stage) const { return {meter_, stage}; }

 private:
  std::atomic<Stop> stop_ = Stop::None;
  mutable Meter meter_;
};

using Warn = std::function<void(const std::string&)>;

}  // namespace credence::base
