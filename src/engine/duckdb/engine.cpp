// The embedded engine: DuckDB in memory, cut off from files, the network and extensions.

#include "engine/engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "credence/error.h"
#include "engine/duckdb/connection.h"
#include "engine/duckdb/functions.h"
#include "engine/duckdb/resident.h"
#include "engine/duckdb/scan.h"
#include "engine/duckdb/scratch_folder.h"
#include "engine/unused_tables.h"
#include "sqlgen/sql_text.h"
#include "types/arrange.h"
#include "types/cell.h"

namespace credence::engine {
namespace {

std::map<std::string, std::string> settings_for(const EngineOptions& options, const ScratchFolder& scratch) {
  std::map<std::string, std::string> settings{{"preserve_insertion_order", "false"},
                                              {"temp_directory", scratch.path()}};
  if (options.threads > 0) settings["threads"] = std::to_string(options.threads);
  if (options.memory_limit) {
    // The rest is for the solver, the results and the program itself.
    settings["memory_limit"] = fmt::format("{}B", *options.memory_limit / 2);
    // DuckDB's allocator keeps freed pages for a while, and they count against the limit. So it returns them
    // before each allocation of more than a few blocks. Doing so for every block is much slower.
    settings["allocator_bulk_deallocation_flush_threshold"] = "1MB";
  }
  return settings;
}

struct DuckDbBackend final : Backend {
  explicit DuckDbBackend(const EngineOptions& options)
      : threads(options.threads_in_use()),
        resident(options.resident),
        database(open_duckdb(settings_for(options, scratch))) {
    const base::Budget unlimited;
    DuckDbConnection connection(database, unlimited);
    scans.register_with(connection.get());
    residents->register_with(connection.get());
    register_emulated_functions(connection.get());
    // Only when set on an open database does this make an exception for the temporary folder.
    connection.run("SET GLOBAL enable_external_access = false");
  }

  std::unique_ptr<Engine> connect(const base::Budget& budget) override;

  unsigned threads;
  bool resident;
  ScratchFolder scratch;
  // A table may outlive the backend, and tells these two when it goes.
  std::shared_ptr<ResidentTables> residents = std::make_shared<ResidentTables>();
  std::shared_ptr<UnusedTables> unused = std::make_shared<UnusedTables>();
  SourceScans scans;
  std::atomic<std::size_t> tables_made = 0;
  std::shared_ptr<const DuckDb> database;
};

class DuckDbEngine final : public Engine {
 public:
  DuckDbEngine(DuckDbBackend& backend, const base::Budget& budget)
      : backend_(&backend), budget_(&budget), connection_(backend.database, budget) {}

  algebra::Relation load(RowSource& source) override {
    if (backend_->resident) return attach(types::share(read_all(source, backend_->threads, *budget_)));
    algebra::Relation loaded;
    backend_->scans.read(source, [&](const std::string& from) {
      loaded = create("SELECT * FROM " + from, source.types().size());
    });
    return loaded;
  }

  algebra::Relation store(const algebra::Relation& rows) override {
    return create(sqlgen::to_sql(rows), algebra::width_of(rows));
  }

  types::Batch fetch(const algebra::Relation& rows) override {
    return connection_.fetch(sqlgen::to_sql(rows), algebra::width_of(rows));
  }

  algebra::Relation attach(types::SharedColumns columns) override {
    return backend_->resident ? add_resident({std::move(columns)}) : Engine::attach(std::move(columns));
  }

  algebra::Relation attach_present(types::SharedColumns columns, std::int64_t absent) override {
    return backend_->resident ? add_resident({std::move(columns), absent})
                              : Engine::attach_present(std::move(columns), absent);
  }

  types::SharedColumns columns_of(const algebra::Relation& rows, std::optional<std::size_t> key) override {
    const auto* table = std::get_if<std::shared_ptr<const algebra::StoredTable>>(&rows->form);
    if (table == nullptr) return Engine::columns_of(rows, key);
    auto [own, absent] = backend_->residents->find((*table)->name);
    if (own.empty() || absent) return Engine::columns_of(rows, key);
    if (key) {
      // The table is the same bag in any order, so the old columns can go.
      types::cluster(own, *key, backend_->threads);
      backend_->residents->reorder((*table)->name, own);
    }
    return std::move(own);
  }

  types::Batch fetch_sorted(const algebra::Relation& rows, std::size_t width, std::size_t most) override {
    types::Batch batch = fetch(algebra::at_most(rows, most));
    if (!types::is_word(batch.columns.front().type()))
      return fetch(algebra::sorted(attach(types::share(std::move(batch))), width));
    types::sort_rows(batch, width, backend_->threads);
    return batch;
  }

  void interrupt() override { duckdb_interrupt(connection_.get()); }

 private:
  algebra::Relation add_resident(ResidentTables::Table rows) {
    algebra::StoredTable table{.width = rows.columns.size(), .size = rows.columns.front()->size()};
    if (rows.absent)
      table.size -= static_cast<std::size_t>(std::ranges::count(rows.columns.back()->words(), *rows.absent));
    table.name = backend_->residents->add(std::move(rows));
    return owning(std::move(table), [residents = backend_->residents](const algebra::StoredTable& gone) {
      residents->remove(gone.name);
    });
  }

  void drop_unused_tables() {
    constexpr std::size_t kManyTables = 64;
    constexpr std::size_t kManyRows = 100'000;
    const std::string statements = backend_->unused->take(kManyTables, kManyRows);
    try {
      if (!statements.empty()) connection_.run(statements);
    } catch (const Error&) {
      backend_->unused->put_back(statements);
      throw;
    }
  }

  algebra::Relation create(const std::string& select, std::size_t width) {
    drop_unused_tables();
    std::string name = fmt::format("t{}", ++backend_->tables_made);
    Result made = connection_.run(fmt::format("CREATE TABLE {} AS {}", name, select));
    const auto size = static_cast<std::size_t>(duckdb_value_int64(made.address(), 0, 0));
    return owning({std::move(name), width, size},
                  [unused = backend_->unused](const algebra::StoredTable& gone) { unused->add(gone); });
  }

  DuckDbBackend* backend_;
  const base::Budget* budget_;
  DuckDbConnection connection_;
};

std::unique_ptr<Engine> DuckDbBackend::connect(const base::Budget& budget) {
  return std::make_unique<DuckDbEngine>(*this, budget);
}

}  // namespace

std::unique_ptr<Backend> open_duckdb_backend(const EngineOptions& options) {
  return std::make_unique<DuckDbBackend>(options);
}

}  // namespace credence::engine
