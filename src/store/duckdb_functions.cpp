#include "store/duckdb_functions.h"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "credence/error.h"
#include "store/duckdb_vectors.h"
#include "store/emulated.h"

namespace credence::store {
namespace {

constexpr std::string_view kEmulatedPrefix = "credence_";

const std::map<std::string_view, std::string>& templates() {
  // DuckDB gives null or infinity where PostgreSQL stops.
  const auto dividing = [](const std::string& operation) {
    return "CASE WHEN $2 = 0 AND $1 IS NOT NULL THEN error('division by zero') ELSE " + operation + " END";
  };
  static const std::map<std::string_view, std::string> all{
      {"divide_by_constant", "($1 // $2)"},
      {"remainder_by_constant", "($1 % $2)"},
      {"divide", dividing("$1 // $2")},
      {"remainder", dividing("$1 % $2")},
      {"power",
       "CASE WHEN ($1 = 0 AND $2 < 0) OR ($1 < 0 AND $2 <> floor($2)) THEN error('this power is undefined') "
       "ELSE pow($1, $2) END"},
      {"round_to", "round($1, CAST($2 AS INTEGER))"},
      {"trunc_to", "trunc($1, CAST($2 AS INTEGER))"},
      {"significant_text", "printf('%.15g', $1)"},
      {"concatenate", "($1 || $2)"},
      {"like", "($1 LIKE $2)"},
      {"like_escape", "($1 LIKE $2 ESCAPE $3)"},
      {"regexp_match", "regexp_matches($1, $2, $3)"},
      {"octet_length", "strlen"},
      {"btrim", "trim"},
      {"left", "\"left\""},
      {"right", "\"right\""},
      {"chr",
       "CASE WHEN $1 = 0 THEN error('null character not permitted') ELSE chr(CAST($1 AS INTEGER)) END"},
      {"split_part",
       "CASE WHEN $3 = 0 THEN error('field position must not be zero') WHEN $1 IS NULL OR $2 IS NULL OR $3 "
       "IS NULL THEN NULL "
       "WHEN $2 <> '' THEN split_part($1, $2, $3) WHEN abs($3) = 1 THEN $1 ELSE '' END"},
      {"add_days", "($1 + CAST($2 AS INTEGER))"},
      {"interval", "CAST($1 AS INTERVAL)"},
  };
  return all;
}

void run_emulated(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
  const auto& function = *static_cast<const Emulated*>(duckdb_scalar_function_get_extra_info(info));
  try {
    const std::size_t count = duckdb_data_chunk_get_size(input);
    std::vector<model::Cells> columns;
    for (const TypeKind kind : function.parameters) {
      duckdb_vector vector = duckdb_data_chunk_get_vector(input, columns.size());
      read_vector(vector, count, columns.emplace_back(Type{kind}));
    }
    model::Cells results({function.result});
    std::vector<Value> args(columns.size());
    for (std::size_t row = 0; row < count; ++row) {
      std::ranges::transform(columns, args.begin(),
                             [&](const model::Cells& cells) { return cells.value(row); });
      const bool any_null =
          std::ranges::any_of(columns, [&](const model::Cells& cells) { return cells.is_null(row); });
      results.push(any_null ? Value() : function.apply(args));
    }
    write_vector(results, 0, count, output);
  } catch (const Error& error) {
    duckdb_scalar_function_set_error(info, error.message().c_str());
  } catch (const std::exception& error) {
    duckdb_scalar_function_set_error(info, error.what());
  }
}

}  // namespace

std::string duckdb_spelling(const std::string& function) {
  if (std::ranges::find(emulated_functions(), function, &Emulated::name) != emulated_functions().end()) {
    return std::string(kEmulatedPrefix) + function;
  }
  const auto found = templates().find(function);
  return found == templates().end() ? function : found->second;
}

void register_emulated_functions(duckdb_connection connection) {
  for (const Emulated& each : emulated_functions()) {
    const Handle<duckdb_scalar_function, duckdb_destroy_scalar_function> function(
        duckdb_create_scalar_function());
    duckdb_scalar_function_set_name(function.get(), duckdb_spelling(each.name).c_str());
    for (const TypeKind kind : each.parameters)
      duckdb_scalar_function_add_parameter(function.get(), to_duckdb({kind}).get());
    duckdb_scalar_function_set_return_type(function.get(), to_duckdb({each.result}).get());
    // They can fail, so DuckDB must not run them on rows that a filter or a CASE keeps from them.
    duckdb_scalar_function_set_volatile(function.get());
    duckdb_scalar_function_set_extra_info(function.get(), const_cast<Emulated*>(&each), nullptr);
    duckdb_scalar_function_set_function(function.get(), run_emulated);
    if (duckdb_register_scalar_function(connection, function.get()) == DuckDBError) {
      throw std::runtime_error("DuckDB refused the function " + each.name);
    }
  }
}

}  // namespace credence::store
