#include "engine/duckdb/position_sets.h"

#include <fmt/core.h>

#include <ranges>
#include <span>
#include <stdexcept>

#include "engine/duckdb/vectors.h"

namespace credence::engine {

namespace {

constexpr const char* kAmongFunction = "credence_among";

}  // namespace

void PositionSets::register_with(duckdb_connection connection) {
  const Handle<duckdb_scalar_function, duckdb_destroy_scalar_function> function(
      duckdb_create_scalar_function());
  duckdb_scalar_function_set_name(function.get(), kAmongFunction);
  for (int i = 0; i < 2; ++i)
    duckdb_scalar_function_add_parameter(function.get(), to_duckdb({TypeKind::Integer}).get());
  duckdb_scalar_function_set_return_type(function.get(), to_duckdb({TypeKind::Boolean}).get());
  duckdb_scalar_function_set_extra_info(function.get(), this, nullptr);
  duckdb_scalar_function_set_function(function.get(), look_up);
  if (duckdb_register_scalar_function(connection, function.get()) == DuckDBError)
    throw std::runtime_error("DuckDB refused the function for positions");
}

std::int64_t PositionSets::add(const Positions& positions) {
  auto bits = std::make_shared<Bits>(positions.empty() ? 0 : file_at(positions.back()) + 1);
  for (const Position position : std::views::reverse(positions)) {
    std::vector<std::uint64_t>& words = (*bits)[file_at(position)];
    if (words.empty()) words.resize((row_at(position) / 64) + 1);
    words[row_at(position) / 64] |= std::uint64_t{1} << (row_at(position) % 64);
  }
  const std::scoped_lock lock(mutex_);
  sets_[++added_] = std::move(bits);
  return added_;
}

void PositionSets::remove(std::int64_t set) {
  const std::scoped_lock lock(mutex_);
  sets_.erase(set);
}

std::string PositionSets::contains(std::int64_t set, const std::string& position) {
  return fmt::format("{}({}, {})", kAmongFunction, set, position);
}

void PositionSets::look_up(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
  auto& self = *static_cast<PositionSets*>(duckdb_scalar_function_get_extra_info(info));
  const std::size_t count = duckdb_data_chunk_get_size(input);
  if (count == 0) return;
  const auto argument = [&](idx_t index) {
    return std::span(
        static_cast<const std::int64_t*>(duckdb_vector_get_data(duckdb_data_chunk_get_vector(input, index))),
        count);
  };
  std::unique_lock lock(self.mutex_);
  const std::shared_ptr<const Bits> bits = self.sets_.at(argument(0).front());
  lock.unlock();
  auto result = std::span(static_cast<bool*>(duckdb_vector_get_data(output)), count).begin();
  for (const Position position : argument(1)) {
    const auto file = static_cast<std::uint64_t>(position) / kRowsOfFile;
    const auto row = static_cast<std::uint64_t>(position) % kRowsOfFile;
    *result++ = file < bits->size() && row / 64 < (*bits)[file].size() &&
                (((*bits)[file][row / 64] >> (row % 64)) & 1U) != 0;
  }
}

}  // namespace credence::engine
