#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "credence/export.h"

namespace credence {

enum class ErrorKind : std::uint8_t {
  Invalid,       ///< A bad system file, query or data; a cycle.
  Usage,         ///< A bad argument, such as the name of no peer.
  Inconsistent,  ///< The peer has no solution.
  Limit,         ///< A time, memory or size limit was reached.
  Unreachable,   ///< A neighbor or database did not answer.
  Cancelled,     ///< The caller asked to stop.
};

/// A place in a system file, a query or a data file. Lines and columns count from 1.
struct Location {
  std::string file;
  std::size_t line = 0;
  std::size_t column = 0;  ///< In characters.
  std::size_t length = 1;  ///< In characters.
  std::string source_line;
};

/// The one exception the library throws. `what()` is the whole diagnostic, ready to show.
class CREDENCE_API Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, std::string message, std::string hint = {}, std::optional<Location> location = {});

  [[nodiscard]] ErrorKind kind() const noexcept;
  [[nodiscard]] const std::string& message() const noexcept;
  [[nodiscard]] const std::string& hint() const noexcept;
  [[nodiscard]] const std::optional<Location>& location() const noexcept;

 private:
  struct Details;
  std::shared_ptr<const Details> details_;  // Shared, so that copying an exception cannot throw.
};

/// A source is no longer as it was when first read. Opening the system again helps.
struct CREDENCE_API SourceChanged : Error {
  using Error::Error;
};

/// A neighbor did not answer in time. Its kind is `Unreachable`.
struct CREDENCE_API NeighborTimeout : Error {
  using Error::Error;
};

}  // namespace credence
