#include "engine/duckdb/connection.h"

#include <fmt/core.h>

#include <condition_variable>
#include <thread>

#include "engine/duckdb/vectors.h"
#include "engine/engine.h"
#include "types/value_text.h"

namespace credence::engine {

namespace {

// DuckDB's kinds of error also cover the root of a negative number and a text that is no number, so its words
// must decide.
bool is_overflow(duckdb_error_type kind, std::string_view message) {
  const auto says = [&](std::string_view words) { return message.find(words) != std::string_view::npos; };
  if (kind == DUCKDB_ERROR_OUT_OF_RANGE) return says("verflow");
  return kind == DUCKDB_ERROR_CONVERSION &&
         (says("out of range for the destination") || says("Failed to cast decimal value") ||
          (says("DECIMAL(") && !says("inf") && !says("nan")));
}

}  // namespace

std::shared_ptr<const DuckDb> open_duckdb(const std::map<std::string, std::string>& settings) {
  auto database = std::make_shared<DuckDb>();
  Handle<duckdb_config, duckdb_destroy_config> config;
  duckdb_create_config(config.address());
  std::map<std::string, std::string> all = settings;
  all.insert({{"autoinstall_known_extensions", "false"},
              {"autoload_known_extensions", "false"},
              {"temp_directory", ""}});
  for (const auto& [name, value] : all) {
    if (duckdb_set_config(config.get(), name.c_str(), value.c_str()) == DuckDBError)
      throw std::runtime_error("DuckDB refused the setting " + name);
  }
  char* message = nullptr;
  if (duckdb_open_ext(nullptr, database->address(), config.get(), &message) == DuckDBError) {
    const std::unique_ptr<char, void (*)(void*)> owned(message, duckdb_free);
    throw std::runtime_error(fmt::format("DuckDB did not start: {}", message));
  }
  return database;
}

DuckDbConnection::DuckDbConnection(std::shared_ptr<const DuckDb> database, const base::Budget& budget)
    : budget_(&budget), database_(std::move(database)) {
  if (duckdb_connect(database_->get(), connection_.address()) == DuckDBError)
    throw std::runtime_error("DuckDB gave no connection");
}

Result DuckDbConnection::run(const std::string& sql) {
  budget_->check();
  Result result;
  if (duckdb_query(get(), sql.c_str(), result.address()) == DuckDBError) fail(result);
  return result;
}

Result DuckDbConnection::stream(const std::string& sql) {
  PreparedStatement statement;
  if (duckdb_prepare(get(), sql.c_str(), statement.address()) == DuckDBError)
    return run(sql);  // For its error.
  Result result;
  if (duckdb_execute_prepared_streaming(statement.get(), result.address()) == DuckDBError) fail(result);
  return result;
}

void DuckDbConnection::fail(Result& result) const {
  budget_->check();
  const duckdb_error_type kind = duckdb_result_error_type(result.address());
  if (kind == DUCKDB_ERROR_OUT_OF_MEMORY) base::Budget::fail(base::Budget::Stop::Memory);
  // Later lines quote the generated SQL, which means nothing to the user.
  std::string_view message = duckdb_result_error(result.address());
  message = message.substr(0, message.find('\n'));
  if (kind == DUCKDB_ERROR_INTERNAL) {
    throw Error(ErrorKind::Invalid, ErrorCode::Internal, fmt::format("DuckDB failed: {}", message),
                "try writing the query another way");
  }
  if (is_overflow(kind, message)) throw types::overflow();
  ErrorCode code = ErrorCode::Other;
  if (kind == DUCKDB_ERROR_INVALID_INPUT) {
    // DuckDB puts the name of its type in front, and then our own functions their code.
    const auto first_part = [&] { return message.substr(0, message.find(": ")); };
    const auto skip_part = [&] { message.remove_prefix(std::min(first_part().size() + 2, message.size())); };
    skip_part();
    code = error_code_named(first_part());
    if (first_part() == name_of(code)) skip_part();
  }
  if (code == ErrorCode::Overflow) throw types::overflow();
  throw Error(ErrorKind::Invalid, code, std::string(message));
}

types::Batch DuckDbConnection::shape_of(Result& result, std::size_t width) {
  types::Batch batch;
  for (std::size_t i = 0; i < width; ++i) {
    batch.columns.emplace_back(
        from_duckdb(LogicalType(duckdb_column_logical_type(result.address(), i)).get()));
  }
  return batch;
}

bool DuckDbConnection::read_some(Result& result, types::Batch& batch) {
  budget_->check();
  const Handle<duckdb_data_chunk, duckdb_destroy_data_chunk> chunk(duckdb_fetch_chunk(result.get()));
  if (chunk.get() == nullptr && duckdb_result_error(result.address()) != nullptr) fail(result);
  if (chunk.get() == nullptr) return false;
  const std::size_t count = duckdb_data_chunk_get_size(chunk.get());
  for (std::size_t i = 0; i < batch.columns.size(); ++i)
    read_vector(duckdb_data_chunk_get_vector(chunk.get(), i), count, batch.columns[i]);
  batch.size += count;
  return true;
}

PreparedStatement DuckDbConnection::prepare(const std::string& sql) const {
  PreparedStatement statement;
  if (duckdb_prepare(get(), sql.c_str(), statement.address()) == DuckDBSuccess) return statement;
  const std::string_view message = duckdb_prepare_error(statement.get());
  throw Error(ErrorKind::Invalid, std::string(message.substr(0, message.find('\n'))));
}

types::Batch DuckDbConnection::fetch_watched(const std::string& sql, std::size_t width) {
  const std::jthread watcher([this](const std::stop_token& done) {
    constexpr std::chrono::milliseconds kBetweenLooks{10};
    std::mutex mutex;
    std::condition_variable_any wake;
    for (std::unique_lock lock(mutex); !done.stop_requested();
         wake.wait_for(lock, done, kBetweenLooks, [] { return false; })) {
      if (budget_->exhausted()) duckdb_interrupt(get());
    }
  });
  return fetch(sql, width);
}

types::Batch DuckDbConnection::fetch(const std::string& sql, std::size_t width) {
  Result result = run(sql);
  types::Batch batch = shape_of(result, width);
  for (types::Cells& cells : batch.columns) cells.reserve(duckdb_row_count(result.address()));
  for (bool more = true; more;) more = read_some(result, batch);
  return batch;
}

}  // namespace credence::engine
