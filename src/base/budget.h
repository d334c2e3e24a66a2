// Each query has a budget, through which it is told to stop and on which its work is counted. Every loop that
// can run long checks it.

#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <limits>
#include <string>

#include "base/meter.h"

namespace credence::base {

// Ends a search that has used up its steps.
struct OutOfSteps : std::exception {};

class Budget {
 public:
  enum class Stop : std::uint8_t { None, Time, Memory, Cancel };

  Budget() = default;
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;

  void set(Stop stop) { stop_->store(stop, std::memory_order_relaxed); }
  [[nodiscard]] bool exhausted() const { return stop_->load(std::memory_order_relaxed) != Stop::None; }
  void check() const {
    if (exhausted()) fail(stop_->load(std::memory_order_relaxed));
  }
  [[noreturn]] static void fail(Stop stop);

  // Steps measure the solver's work alike on every run. There is no end of them unless one is set here.
  static constexpr std::int64_t kEndless = std::numeric_limits<std::int64_t>::max();
  void set_steps(std::int64_t steps) const { steps_ = steps; }
  [[nodiscard]] std::int64_t steps() const { return steps_; }
  // Returns whether there were so many left.
  bool charge(std::int64_t steps) const { return steps_ == kEndless || (steps_ -= steps) >= 0; }
  void spend(std::int64_t steps) const {
    check();
    if (!charge(steps)) throw OutOfSteps();
  }

  [[nodiscard]] Meter& meter() const { return *meter_; }
  [[nodiscard]] Meter::Timer time(Stage stage) const { return {meter(), stage}; }

  // From now on it stands for the other budget, or with null for itself again.
  void follow(const Budget* other) {
    stop_ = other != nullptr ? other->stop_ : &own_stop_;
    meter_ = other != nullptr ? other->meter_ : &own_meter_;
  }
  // For another thread of the same query, which needs a meter of its own.
  void stop_with(const Budget& other) { stop_ = other.stop_; }

 private:
  std::atomic<Stop> own_stop_ = Stop::None;
  Meter own_meter_;
  std::atomic<Stop>* stop_ = &own_stop_;
  Meter* meter_ = &own_meter_;
  mutable std::int64_t steps_ = kEndless;
};

using Warn = std::function<void(const std::string&)>;

}  // namespace credence::base
