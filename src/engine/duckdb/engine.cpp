// The embedded engine: DuckDB in memory, cut off from files, the network and extensions.

#include "engine/engine.h"

#include <fmt/core.h>

#include <thread>

#include "credence/error.h"
#include "engine/duckdb/connection.h"
#include "engine/duckdb/functions.h"
#include "engine/duckdb/resident.h"
#include "engine/duckdb/scan.h"
#include "engine/duckdb/scratch_folder.h"
#include "sqlgen/sql_text.h"
#include "types/arrange.h"
#include "types/cell.h"

namespace credence::engine {
namespace {

// Tables that nothing refers to any more. They are dropped in bulk, since each statement has a price.
struct UnusedTables {
  static constexpr std::size_t kTables = 64;
  static constexpr std::size_t kRows = 100'000;

  std::string statements;
  std::size_t tables = 0;
  std::size_t rows = 0;
};

std::map<std::string, std::string> settings_for(const EngineOptions& options, const ScratchFolder& scratch) {
  std::map<std::string, std::string> settings{{"preserve_insertion_order", "false"},
                                              {"temp_directory", scratch.path()}};
  if (options.threads > 0) settings["threads"] = std::to_string(options.threads);
  // The rest is for the solver, the results and the program itself.
  if (options.memory_limit) settings["memory_limit"] = fmt::format("{}B", *options.memory_limit / 2);
  return settings;
}

class DuckDbEngine final : public Engine {
 public:
  DuckDbEngine(const EngineOptions& options, const base::Budget& budget)
      : budget_(&budget),
        threads_(options.threads > 0 ? options.threads : std::thread::hardware_concurrency()),
        resident_(!options.memory_limit),
        connection_(settings_for(options, scratch_), budget) {
    scan_.register_with(connection_.get());
    residents_->register_with(connection_.get());
    register_emulated_functions(connection_.get());
    // Only when set on an open database does this make an exception for the temporary folder.
    if (duckdb_query(connection_.get(), "SET enable_external_access = false", nullptr) == DuckDBError) {
      throw std::runtime_error("DuckDB kept its access to files");
    }
  }

  algebra::Relation load(RowSource& source) override {
    if (resident_) return attach(types::share(read_all(source, threads_, *budget_)));
    scan_.start(source);
    try {
      return create(fmt::format("SELECT * FROM {}", SourceScan::kCall), source.types().size());
    } catch (const Error&) {
      scan_.rethrow_failure();
      throw;
    }
  }

  algebra::Relation store(const algebra::Relation& rows) override {
    return create(sqlgen::to_sql(rows), algebra::width_of(rows));
  }

  types::Batch fetch(const algebra::Relation& rows) override {
    return connection_.fetch(sqlgen::to_sql(rows), algebra::width_of(rows));
  }

  [[nodiscard]] bool is_resident() const override { return resident_; }

  algebra::Relation attach(types::SharedColumns columns) override {
    if (!resident_) return Engine::attach(std::move(columns));
    algebra::StoredTable table{.width = columns.size(), .size = columns.front()->size()};
    table.name = residents_->add(std::move(columns));
    return owning(std::move(table), [residents = residents_](const algebra::StoredTable& gone) {
      residents->remove(gone.name);
    });
  }

  types::SharedColumns columns_of(const algebra::Relation& rows, std::optional<std::size_t> key) override {
    const auto* table = std::get_if<std::shared_ptr<const algebra::StoredTable>>(&rows->form);
    types::SharedColumns* own = table == nullptr ? nullptr : residents_->find((*table)->name);
    if (own == nullptr) return Engine::columns_of(rows, key);
    if (key) {
      // The table is the same bag in any order, so the old columns can go.
      types::SharedColumns clustered = *own;
      types::cluster(clustered, *key, threads_);
      *own = std::move(clustered);
    }
    return *own;
  }

  types::Batch fetch_sorted(const algebra::Relation& rows, std::size_t width, std::size_t most) override {
    types::Batch batch = fetch(algebra::at_most(rows, most));
    if (!types::is_word(batch.columns.front().type()))
      return fetch(algebra::sorted(attach(types::share(std::move(batch))), width));
    types::sort_rows(batch, width, threads_);
    return batch;
  }

  void interrupt() override { duckdb_interrupt(connection_.get()); }

 private:
  algebra::Relation create(const std::string& select, std::size_t width) {
    if (unused_->tables >= UnusedTables::kTables || unused_->rows >= UnusedTables::kRows) {
      connection_.run(unused_->statements);
      *unused_ = {};
    }
    std::string name = fmt::format("t{}", ++tables_made_);
    const auto size = static_cast<std::size_t>(
        connection_.fetch(fmt::format("CREATE TABLE {} AS {}", name, select), 1).columns[0].words()[0]);
    return owning({std::move(name), width, size}, [unused = unused_](const algebra::StoredTable& gone) {
      unused->statements += fmt::format("DROP TABLE IF EXISTS {};", gone.name);
      unused->tables += 1;
      unused->rows += gone.size;
    });
  }

  const base::Budget* budget_;
  unsigned threads_;
  bool resident_;
  ScratchFolder scratch_;
  std::shared_ptr<ResidentTables> residents_ = std::make_shared<ResidentTables>();
  SourceScan scan_;
  DuckDbConnection connection_;
  std::shared_ptr<UnusedTables> unused_ = std::make_shared<UnusedTables>();
  std::size_t tables_made_ = 0;
};

}  // namespace

std::unique_ptr<Engine> open_duckdb(const EngineOptions& options, const base::Budget& budget) {
  return std::make_unique<DuckDbEngine>(options, budget);
}

}  // namespace credence::engine
