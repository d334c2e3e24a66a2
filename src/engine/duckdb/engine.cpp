// The embedded engine: DuckDB in memory, cut off from the network, from extensions, and from all files but
// those that have a link in its temporary folder.

#include "engine/engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <mutex>

#include "algebra/transform.h"
#include "base/spill.h"
#include "credence/error.h"
#include "engine/duckdb/connection.h"
#include "engine/duckdb/functions.h"
#include "engine/duckdb/position_sets.h"
#include "engine/duckdb/resident.h"
#include "engine/duckdb/scan.h"
#include "engine/duckdb/scratch_folder.h"
#include "engine/duckdb/sinks.h"
#include "engine/duckdb/soft_limit.h"
#include "engine/unused_tables.h"
#include "sqlgen/sql_text.h"
#include "sqlgen/sql_words.h"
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
        has_memory_limit(options.memory_limit.has_value()),
        soft_limit(!has_memory_limit && !scratch.path().empty()),
        database(std::async(threads > 1 ? std::launch::async : std::launch::deferred,
                            [this, settings = settings_for(options, scratch)] { return open(settings); })) {}

  std::shared_ptr<const DuckDb> open(const std::map<std::string, std::string>& settings) {
    std::shared_ptr<const DuckDb> opened = open_duckdb(settings);
    const base::Budget unlimited;
    DuckDbConnection connection(opened, unlimited);
    scans.register_with(connection.get());
    sinks.register_with(connection.get());
    residents->register_with(connection.get());
    position_sets->register_with(connection.get());
    register_emulated_functions(connection.get());
    // Only when set on an open database does this make an exception for the temporary folder.
    connection.run("SET GLOBAL enable_external_access = false");
    return opened;
  }

  std::unique_ptr<Engine> connect(const base::Budget& budget) override;

  unsigned threads;
  bool resident;
  bool has_memory_limit;
  ScratchFolder scratch;
  SoftLimit soft_limit;
  std::atomic<bool> has_scans = false;
  // A table may outlive the backend, and tells these three when it goes.
  std::shared_ptr<PositionSets> position_sets = std::make_shared<PositionSets>();
  std::shared_ptr<ResidentTables> residents = std::make_shared<ResidentTables>();
  std::shared_ptr<UnusedTables> unused = std::make_shared<UnusedTables>();
  SourceScans scans;
  Sinks sinks;
  std::atomic<std::size_t> tables_made = 0;
  // DuckDB takes as long to start as a small file takes to read, so it starts while the sources are read.
  std::shared_future<std::shared_ptr<const DuckDb>> database;
};

class DuckDbEngine final : public Engine, public Scanner {
 public:
  DuckDbEngine(DuckDbBackend& backend, const base::Budget& budget) : backend_(&backend), budget_(&budget) {}

  algebra::Relation load(RowSource& source) override {
    if (backend_->resident) return attach(types::share(read_all(source, backend_->threads, *budget_)));
    algebra::Relation loaded;
    backend_->scans.read(source, [&](const std::string& from) {
      loaded = create("SELECT * FROM " + from, source.types().size());
    });
    return loaded;
  }

  algebra::Relation store(const algebra::Relation& rows) override {
    algebra::Relation stored;
    run(rows, [&](const std::string& sql) { stored = create(sql, algebra::width_of(rows)); });
    return stored;
  }

  types::Batch fetch(const algebra::Relation& rows) override {
    types::Batch batch;
    run(rows, [&](const std::string& sql) { batch = connection().fetch(sql, algebra::width_of(rows)); });
    return batch;
  }

  types::Batch fetch_result(const algebra::Relation& rows) override {
    if (!backend_->has_scans && !backend_->has_memory_limit) return fetch(rows);
    types::Batch batch;
    run(rows, [&](const std::string& sql) {
      const base::Spilling spilling(backend_->scratch.path());
      Result result = connection().stream(sql);
      batch = DuckDbConnection::shape_of(result, algebra::width_of(rows));
      for (bool more = true; more;) more = connection().read_some(result, batch);
    });
    return batch;
  }

