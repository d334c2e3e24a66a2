#pragma once

#include <compare>
#include <cstdint>

namespace credence {

/// Which changes are minimal.
enum class RepairKind : std::uint8_t {
  NullBased,    ///< Those with no needless part. Inserted rows have null where a value is unknown.
  Cardinality,  ///< Those with the fewest rows.
  Delta,        ///< Those with no needless part. Inserted rows take their values from the data.
};

/// Whether the rows of a neighbor that is trusted more may give way.
enum class TrustKind : std::uint8_t {
  Hard,  ///< Never.
  Soft,  ///< As few as possible, and only if the peer would otherwise have no solution.
};

/// What a neighbor passes on.
enum class Transport : std::uint8_t {
  Cores,      ///< The rows that are in all its solutions.
  Solutions,  ///< Each of its solutions.
  All,        ///< Its stored rows and its constraints.
};

/// The meaning of "solution". It applies to every peer that takes part in a question.
struct Semantics {
  RepairKind repair = RepairKind::NullBased;
  TrustKind trust = TrustKind::Hard;
  Transport transport = Transport::Cores;

  auto operator<=>(const Semantics&) const = default;
};

}  // namespace credence
