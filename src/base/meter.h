// Records the time and the work of one query, for `--stats` and the progress line.

#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <string_view>

#include "base/shortcut.h"
#include "credence/system.h"

namespace credence::base {

enum class Stage : std::uint8_t { Other, Load, Ground, Simplify, Evaluate, Decide };

// Where the time goes, and how much work there was. One thread writes; `current` may be read by another.
class Meter {
 public:
  // Charges the time while it lives to a stage, less that of the timers within it.
  class Timer {
   public:
    Timer(Meter& meter, Stage stage) : meter_(&meter), outer_(meter.enter(stage)) {}
    ~Timer() { meter_->enter(outer_); }
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;

   private:
    Meter* meter_;
    Stage outer_;
  };

  // The counts, to add to.
  Statistics& counts() { return counts_; }
  // Counts a use of the shortcut if `fires`, and returns `fires`.
  bool count(Shortcut shortcut, bool fires = true) {
    fired_.at(static_cast<std::size_t>(shortcut)) += fires ? 1 : 0;
    return fires;
  }
  // Adds the counts of other threads, for which this one has waited since it entered its stage. That time is
  // divided among the stages as theirs was.
  void take_over(const Statistics& helpers);
  [[nodiscard]] Statistics report() const;
  [[nodiscard]] std::string_view current() const;

 private:
  Stage enter(Stage stage);

  std::atomic<Stage> stage_ = Stage::Other;
  std::chrono::steady_clock::time_point since_;
  std::array<std::chrono::duration<double>, 6> spent_{};
  Statistics counts_;
  std::array<std::uint64_t, kShortcuts> fired_{};
};

void add(const Statistics& more, Statistics& total);

}  // namespace credence::base
