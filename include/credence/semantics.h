// The options that change what a solution is.

#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string_view>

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

/// What becomes of a need that leads back to itself.
enum class Cycles : std::uint8_t {
  Error,  ///< It is one.
  Cut,    ///< The peer at which it would close drops the constraints that close it.
};

/// The values' names on the command line, in their order.
inline constexpr std::array<std::string_view, 3> kRepairNames{"null", "cardinality", "delta"};
inline constexpr std::array<std::string_view, 2> kTrustNames{"hard", "soft"};
inline constexpr std::array<std::string_view, 3> kTransportNames{"cores", "solutions", "all"};
inline constexpr std::array<std::string_view, 2> kCyclesNames{"error", "cut"};

inline std::string_view name_of(RepairKind repair) {
  return kRepairNames.at(static_cast<std::size_t>(repair));
}
inline std::string_view name_of(TrustKind trust) { return kTrustNames.at(static_cast<std::size_t>(trust)); }
inline std::string_view name_of(Transport transport) {
  return kTransportNames.at(static_cast<std::size_t>(transport));
}

inline std::string_view name_of(Cycles cycles) { return kCyclesNames.at(static_cast<std::size_t>(cycles)); }

/// The meaning of "solution". It applies to every peer that takes part in a question.
struct Semantics {
  RepairKind repair = RepairKind::NullBased;
  TrustKind trust = TrustKind::Hard;
  Transport transport = Transport::Cores;
  Cycles cycles = Cycles::Error;

  auto operator<=>(const Semantics&) const = default;
};

}  // namespace credence
