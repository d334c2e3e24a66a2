#include "engine/duckdb/scan.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "engine/duckdb/vectors.h"
#include "sqlgen/sql_words.h"

namespace credence::engine {
namespace {

constexpr const char* kFailed = "the source failed";

struct ThreadState {
  std::unique_ptr<RowSource::Cursor> cursor;
  const types::Batch* batch = nullptr;
  std::size_t taken = 0;
};

}  // namespace

void SourceScan::register_with(duckdb_connection connection) {
  const Handle<duckdb_table_function, duckdb_destroy_table_function> function(duckdb_create_table_function());
  duckdb_table_function_set_name(function.get(), std::string(kCall.substr(0, kCall.find('('))).c_str());
  duckdb_table_function_set_extra_info(function.get(), this, nullptr);
  duckdb_table_function_set_bind(function.get(), bind);
  duckdb_table_function_set_init(function.get(), init);
  duckdb_table_function_set_local_init(function.get(), init_thread);
  duckdb_table_function_set_function(function.get(), fill);
  if (duckdb_register_table_function(connection, function.get()) == DuckDBError) {
    throw std::runtime_error("DuckDB refused the table function for sources");
  }
}

void SourceScan::bind(duckdb_bind_info info) {
  auto& self = *static_cast<SourceScan*>(duckdb_bind_get_extra_info(info));
  const bool done = self.fault_.guard([&] {
    std::size_t index = 0;
    for (const Type& type : self.source_->types()) {
      duckdb_bind_add_result_column(info, sqlgen::column_name(index++).c_str(), to_duckdb(type).get());
    }
  });
  if (!done) duckdb_bind_set_error(info, kFailed);
}

void SourceScan::init(duckdb_init_info info) {
  constexpr idx_t kAsManyAsThereAre = 1024;
  const auto& self = *static_cast<SourceScan*>(duckdb_init_get_extra_info(info));
  duckdb_init_set_max_threads(info, self.source_->is_parallel() ? kAsManyAsThereAre : 1);
}

void SourceScan::init_thread(duckdb_init_info info) {
  auto& self = *static_cast<SourceScan*>(duckdb_init_get_extra_info(info));
  const bool done = self.fault_.guard([&] {
    auto state = std::make_unique<ThreadState>(ThreadState{self.source_->open()});
    duckdb_init_set_init_data(info, state.release(),
                              [](void* data) { delete static_cast<ThreadState*>(data); });
  });
  if (!done) duckdb_init_set_error(info, kFailed);
}

void SourceScan::fill(duckdb_function_info info, duckdb_data_chunk chunk) {
  auto& self = *static_cast<SourceScan*>(duckdb_function_get_extra_info(info));
  auto& state = *static_cast<ThreadState*>(duckdb_function_get_local_init_data(info));
  const bool done = self.fault_.guard([&] {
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
