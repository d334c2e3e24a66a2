#include "engine/duckdb/scan.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "base/finally.h"
#include "engine/duckdb/vectors.h"
#include "sqlgen/sql_words.h"

namespace credence::engine {
namespace {

constexpr const char* kSourceFunction = "credence_source";
constexpr const char* kFailed = "the source failed";

struct ThreadState {
  std::unique_ptr<RowSource::Cursor> cursor;
  const types::Batch* batch = nullptr;
  std::size_t taken = 0;
};

}  // namespace

void SourceScans::register_with(duckdb_connection connection) {
  const Handle<duckdb_table_function, duckdb_destroy_table_function> function(duckdb_create_table_function());
  duckdb_table_function_set_name(function.get(), kSourceFunction);
  duckdb_table_function_add_parameter(function.get(), to_duckdb({TypeKind::Integer}).get());
  duckdb_table_function_set_extra_info(function.get(), this, nullptr);
  duckdb_table_function_set_bind(function.get(), bind);
  duckdb_table_function_set_init(function.get(), init);
  duckdb_table_function_set_local_init(function.get(), init_thread);
  duckdb_table_function_set_function(function.get(), fill);
  if (duckdb_register_table_function(connection, function.get()) == DuckDBError) {
    throw std::runtime_error("DuckDB refused the table function for sources");
  }
}

void SourceScans::read(RowSource& source, const std::function<void(const std::string&)>& run) {
  Scan scan{&source, {}};
  std::unique_lock lock(mutex_);
  const std::int64_t number = ++started_;
  scans_[number] = &scan;
  lock.unlock();
  const base::Finally forget([&] {
    const std::scoped_lock again(mutex_);
    scans_.erase(number);
  });
  try {
    run(std::string(kSourceFunction) + "(" + std::to_string(number) + ")");
  } catch (const Error&) {
    scan.fault.rethrow();
    throw;
  }
}

void SourceScans::bind(duckdb_bind_info info) {
  auto& all = *static_cast<SourceScans*>(duckdb_bind_get_extra_info(info));
  const Handle<duckdb_value, duckdb_destroy_value> number(duckdb_bind_get_parameter(info, 0));
  const std::scoped_lock lock(all.mutex_);
  Scan& scan = *all.scans_.at(duckdb_get_int64(number.get()));
  duckdb_bind_set_bind_data(info, &scan, nullptr);
  const bool done = scan.fault.guard([&] {
    std::size_t index = 0;
    for (const Type& type : scan.source->types()) {
      duckdb_bind_add_result_column(info, sqlgen::column_name(index++).c_str(), to_duckdb(type).get());
    }
  });
  if (!done) duckdb_bind_set_error(info, kFailed);
}

void SourceScans::init(duckdb_init_info info) {
  constexpr idx_t kAsManyAsThereAre = 1024;
  const auto& scan = *static_cast<Scan*>(duckdb_init_get_bind_data(info));
  duckdb_init_set_max_threads(info, scan.source->is_parallel() ? kAsManyAsThereAre : 1);
}

void SourceScans::init_thread(duckdb_init_info info) {
  auto& scan = *static_cast<Scan*>(duckdb_init_get_bind_data(info));
  const bool done = scan.fault.guard([&] {
    auto state = std::make_unique<ThreadState>(ThreadState{scan.source->open()});
    duckdb_init_set_init_data(info, state.release(),
                              [](void* data) { delete static_cast<ThreadState*>(data); });
  });
  if (!done) duckdb_init_set_error(info, kFailed);
}

void SourceScans::fill(duckdb_function_info info, duckdb_data_chunk chunk) {
  auto& scan = *static_cast<Scan*>(duckdb_function_get_bind_data(info));
  auto& state = *static_cast<ThreadState*>(duckdb_function_get_local_init_data(info));
  const bool done = scan.fault.guard([&] {
    while (state.batch == nullptr || state.taken == state.batch->size) {
      state.batch = state.cursor->next();
      state.taken = 0;
      if (state.batch == nullptr) return;
    }
    const std::size_t count = std::min<std::size_t>(state.batch->size - state.taken, duckdb_vector_size());
    for (std::size_t i = 0; i < state.batch->columns.size(); ++i) {
      write_vector(state.batch->columns[i], state.taken, count, duckdb_data_chunk_get_vector(chunk, i));
    }
    duckdb_data_chunk_set_size(chunk, count);
    state.taken += count;
  });
  if (!done) duckdb_function_set_error(info, kFailed);
}

}  // namespace credence::engine
