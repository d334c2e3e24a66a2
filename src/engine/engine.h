#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "algebra/algebra.h"
#include "base/budget.h"
#include "engine/row_source.h"
#include "types/batch.h"

namespace credence::engine {

// The engine failed on a statement that is valid.
struct PlannerFault : Error {
  using Error::Error;
};

// A database that runs the algebra. The relations it returns are stored tables that never change.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual algebra::Relation load(RowSource& source) = 0;
  virtual algebra::Relation store(const algebra::Relation& rows) = 0;
  virtual types::Batch fetch(const algebra::Relation& rows) = 0;
  // A PostgreSQL table as it stands in this engine's own database. Null if it must be loaded like any source.
  virtual algebra::Relation link(const std::string& /*conninfo*/, const std::string& /*table*/,
                                 std::span<const Column> /*columns*/, const base::Warn& /*warn*/) {
    return nullptr;
  }
  // Stops the running statement. Safe from any thread.
  virtual void interrupt() = 0;

  // An engine that keeps tables in this process's memory can share them without a copy.
  [[nodiscard]] virtual bool is_resident() const { return false; }
  // A table over these columns.
  virtual algebra::Relation attach(types::SharedColumns columns);
  // The relation's columns, in a repeatable order of rows, and if possible clustered on `key`.
  virtual types::SharedColumns columns_of(const algebra::Relation& rows, std::optional<std::size_t> key);
  // At most `most` rows, sorted by the first `width` columns.
  virtual types::Batch fetch_sorted(const algebra::Relation& rows, std::size_t width, std::size_t most);

  algebra::Relation upload(const types::Batch& rows);
  std::size_t count(const algebra::Relation& rows);
  // Like `fetch` for a relation of integers, but runs no statement where it is known to be empty.
  types::Batch fetch_integers(const algebra::Relation& rows);
  // Like `store`, but leaves alone what is stored already or known to be empty.
  algebra::Relation keep(const algebra::Relation& rows);
};

// A stored table for which `release` is called once nothing refers to it.
algebra::Relation owning(algebra::StoredTable table,
                         const std::function<void(const algebra::StoredTable&)>& release);

// The number of rows of what `load`, `store` or `keep` returned.
std::size_t size_of(const algebra::Relation& stored);

struct EngineOptions {
  // With a limit, tables live in DuckDB, which can spill them. Without, they are resident.
  std::optional<std::uint64_t> memory_limit;
  unsigned threads = 0;
};

// `name` is as in `Options::engine`.
std::unique_ptr<Engine> open_engine(const std::string& name, const EngineOptions& options,
                                    const base::Budget& budget);
std::unique_ptr<Engine> open_postgres_engine(const std::string& conninfo, const base::Budget& budget);
std::unique_ptr<Engine> open_duckdb(const EngineOptions& options, const base::Budget& budget);

}  // namespace credence::engine