  algebra::Relation attach(types::SharedColumns columns) override {
    return backend_->resident ? add_resident({std::move(columns)}) : Engine::attach(std::move(columns));
  }

  algebra::Relation attach_present(types::SharedColumns columns, std::int64_t absent) override {
    return backend_->resident ? add_resident({std::move(columns), absent})
                              : Engine::attach_present(std::move(columns), absent);
  }

  types::SharedColumns resident_columns(const algebra::Relation& rows) override {
    const auto* table = std::get_if<std::shared_ptr<const algebra::StoredTable>>(&rows->form);
    if (table == nullptr) return {};
    auto [own, absent] = backend_->residents->find((*table)->name);
    return absent ? types::SharedColumns() : std::move(own);
  }

  types::SharedColumns columns_of(const algebra::Relation& rows, std::optional<std::size_t> key) override {
    types::SharedColumns own = resident_columns(rows);
    if (own.empty()) return Engine::columns_of(rows, key);
    if (key) {
      // The table is the same bag in any order, so the old columns can go.
      types::cluster(own, *key, backend_->threads);
      backend_->residents->reorder(std::get<std::shared_ptr<const algebra::StoredTable>>(rows->form)->name,
                                   own);
    }
    return own;
  }

  types::Batch fetch_sorted(const algebra::Relation& rows, std::size_t width, std::size_t most) override {
    types::Batch batch = fetch(algebra::at_most(rows, most));
    if (!types::is_word(batch.columns.front().type()))
      return fetch(algebra::sorted(attach(types::share(std::move(batch))), width));
    types::sort_rows(batch, width, backend_->threads);
    return batch;
  }

  void interrupt() override {
    const std::scoped_lock lock(connecting_);
    if (connection_) duckdb_interrupt(connection_->get());
  }

  // DuckDB would take a path with a wildcard for a pattern.
  Scanner* scanner() override {
    const std::string& path = backend_->scratch.path();
    return path.empty() || path.find_first_of("*?[") != std::string::npos ? nullptr : this;
  }

  [[nodiscard]] const std::string& folder() const override {
    backend_->has_scans = true;
    return backend_->scratch.path();
  }

  Staged stage(RowSource& source, const std::string& path) override {
    backend_->scans.read(source,
                         [&](const std::string& from) { write_parquet("SELECT * FROM " + from, path); });
    return describe_staged(path, source.types().size());
  }

  Staged stage(const algebra::Relation& rows, const std::string& path) override {
    run(rows, [&](const std::string& sql) { write_parquet(sql, path); });
    return describe_staged(path, algebra::width_of(rows));
  }

  algebra::Relation among(const algebra::Relation& scan, const Positions& positions, bool inside) override {
    const auto& whole = *std::get<std::shared_ptr<const algebra::StoredTable>>(scan->form);
    if (!inside && positions.empty()) return scan;
    const std::int64_t set = backend_->position_sets->add(positions);
    algebra::StoredTable part = whole;
    part.name = fmt::format("(SELECT * FROM {} WHERE {}{})", whole.name, inside ? "" : "NOT ",
                            PositionSets::contains(set, sqlgen::column_name(whole.width - 1)));
    part.size = inside ? positions.size() : whole.size - positions.size();
    return owning(std::move(part), [scan, set, sets = backend_->position_sets](
                                       const algebra::StoredTable& /*gone*/) { sets->remove(set); });
  }

  void for_each_batch(const algebra::Relation& rows,
                      const std::function<void(const types::Batch&)>& use) override {
    run_once(algebra::scans_in(rows), [&] {
      backend_->sinks.drain(sqlgen::to_sql(rows), algebra::width_of(rows), use,
                            [&](const std::string& sql) { connection().run(sql); });
    });
  }

