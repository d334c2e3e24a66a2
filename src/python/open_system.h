// A system as Python holds it. Its work runs without the interpreter's lock, and stops at Ctrl-C.

#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>

#include "credence/system.h"

namespace credence::python {

class OpenSystem {
 public:
  OpenSystem(const std::function<System(Options)>& open, Options options);
  OpenSystem(const OpenSystem&) = delete;
  OpenSystem& operator=(const OpenSystem&) = delete;

  [[nodiscard]] const System& system() const { return *system_; }
  // The work must not touch Python's objects.
  void ask(const std::string& peer, Semantics semantics, std::optional<double> timeout,
           const std::function<void(const Peer&)>& work) const;
  // The message and the code of each since the last call.
  std::vector<std::pair<std::string, std::string>> take_warnings();

 private:
  std::atomic<bool> stops_opening_ = false;
  std::mutex mutex_;
  std::vector<std::pair<std::string, std::string>> warnings_;
  std::unique_ptr<System> system_;
};

}  // namespace credence::python
