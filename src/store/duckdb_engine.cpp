// The embedded engine: DuckDB in memory, cut off from files, the network and extensions.

#include <fmt/core.h>

#include <thread>

#include "credence/error.h"
#include "model/arrange.h"
#include "model/cell.h"
#include "store/duckdb_functions.h"
#include "store/duckdb_resident.h"
#include "store/duckdb_scan.h"
#include "store/duckdb_vectors.h"
#include "store/engine.h"
#include "store/scratch_folder.h"
#include "store/sql_text.h"

namespace credence::store {
namespace {

using Result = Handle<duckdb_result, duckdb_destroy_result>;
using Chunk = Handle<duckdb_data_chunk, duckdb_destroy_data_chunk>;

// Tables that nothing refers to any more. They are dropped in bulk, since each statement has a price.
struct Litter {
  static constexpr std::size_t kTables = 64;
  static constexpr std::size_t kRows = 100'000;

  std::string statements;
  std::size_t tables = 0;
  std::size_t rows = 0;
};

template <class Release>
model::Relation owning(model::StoredTable table, Release release) {
  return model::relation(
      {new model::StoredTable(std::move(table)), [release](const model::StoredTable* released) {
         release(*std::unique_ptr<const model::StoredTable>(released));
       }});
}

class DuckDbEngine final : public Engine {
 public:
  DuckDbEngine(const EngineOptions& options, const model::Budget& budget)
      : budget_(&budget),
        threads_(options.threads > 0 ? options.threads : std::thread::hardware_concurrency()),
        resident_(!options.memory_limit) {
    Handle<duckdb_config, duckdb_destroy_config> config;
    duckdb_create_config(config.address());
    const auto set = [&](const char* name, const std::string& value) {
      if (duckdb_set_config(config.get(), name, value.c_str()) == DuckDBError) {
        throw std::runtime_error(fmt::format("DuckDB refused the setting {}", name));
      }
    };
    set("autoinstall_known_extensions", "false");
    set("autoload_known_extensions", "false");
    set("preserve_insertion_order", "false");
    if (options.threads > 0) set("threads", std::to_string(options.threads));
    set("temp_directory", scratch_.path());
    // The rest is for the solver, the results and the program itself.
    if (options.memory_limit) set("memory_limit", fmt::format("{}B", *options.memory_limit / 2));
    char* message = nullptr;
    if (duckdb_open_ext(nullptr, database_.address(), config.get(), &message) == DuckDBError) {
      const std::unique_ptr<char, void (*)(void*)> owned(message, duckdb_free);
      throw std::runtime_error(fmt::format("DuckDB did not start: {}", message));
    }
    if (duckdb_connect(database_.get(), connection_.address()) == DuckDBError) {
      throw std::runtime_error("DuckDB gave no connection");
    }
    scan_.register_with(connection_.get());
    residents_->register_with(connection_.get());
    register_emulated_functions(connection_.get());
    // Only when set on an open database does this make an exception for the temporary folder.
    if (duckdb_query(connection_.get(), "SET enable_external_access = false", nullptr) == DuckDBError) {
      throw std::runtime_error("DuckDB kept its access to files");
    }
  }

  model::Relation load(RowSource& source) override {
    if (resident_) return attach(model::share(read_all(source, threads_, *budget_)));
    scan_.start(source);
    return create(fmt::format("SELECT * FROM {}", SourceScan::kCall), source.types().size());
  }

  model::Relation store(const model::Relation& rows) override {
    return create(to_sql(rows), model::width_of(rows));
  }

  model::Batch fetch(const model::Relation& rows) override {
    Result result = run(to_sql(rows));
    return read(result, model::width_of(rows));
  }

  [[nodiscard]] bool is_resident() const override { return resident_; }

  model::Relation attach(model::SharedColumns columns) override {
    if (!resident_) return Engine::attach(std::move(columns));
    model::StoredTable table{.width = columns.size(), .size = columns.front()->size()};
    table.name = residents_->add(std::move(columns));
    return owning(std::move(table),
                  [residents = residents_](const model::StoredTable& gone) { residents->remove(gone.name); });
  }

