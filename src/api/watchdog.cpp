#include "api/watchdog.h"

#include <unistd.h>

#include <condition_variable>
#include <fstream>
#include <mutex>

#include "base/spill.h"

namespace credence::api {
namespace {

using Stop = base::Budget::Stop;

// Measuring the process counts the engine, the solver and the results alike. A fast machine fills many pages
// of a spilled result between two of their releases, and the system can take those back whenever it needs to.
std::uint64_t resident_bytes() {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::uint64_t in_files = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident >> in_files;
  return (resident - (base::has_spilled() ? std::min(in_files, resident) : 0)) *
         static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace

std::optional<Limits::Clock::time_point> Limits::deadline() const {
  const auto timeout = call_->timeout ? call_->timeout : options_->timeout;
  if (!timeout) return std::nullopt;
  constexpr std::chrono::duration<double> kAsGoodAsNever{1e9};
  return start_ + std::chrono::duration_cast<Clock::duration>(std::min(*timeout, kAsGoodAsNever));
}

Stop Limits::reason_to_stop() const {
  if ((options_->cancel != nullptr && *options_->cancel) || (call_->should_stop && call_->should_stop()))
    return Stop::Cancel;
  if (Clock::now() >= deadline().value_or(Clock::time_point::max())) return Stop::Time;
  if (options_->memory_limit && resident_bytes() > *options_->memory_limit) return Stop::Memory;
  return Stop::None;
}

bool Limits::need_watching() const {
  return deadline() || options_->memory_limit || options_->cancel != nullptr || options_->on_progress ||
         call_->should_stop;
}

void Limits::report(std::string_view stage) const {
  if (options_->on_progress) options_->on_progress(stage, Clock::now() - start_);
}

Watchdog::Watchdog(const Limits& limits, base::Budget& budget, engine::Engine* engine) {
  budget.set(limits.reason_to_stop());
  budget.check();
  if (!limits.need_watching()) return;
  thread_ = std::jthread([&limits, &budget, engine](const std::stop_token& done) {
    constexpr std::chrono::milliseconds kInterval{10};
    constexpr unsigned kTicksPerReport = 25;
    std::mutex mutex;
    std::condition_variable_any wakeup;
    std::unique_lock lock(mutex);
    for (unsigned tick = 1; !wakeup.wait_for(lock, done, kInterval, [&] { return done.stop_requested(); });
         ++tick) {
      if (tick % kTicksPerReport == 0) limits.report(budget.meter().current());
      if (!budget.exhausted()) budget.set(limits.reason_to_stop());
      // Again each time: an interrupt that comes just before a statement starts is lost.
      if (budget.exhausted() && engine != nullptr) engine->interrupt();
    }
  });
}

}  // namespace credence::api
