#include "python/open_system.h"

#include <pybind11/pybind11.h>

#include <future>

namespace credence::python {

// Python runs signal handlers only on its main thread, and only with the lock. So that thread waits and
// looks, and another one works.
void run_until_signal(const std::function<void()>& work, std::atomic<bool>& stop) {
  constexpr std::chrono::milliseconds kBetweenLooks{20};
  std::future<void> done = std::async(std::launch::async, work);
  const auto has_ended = [&] {
    const pybind11::gil_scoped_release unlocked;
    if (stop) done.wait();
    return done.wait_for(kBetweenLooks) == std::future_status::ready;
  };
  while (!has_ended()) stop = PyErr_CheckSignals() != 0;
  if (stop) throw pybind11::error_already_set();
  done.get();
}

OpenSystem::OpenSystem(const std::function<System(Options)>& open, Options options) {
  options.cancel = &stops_opening_;
  options.on_coded_warning = [this](const Warning& warning) {
    const std::scoped_lock lock(mutex_);
    warnings_.emplace_back(printable(warning.message), name_of(warning.code));
  };
  run_until_signal([&] { system_ = std::make_unique<System>(open(std::move(options))); }, stops_opening_);
}

void OpenSystem::ask(const std::string& peer, Semantics semantics, std::optional<double> timeout,
                     const std::function<void(const Peer&)>& work) const {
  std::atomic<bool> stop = false;
  Call call{.should_stop = [&] { return stop.load(); }};
  if (timeout) call.timeout = std::chrono::duration<double>(*timeout);
  run_until_signal([&] { work(system().peer(peer, semantics).during(call)); }, stop);
}

System OpenSystem::system() const {
  const std::scoped_lock lock(mutex_);
  return *system_;
}

void OpenSystem::read_decisions_again(const std::string& peer) {
  const std::scoped_lock turn(renewing_);
  System renewed = system().with_current_decisions(peer);
  const std::scoped_lock lock(mutex_);
  std::swap(*system_, renewed);
}

Warnings OpenSystem::take_warnings() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(warnings_, {});
}

}  // namespace credence::python
