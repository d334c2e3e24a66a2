// The errors that the library throws.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "credence/export.h"
#include "credence/value.h"

namespace credence {

enum class ErrorKind : std::uint8_t {
  Invalid,       ///< A bad system file, query or data; a cycle.
  Usage,         ///< A bad argument, such as the name of no peer.
  Inconsistent,  ///< The peer has no solution.
  Limit,         ///< A time, memory or size limit was reached.
  Unreachable,   ///< A neighbor or database did not answer.
  Cancelled,     ///< The caller asked to stop.
};

/// What went wrong, for a program to act on. Messages are for people, and their wording may change.
enum class ErrorCode : std::uint8_t {
  Other,  ///< The kind says all that is known.
  Syntax,
  UnknownTable,
  UnknownColumn,
  Unsupported,    ///< SQL that Credence does not take.
  NoExactAnswer,  ///< SQL that it takes, but not on disputed rows.
  NoRewriting,
  DivisionByZero,
  Overflow,
  Cycle,
  SourceChanged,
  NeighborUnreachable,  ///< The message says nothing that the neighbor sent.
  NeighborTimeout,
  TimeLimit,
  MemoryLimit,
  Busy,      ///< A server has too many queries under way.
  Internal,  ///< A fault in Credence.
  Outdated,  ///< Another decision has come between what the sender of this one saw and now.
};

/// The code as JSON spells it, such as `unknown_table`.
CREDENCE_API std::string_view name_of(ErrorCode code);
/// `Other` for a name that this release does not know.
CREDENCE_API ErrorCode error_code_named(std::string_view name);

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
  Error(ErrorKind kind, ErrorCode code, std::string message, std::string hint = {},
        std::optional<Location> location = {});

  [[nodiscard]] ErrorKind kind() const noexcept;
  [[nodiscard]] ErrorCode code() const noexcept;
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

/// What was proved of a range before a limit stopped the search. No solution need reach either value.
struct Bounds {
  std::string column;
  Value at_least;
  Value at_most;
};

/// A limit was reached while the range of one group was searched for.
class CREDENCE_API RangeOutOfReach : public Error {
 public:
  RangeOutOfReach(const Error& stop, Bounds bounds)
      : Error(stop), bounds_(std::make_shared<Bounds>(std::move(bounds))) {}

  [[nodiscard]] const Bounds& bounds() const noexcept { return *bounds_; }

 private:
  std::shared_ptr<const Bounds> bounds_;
};

/// A neighbor did not answer in time. Its kind is `Unreachable`.
struct CREDENCE_API NeighborTimeout : Error {
  using Error::Error;
};

}  // namespace credence
