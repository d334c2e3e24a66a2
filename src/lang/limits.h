// Sizes beyond which a system file or query is refused, so that bad input fails fast. See docs/limits.md.

#pragma once

#include <fmt/core.h>

#include <cstddef>
#include <string>
#include <string_view>

#include "base/span.h"

namespace credence::lang {

inline constexpr std::size_t kMaxNesting = 64;
inline constexpr std::size_t kMaxDisjuncts = 256;
inline constexpr std::size_t kMaxLiterals = 64;
inline constexpr std::size_t kMaxRules = 256;
inline constexpr std::size_t kMaxColumns = 1000;
inline constexpr std::size_t kMaxSqlBytes = 1U << 20U;
inline constexpr std::size_t kMaxSqlOperators = 2000;
inline constexpr std::size_t kMaxSqlDepth = 200;
inline constexpr std::size_t kMaxSqlWeight = 300'000;
inline constexpr std::size_t kMaxGroupingSets = 256;
inline constexpr std::size_t kMaxPeers = 1000;
inline constexpr std::size_t kMaxTables = 1000;
inline constexpr std::size_t kMaxConstraints = 2000;

inline void check_limit(std::size_t count, std::size_t limit, std::string_view what, const base::Span& span,
                        std::string_view hint) {
  if (count > limit)
    span.fail(fmt::format("more than {} {}", limit, what), std::string(hint), ErrorKind::Limit);
}

}  // namespace credence::lang
