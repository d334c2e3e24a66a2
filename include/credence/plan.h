// How Credence would answer a query, in words. `credence plan` prints it.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "credence/export.h"
#include "credence/report.h"

namespace credence {

/// A faster way to the same result, which `Options::disabled` can turn off.
struct Shortcut {
  std::string_view name;
  std::string_view does;
  std::string_view sound_because;
};

CREDENCE_API std::vector<Shortcut> shortcuts();

struct Plan {
  /// Whether one shortcut is taken, and why.
  struct Decision {
    std::string shortcut;
    bool taken = false;
    std::string reason;
  };
  /// How one part of the work is done.
  struct Method {
    std::string name;
    std::string reason;
    std::vector<Decision> shortcuts;
  };
  struct Source {
    std::string table;   ///< As `peer.table`.
    std::string source;  ///< It holds no connection string.
    std::vector<std::string> columns;
    Method method;
  };
  struct Neighbor {
    std::string name;
    bool remote = false;
    std::vector<std::string> tables;
    Method method;
  };
  /// Constraints that are repaired together.
  struct Group {
    std::string peer;
    std::vector<Citation> constraints;
    std::vector<std::string> tables;  ///< As `peer.table`.
    std::string needed_for;
    Method method;
  };

  std::string peer;
  Method engine;
  std::vector<Source> sources;
  std::vector<Neighbor> neighbors;
  std::vector<Group> groups;  ///< Each after those that it needs.
  Method query;
  std::optional<std::vector<std::string>> per;  ///< Of a report: the columns that identify a row.
};

}  // namespace credence
