// Reads the counts, times and sizes that options take, such as `500ms` and `2GiB`.

#pragma once

// Each throws a usage error on anything else.

#include <chrono>
#include <cstdint>
#include <string_view>

namespace credence::cli {

std::chrono::duration<double> parse_duration(std::string_view text);
std::uint64_t parse_bytes(std::string_view text);
std::size_t parse_count(std::string_view text, std::string_view option);

}  // namespace credence::cli
