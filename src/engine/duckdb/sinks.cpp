#include "engine/duckdb/sinks.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/finally.h"
#include "engine/duckdb/vectors.h"
#include "sqlgen/sql_words.h"

namespace credence::engine {

namespace {

constexpr const char* kSinkFunction = "credence_sink";

}  // namespace

void Sinks::register_with(duckdb_connection connection) {
  const Handle<duckdb_scalar_function, duckdb_destroy_scalar_function> function(
      duckdb_create_scalar_function());
  duckdb_scalar_function_set_name(function.get(), kSinkFunction);
  duckdb_scalar_function_add_parameter(function.get(), to_duckdb({TypeKind::Integer}).get());
  duckdb_scalar_function_set_varargs(function.get(),
                                     LogicalType(duckdb_create_logical_type(DUCKDB_TYPE_ANY)).get());
  duckdb_scalar_function_set_return_type(function.get(), to_duckdb({TypeKind::Boolean}).get());
  duckdb_scalar_function_set_special_handling(function.get());
  duckdb_scalar_function_set_volatile(function.get());
  duckdb_scalar_function_set_extra_info(function.get(), this, nullptr);
  duckdb_scalar_function_set_function(function.get(), take);
  if (duckdb_register_scalar_function(connection, function.get()) == DuckDBError)
    throw std::runtime_error("DuckDB refused the function for sinks");
}

void Sinks::drain(const std::string& select, std::size_t width, const Use& use,
                  const std::function<void(const std::string&)>& run) {
  Sink sink{&use, {}};
  std::unique_lock lock(mutex_);
  const std::int64_t number = ++started_;
  sinks_[number] = &sink;
  lock.unlock();
  const base::Finally forget([&] {
    const std::scoped_lock again(mutex_);
    sinks_.erase(number);
  });
  std::vector<std::string> columns;
  while (columns.size() < width) columns.push_back(sqlgen::column_name(columns.size()));
  try {
    run(fmt::format("SELECT bool_or({}({}, {})) FROM ({})", kSinkFunction, number, fmt::join(columns, ", "),
                    select));
  } catch (const Error&) {
    sink.fault.rethrow();
    throw;
  }
}

void Sinks::take(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
  auto& all = *static_cast<Sinks*>(duckdb_scalar_function_get_extra_info(info));
  types::Batch batch;
  batch.size = duckdb_data_chunk_get_size(input);
  if (batch.size == 0) return;
  std::unique_lock lock(all.mutex_);
  Sink& sink = *all.sinks_.at(
      *static_cast<const std::int64_t*>(duckdb_vector_get_data(duckdb_data_chunk_get_vector(input, 0))));
  lock.unlock();
  const bool is_taken = sink.fault.guard([&] {
    for (idx_t i = 1; i < duckdb_data_chunk_get_column_count(input); ++i) {
      duckdb_vector vector = duckdb_data_chunk_get_vector(input, i);
      read_vector(
          vector, batch.size,
          batch.columns.emplace_back(from_duckdb(LogicalType(duckdb_vector_get_column_type(vector)).get())));
    }
    (*sink.use)(batch);
  });
  std::fill_n(static_cast<bool*>(duckdb_vector_get_data(output)), batch.size, false);
  if (!is_taken) duckdb_scalar_function_set_error(info, "the rows were not taken");
}

}  // namespace credence::engine
