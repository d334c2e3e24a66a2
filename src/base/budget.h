// Each query has a budget, through which it is told to stop and on which its work is counted. Every loop that
// can run long checks it.

#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>

#include "base/meter.h"

namespace credence::base {

class Budget {
 public:
  enum class Stop : std::uint8_t { None, Time, Memory, Cancel };

  void set(Stop stop) { state_->stop.store(stop, std::memory_order_relaxed); }
  [[nodiscard]] bool exhausted() const { return state_->stop.load(std::memory_order_relaxed) != Stop::None; }
  void check() const {
    if (exhausted()) fail(state_->stop.load(std::memory_order_relaxed));
  }
  [[noreturn]] static void fail(Stop stop);

  [[nodiscard]] Meter& meter() const { return state_->meter; }
  [[nodiscard]] Meter::Timer time(Stage stage) const { return {meter(), stage}; }

  // From now on it stands for the other budget, or with null for itself again.
  void follow(const Budget* other) { state_ = other != nullptr ? other->state_ : &own_; }

 private:
  struct State {
    std::atomic<Stop> stop = Stop::None;
    Meter meter;
  };

  State own_;
  State* state_ = &own_;
};

using Warn = std::function<void(const std::string&)>;

}  // namespace credence::base