 private:
  DuckDbConnection& connection() {
    const std::shared_ptr<const DuckDb>& database = backend_->database.get();
    const std::scoped_lock lock(connecting_);
    return connection_ ? *connection_ : connection_.emplace(database, *budget_);
  }

  // No result is passed on unless the files behind it are still as they were.
  static void run_once(const std::set<const algebra::StoredTable*>& scans,
                       const std::function<void()>& statement) {
    try {
      statement();
    } catch (const Error& error) {
      for (const algebra::StoredTable* scan : scans) scan->check_files(&error);
      throw;
    }
    for (const algebra::StoredTable* scan : scans) scan->check_files(nullptr);
  }

  void run(const algebra::Relation& rows, const std::function<void(const std::string&)>& statement) {
    const std::string sql = sqlgen::to_sql(rows);
    const auto scans =
        backend_->has_scans ? algebra::scans_in(rows) : std::set<const algebra::StoredTable*>();
    for (const algebra::StoredTable* scan : scans) {
      if (scan->size >= SoftLimit::kFromRows) backend_->soft_limit.impose(scan->size, connection());
    }
    while (true) {
      const bool is_limited = backend_->soft_limit.is_imposed();
      try {
        run_once(scans, [&] { statement(sql); });
        return;
      } catch (const Error& error) {
        if (!is_limited || error.code() != ErrorCode::MemoryLimit) throw;
        backend_->soft_limit.raise(connection());
      }
    }
  }

  // The path may be a link, which a temporary file would replace.
  void write_parquet(const std::string& select, const std::string& path) {
    connection().run(
        fmt::format("COPY ({}) TO {} (FORMAT parquet, USE_TMP_FILE false, WRITE_BLOOM_FILTER false, "
                    "DICTIONARY_SIZE_LIMIT 4096, ROW_GROUP_SIZE 65536)",
                    select, sqlgen::quote_text(path)));
  }

  Staged describe_staged(const std::string& path, std::size_t width) {
    const types::Batch found =
        connection().fetch(fmt::format("SELECT column_id, CAST(sum(row_group_num_rows) AS BIGINT), "
                                       "bool_and(coalesce(stats_null_count, 1) = 0) "
                                       "FROM parquet_metadata({}) GROUP BY 1",
                                       sqlgen::quote_text(path)),
                           3);
    Staged staged{0, std::vector(width, true)};
    for (std::size_t i = 0; i < found.size; ++i) {
      staged.rows = static_cast<std::size_t>(found.columns[1].words()[i]);
      staged.filled.at(static_cast<std::size_t>(found.columns[0].words()[i])) =
          found.columns[2].words()[i] != 0;
    }
    return staged;
  }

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
      if (!statements.empty()) connection().run(statements);
    } catch (const Error&) {
      backend_->unused->put_back(statements);
      throw;
    }
  }

  algebra::Relation create(const std::string& select, std::size_t width) {
    drop_unused_tables();
    std::string name = fmt::format("t{}", ++backend_->tables_made);
    Result made = connection().run(fmt::format("CREATE TABLE {} AS {}", name, select));
    const auto size = static_cast<std::size_t>(duckdb_value_int64(made.address(), 0, 0));
    return owning({std::move(name), width, size},
                  [unused = backend_->unused](const algebra::StoredTable& gone) { unused->add(gone); });
  }

  DuckDbBackend* backend_;
  const base::Budget* budget_;
  std::mutex connecting_;
  std::optional<DuckDbConnection> connection_;
};

std::unique_ptr<Engine> DuckDbBackend::connect(const base::Budget& budget) {
  return std::make_unique<DuckDbEngine>(*this, budget);
}

}  // namespace

std::unique_ptr<Backend> open_duckdb_backend(const EngineOptions& options) {
  return std::make_unique<DuckDbBackend>(options);
}

}  // namespace credence::engine
