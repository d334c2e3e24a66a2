// What a server needs beyond a plain question: the limits of one request, and offers to neighbors.

#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "credence/export.h"
#include "credence/warning.h"

namespace credence {

/// One request to a server. What it sets takes the place of the system's `Options`.
struct Call {
  std::optional<std::chrono::duration<double>> timeout;
  /// Asked many times a second, from any thread.
  std::function<bool()> should_stop;
  /// Receives the warnings that bear on the system so far, each once.
  std::function<void(const std::string&)> on_warning;
  /// Requests that serve one query have one identifier, of letters and digits. Empty for a new query.
  std::string id;
  /// The needs that led to this request, as the asking neighbor sent them.
  std::vector<std::string> path;
  /// Queries, cores, offers and reports show only what `share` statements allow. Warnings and errors may show
  /// more.
  bool shared_only = false;
  /// As `on_warning`, with the code of each.
  std::function<void(const Warning&)> on_coded_warning;
};

/// The core of a table in the form that peers exchange.
struct Offer {
  /// It changes whenever a source behind the core does.
  std::string version;
  /// Empty if the caller has this version.
  std::string bytes;
};

CREDENCE_API std::string new_query_id();

}  // namespace credence
