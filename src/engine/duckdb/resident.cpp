#include "engine/duckdb/resident.h"

#include <fmt/core.h>

#include <atomic>
#include <stdexcept>

#include "engine/duckdb/vectors.h"
#include "sqlgen/sql_words.h"

namespace credence::engine {
namespace {

constexpr const char* kResidentFunction = "credence_table";

std::string call_for(std::int64_t number) { return fmt::format("{}({})", kResidentFunction, number); }

void destroy_selection(duckdb_selection_vector* selection) { duckdb_destroy_selection_vector(*selection); }

struct Scan {
  types::SharedColumns columns;  // Null where DuckDB asks only for the number of rows.
  const ResidentTables::Table* table = nullptr;
  std::size_t rows = 0;
  std::atomic<std::size_t> next = 0;
};

void start_scan(duckdb_init_info info) {
  constexpr std::size_t kRowsPerThread = 50'000;
  auto scan = std::make_unique<Scan>();
  scan->table = static_cast<const ResidentTables::Table*>(duckdb_init_get_bind_data(info));
  const types::SharedColumns& table = scan->table->columns;
  scan->rows = table.front()->size();
  for (idx_t i = 0; i < duckdb_init_get_column_count(info); ++i) {
    const idx_t index = duckdb_init_get_column_index(info, i);
    scan->columns.push_back(index < table.size() ? table[index] : nullptr);
  }
  duckdb_init_set_max_threads(info, 1 + (scan->rows / kRowsPerThread));
  duckdb_init_set_init_data(info, scan.release(), [](void* data) { delete static_cast<Scan*>(data); });
}

// Returns how many of the rows from `first` on it has put in the chunk.
std::size_t write_rows(const Scan& scan, std::size_t first, duckdb_data_chunk chunk) {
  const std::size_t count = std::min<std::size_t>(duckdb_vector_size(), scan.rows - first);
  const Handle<duckdb_selection_vector, destroy_selection> selection(duckdb_create_selection_vector(count));
  std::size_t present = count;
  if (const std::optional<std::int64_t> absent = scan.table->absent) {
    const std::shared_ptr<const types::Cells> marks = scan.table->columns.back();
    const std::span places(duckdb_selection_vector_get_data_ptr(selection.get()), count);
    present = 0;
    for (sel_t i = 0; i < count; ++i) {
      places[present] = i;
      present += marks->words()[first + i] == *absent ? 0U : 1U;
    }
  }
  for (std::size_t i = 0; present > 0 && i < scan.columns.size(); ++i) {
    // Holding the column orders this read before its release, also for a race detector that cannot see into
    // DuckDB.
    const std::shared_ptr<const types::Cells> held = scan.columns[i];
    if (!held) continue;
    write_vector(*held, first, count, duckdb_data_chunk_get_vector(chunk, i), true);
    if (present < count)
      duckdb_slice_vector(duckdb_data_chunk_get_vector(chunk, i), selection.get(), present);
  }
  return present;
}

// An empty chunk would end the scan.
void continue_scan(duckdb_function_info info, duckdb_data_chunk chunk) {
  auto& scan = *static_cast<Scan*>(duckdb_function_get_init_data(info));
  std::size_t written = 0;
  while (written == 0) {
    const std::size_t first = scan.next.fetch_add(duckdb_vector_size());
    if (first >= scan.rows) break;
    written = write_rows(scan, first, chunk);
  }
  duckdb_data_chunk_set_size(chunk, written);
}

}  // namespace

void ResidentTables::register_with(duckdb_connection connection) {
  const Handle<duckdb_table_function, duckdb_destroy_table_function> function(duckdb_create_table_function());
  duckdb_table_function_set_name(function.get(), kResidentFunction);
  duckdb_table_function_add_parameter(function.get(), to_duckdb({TypeKind::Integer}).get());
  duckdb_table_function_set_extra_info(function.get(), this, nullptr);
  duckdb_table_function_supports_projection_pushdown(function.get(), true);
  duckdb_table_function_set_bind(function.get(), bind);
  duckdb_table_function_set_init(function.get(), start_scan);
  duckdb_table_function_set_function(function.get(), continue_scan);
  if (duckdb_register_table_function(connection, function.get()) == DuckDBError) {
    throw std::runtime_error("DuckDB refused the table function for resident tables");
  }
}

std::string ResidentTables::add(Table table) {
  const std::scoped_lock lock(mutex_);
  return tables_.emplace(call_for(++added_), std::move(table)).first->first;
}

ResidentTables::Table ResidentTables::find(const std::string& name) const {
  const std::scoped_lock lock(mutex_);
  const auto found = tables_.find(name);
  return found == tables_.end() ? Table() : found->second;
}

void ResidentTables::reorder(const std::string& name, types::SharedColumns columns) {
  const std::scoped_lock lock(mutex_);
  tables_.at(name).columns.swap(columns);
}

void ResidentTables::remove(const std::string& name) {
  Table freed_after_unlocking;
  const std::scoped_lock lock(mutex_);
  freed_after_unlocking = std::move(tables_.extract(name).mapped());
}

void ResidentTables::bind(duckdb_bind_info info) {
  auto& self = *static_cast<ResidentTables*>(duckdb_bind_get_extra_info(info));
  const Handle<duckdb_value, duckdb_destroy_value> number(duckdb_bind_get_parameter(info, 0));
  auto found = std::make_unique<Table>(self.find(call_for(duckdb_get_int64(number.get()))));
  const types::SharedColumns& table = found->columns;
  for (std::size_t i = 0; i < table.size(); ++i) {
    duckdb_bind_add_result_column(info, sqlgen::column_name(i).c_str(), to_duckdb(table[i]->type()).get());
  }
  duckdb_bind_set_cardinality(info, table.front()->size(), true);
  duckdb_bind_set_bind_data(info, found.release(), [](void* data) { delete static_cast<Table*>(data); });
}

}  // namespace credence::engine
