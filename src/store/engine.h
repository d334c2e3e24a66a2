#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "model/algebra.h"
#include "model/batch.h"
#include "model/budget.h"
#include "store/row_source.h"

namespace credence::store {

// The engine failed on a statement that is valid.
struct PlannerFault : Error {
  using Error::Error;
};

// A database that runs the algebra. The relations it returns are stored tables that never change.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual model::Relation load(RowSource& source) = 0;
  virtual model::Relation store(const model::Relation& rows) = 0;
  virtual model::Batch fetch(const model::Relation& rows) = 0;
  // A PostgreSQL table as it stands in this engine's own database. Null if it must be loaded like any source.
  virtual model::Relation link(const std::string& /*conninfo*/, const std::string& /*table*/,
                               std::span<const Column> /*columns*/, const model::Warn& /*warn*/) {
    return nullptr;
  }
  // Stops the running statement. Safe from any thread.
  virtual void interrupt() = 0;

  // An engine that keeps tables in this process's memory can share them without a copy.
  [[nodiscard]] virtual bool is_resident() const { return false; }
  // A table over these columns.
  virtual model::Relation attach(model::SharedColumns columns);
  // The relation's columns, in a repeatable order of rows, and if possible clustered on `key`.
  virtual model::SharedColumns columns_of(const model::Relation& rows, std::optional<std::size_t> key);
  // At most `most` rows, sorted by the first `width` columns.
  virtual model::Batch fetch_sorted(const model::Relation& rows, std::size_t width, std::size_t most);

  model::Relation upload(const model::Batch& rows);
  std::size_t count(const model::Relation& rows);
  // Like `fetch` for a relation of integers, but runs no statement where it is known to be empty.
  model::Batch fetch_integers(const model::Relation& rows);
  // Like `store`, but leaves alone what is stored already or known to be empty.
  model::Relation keep(const model::Relation& rows);
};

// A stored table for which `release` is called once nothing refers to it.
model::Relation owning(model::StoredTable table,
                       const std::function<void(const model::StoredTable&)>& release);

// The number of rows of what `load`, `store` or `keep` returned.
std::size_t size_of(const model::Relation& stored);

struct EngineOptions {
  // With a limit, tables live in DuckDB, which can spill them. Without, they are resident.
  std::optional<std::uint64_t> memory_limit;
  unsigned threads = 0;
};

// `name` is as in `Options::engine`.
std::unique_ptr<Engine> open_engine(const std::string& name, const EngineOptions& options,
                                    const model::Budget& budget);
std::unique_ptr<Engine> open_postgres_engine(const std::string& conninfo, const model::Budget& budget);
std::unique_ptr<Engine> open_duckdb(const EngineOptions& options, const model::Budget& budget);

}  // namespace credence::store