  model::SharedColumns columns_of(const model::Relation& rows, std::optional<std::size_t> key) override {
    const auto* table = std::get_if<std::shared_ptr<const model::StoredTable>>(&rows->form);
    model::SharedColumns* own = table == nullptr ? nullptr : residents_->find((*table)->name);
    if (own == nullptr) return Engine::columns_of(rows, key);
    if (key) {
      // The table is the same bag in any order, so the old columns can go.
      model::SharedColumns clustered = *own;
      model::cluster(clustered, *key, threads_);
      *own = std::move(clustered);
    }
    return *own;
  }

  model::Batch fetch_sorted(const model::Relation& rows, std::size_t width, std::size_t most) override {
    model::Batch batch = fetch(model::at_most(rows, most));
    if (!model::is_word(batch.columns.front().type()))
      return fetch(model::sorted(attach(model::share(std::move(batch))), width));
    model::sort_rows(batch, width, threads_);
    return batch;
  }

  void interrupt() override { duckdb_interrupt(connection_.get()); }

 private:
  Result run(const std::string& sql) {
    budget_->check();
    Result result;
    if (duckdb_query(connection_.get(), sql.c_str(), result.address()) == DuckDBError) fail(result);
    return result;
  }

  [[noreturn]] void fail(Result& result) {
    budget_->check();
    scan_.rethrow_failure();
    if (duckdb_result_error_type(result.address()) == DUCKDB_ERROR_OUT_OF_MEMORY) {
      model::Budget::fail(model::Budget::Stop::Memory);
    }
    // Later lines quote the generated SQL, which means nothing to the user.
    std::string_view message = duckdb_result_error(result.address());
    if (duckdb_result_error_type(result.address()) == DUCKDB_ERROR_INTERNAL) {
      throw PlannerFault(ErrorKind::Invalid,
                         fmt::format("DuckDB failed: {}", message.substr(0, message.find('\n'))),
                         "try writing the query another way");
    }
    constexpr std::string_view kOurOwn = "Invalid Input Error: ";
    if (message.starts_with(kOurOwn)) message.remove_prefix(kOurOwn.size());
    throw Error(ErrorKind::Invalid, std::string(message.substr(0, message.find('\n'))));
  }

  model::Batch read(Result& result, std::size_t width) {
    model::Batch batch;
    for (std::size_t i = 0; i < width; ++i) {
      batch.columns.emplace_back(
          from_duckdb(LogicalType(duckdb_column_logical_type(result.address(), i)).get()));
    }
    for (model::Cells& cells : batch.columns) cells.reserve(duckdb_row_count(result.address()));
    for (Chunk chunk(duckdb_fetch_chunk(result.get())); chunk.get() != nullptr;
         chunk = Chunk(duckdb_fetch_chunk(result.get()))) {
      budget_->check();
      const std::size_t count = duckdb_data_chunk_get_size(chunk.get());
      for (std::size_t i = 0; i < width; ++i) {
        read_vector(duckdb_data_chunk_get_vector(chunk.get(), i), count, batch.columns[i]);
      }
      batch.size += count;
    }
    return batch;
  }

  model::Relation create(const std::string& select, std::size_t width) {
    if (litter_->tables >= Litter::kTables || litter_->rows >= Litter::kRows) {
      run(litter_->statements);
      *litter_ = {};
    }
    std::string name = fmt::format("t{}", ++tables_made_);
    Result result = run(fmt::format("CREATE TABLE {} AS {}", name, select));
    const auto size = static_cast<std::size_t>(read(result, 1).columns[0].words()[0]);
    return owning({std::move(name), width, size}, [litter = litter_](const model::StoredTable& gone) {
      litter->statements += fmt::format("DROP TABLE IF EXISTS {};", gone.name);
      litter->tables += 1;
      litter->rows += gone.size;
    });
  }

  const model::Budget* budget_;
  unsigned threads_;
  bool resident_;
  ScratchFolder scratch_;
  std::shared_ptr<ResidentTables> residents_ = std::make_shared<ResidentTables>();
  SourceScan scan_;
  Handle<duckdb_database, duckdb_close> database_;
  Handle<duckdb_connection, duckdb_disconnect> connection_;
  std::shared_ptr<Litter> litter_ = std::make_shared<Litter>();
  std::size_t tables_made_ = 0;
};

}  // namespace

std::unique_ptr<Engine> open_duckdb(const EngineOptions& options, const model::Budget& budget) {
  return std::make_unique<DuckDbEngine>(options, budget);
}

}  // namespace credence::store
