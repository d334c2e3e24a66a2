#include "engine/duckdb/functions.h"

#include <algorithm>
#include <stdexcept>

#include "algebra/functions/emulated.h"
#include "credence/error.h"
#include "engine/duckdb/vectors.h"
#include "sqlgen/duckdb_functions.h"

namespace credence::engine {
namespace {

void run_emulated(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
  const auto& function = *static_cast<const algebra::Emulated*>(duckdb_scalar_function_get_extra_info(info));
  try {
    const std::size_t count = duckdb_data_chunk_get_size(input);
    std::vector<types::Cells> columns;
    for (const TypeKind kind : function.parameters) {
      duckdb_vector vector = duckdb_data_chunk_get_vector(input, columns.size());
      read_vector(vector, count, columns.emplace_back(Type{kind}));
    }
    types::Cells results({function.result});
    std::vector<Value> args(columns.size());
    for (std::size_t row = 0; row < count; ++row) {
      if (std::ranges::any_of(columns, [&](const types::Cells& cells) { return cells.is_null(row); })) {
        results.push_null();
      } else if (function.compare_texts != nullptr) {
        results.push(function.compare_texts(columns[0].text(row), columns[1].text(row)));
      } else {
        std::ranges::transform(columns, args.begin(),
                               [&](const types::Cells& cells) { return cells.value(row); });
        results.push(function.apply(args));
      }
    }
    write_vector(results, 0, count, output);
  } catch (const Error& error) {
    duckdb_scalar_function_set_error(info,
                                     (std::string(name_of(error.code())) + ": " + error.message()).c_str());
  } catch (const std::exception& error) {
    duckdb_scalar_function_set_error(info, error.what());
  }
}

}  // namespace

void register_emulated_functions(duckdb_connection connection) {
  for (const algebra::Emulated& each : algebra::emulated_functions()) {
    const Handle<duckdb_scalar_function, duckdb_destroy_scalar_function> function(
        duckdb_create_scalar_function());
    duckdb_scalar_function_set_name(function.get(), sqlgen::duckdb_spelling(each.name).c_str());
    for (const TypeKind kind : each.parameters)
      duckdb_scalar_function_add_parameter(function.get(), to_duckdb({kind}).get());
    duckdb_scalar_function_set_return_type(function.get(), to_duckdb({each.result}).get());
    // They can fail, so DuckDB must not run them on rows that a filter or a CASE keeps from them.
    duckdb_scalar_function_set_volatile(function.get());
    duckdb_scalar_function_set_extra_info(function.get(), const_cast<algebra::Emulated*>(&each), nullptr);
    duckdb_scalar_function_set_function(function.get(), run_emulated);
    if (duckdb_register_scalar_function(connection, function.get()) == DuckDBError) {
      throw std::runtime_error("DuckDB refused the function " + each.name);
    }
  }
}

}  // namespace credence::engine
