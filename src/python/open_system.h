// A system as Python holds it. Its work runs without the interpreter's lock, and stops at Ctrl-C.

#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>

#include "credence/system.h"

namespace credence::python {

// Runs the work on another thread. At Ctrl-C it sets `stop`, waits for the work, and throws.
void run_until_signal(const std::function<void()>& work, std::atomic<bool>& stop);

using Warnings = std::vector<std::pair<std::string, std::string>>;  // The message and the code of each.

class OpenSystem {
 public:
  OpenSystem(const std::function<System(Options)>& open, Options options);
  OpenSystem(const OpenSystem&) = delete;
  OpenSystem& operator=(const OpenSystem&) = delete;

  [[nodiscard]] System system() const;
  // Later questions then see what has been decided.
  void read_decisions_again(const std::string& peer);
  // The work must not touch Python's objects.
  void ask(const std::string& peer, Semantics semantics, std::optional<double> timeout,
           const std::function<void(const Peer&)>& work) const;
  // Those since the last call.
  Warnings take_warnings();

 private:
  std::atomic<bool> stops_opening_ = false;
  std::mutex renewing_;  // Not `mutex_`, which a question takes for a warning while it holds the locks of the
                         // system.
  mutable std::mutex mutex_;
  Warnings warnings_;
  std::unique_ptr<System> system_;
};

}  // namespace credence::python
