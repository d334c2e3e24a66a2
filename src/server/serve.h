// `credence serve`: starts the listeners, and runs them until the process is told to stop.

#pragma once

#include <atomic>

#include "credence/credence.h"

namespace credence::server {

struct Settings {
  std::function<System(Options)> open;
  std::string peer;
  Options options;
  Semantics semantics;                     // Unless a request asks for another.
  Certainty answers = Certainty::Certain;  // The same.

  std::string listen = "127.0.0.1:8642";
  std::string pg_listen;
  std::string token_file;
  std::string certificate;
  std::string key;
  bool allows_insecure = false;
  bool allows_decisions = false;
  std::size_t most_queries = 64;
  std::optional<std::chrono::duration<double>> refresh;

  std::function<void(const std::string&)> log;
};

// Returns once `stopping` is true and the requests under way are done.
void serve(const Settings& settings, const std::atomic<bool>& stopping);

}  // namespace credence::server
