#include "api/watchdog.h"

#include <unistd.h>

#include <condition_variable>
#include <fstream>
#include <mutex>

namespace credence::api {
namespace {

using Stop = model::Budget::Stop;

// Measuring the process counts the engine, the solver and the results alike.
std::uint64_t resident_bytes() {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace

Watchdog::Watchdog(const Options& options, model::Budget& budget, store::Engine& engine)
    : options_(&options) {
  budget.set(reason_to_stop());
  budget.check();
  if (!options.timeout && !options.memory_limit && options.cancel == nullptr && !options.on_progress) return;
  thread_ = std::jthread([this, &budget, &engine](const std::stop_token& done) {
    constexpr std::chrono::milliseconds kInterval{10};
    std::mutex mutex;
    std::condition_variable_any wakeup;
    std::unique_lock lock(mutex);
    constexpr unsigned kTicksPerReport = 25;
    for (unsigned tick = 1; !wakeup.wait_for(lock, done, kInterval, [&] { return done.stop_requested(); });
         ++tick) {
      if (options_->on_progress && tick % kTicksPerReport == 0) {
        options_->on_progress(budget.meter().current(), std::chrono::steady_clock::now() - start_);
      }
      if (!budget.exhausted()) budget.set(reason_to_stop());
      // Again each time: an interrupt that comes just before a statement starts is lost.
      if (budget.exhausted()) engine.interrupt();
    }
  });
}

Stop Watchdog::reason_to_stop() const {
  if (options_->cancel != nullptr && *options_->cancel) return Stop::Cancel;
  if (options_->timeout && std::chrono::steady_clock::now() - start_ >= *options_->timeout) return Stop::Time;
  if (options_->memory_limit && resident_bytes() > *options_->memory_limit) return Stop::Memory;
  return Stop::None;
}

}  // namespace credence::api
