// How much search is spent before a bound will do. It is counted in steps, so that a run can be repeated.

#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/budget.h"
#include "base/finally.h"

namespace credence::ranging {

class Effort {
 public:
  // A multiple of the default, which may be 0 or infinite.
  Effort(const base::Budget& budget, double multiple)
      : budget_(&budget), multiple_(multiple), solving_(times(kSolving)), steering_(times(kSteering)) {}

  [[nodiscard]] bool is_endless() const { return std::isinf(multiple_); }
  [[nodiscard]] std::int64_t times(std::int64_t usual) const {
    constexpr double kMost = 1e18;
    return static_cast<std::int64_t>(std::min(static_cast<double>(usual) * multiple_, kMost));
  }
  // The most solutions that one cell is evaluated on.
  [[nodiscard]] std::size_t most_worlds() const {
    return static_cast<std::size_t>(std::clamp<std::int64_t>(times(kWorlds), 1, kMostWorlds));
  }

  // Runs the work with the steps that the solver has for one question. It may throw `base::OutOfSteps`.
  template <class Work>
  auto limited(Work work) {
    if (is_endless() || budget_->steps() != base::Budget::kEndless) return work();
    const std::int64_t given = std::clamp(solving_ / 2, times(kLeastForQuestion), times(kMostForQuestion));
    budget_->set_steps(given);
    const base::Finally settle([&] {
      solving_ -= given - budget_->steps();
      budget_->set_steps(base::Budget::kEndless);
    });
    return work();
  }

  // The search for solutions that reach a bound has one allowance for the whole query.
  [[nodiscard]] bool can_steer() const { return steering_ > 0; }
  void charge_steering(std::size_t steps) { steering_ -= static_cast<std::int64_t>(steps); }

 private:
  static constexpr std::int64_t kWorlds = 4096;
  static constexpr std::int64_t kMostWorlds = 1U << 20U;
  static constexpr std::int64_t kSolving = 30'000'000;
  static constexpr std::int64_t kLeastForQuestion = 50'000;
  static constexpr std::int64_t kMostForQuestion = 4'000'000;
  static constexpr std::int64_t kSteering = 3'000'000;

  const base::Budget* budget_;
  double multiple_;
  std::int64_t solving_;
  std::int64_t steering_;
};

}  // namespace credence::ranging
