// The database that runs the algebra: DuckDB inside this process, or a PostgreSQL server. Nothing above this
// folder knows which.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <set>

#include "algebra/algebra.h"
#include "base/budget.h"
#include "engine/row_source.h"
#include "engine/scanner.h"
#include "types/batch.h"

namespace credence::engine {

// One query's connection to the backend. The relations that it returns are stored tables that never change,
// and that any other connection may read.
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
  // Null if this engine cannot read files.
  virtual Scanner* scanner() { return nullptr; }
  // Like `fetch`, for rows that go to the user in their order. Many of them may be kept on disk.
  virtual types::Batch fetch_result(const algebra::Relation& rows) { return fetch(rows); }
  // Stops the running statement. Safe from any thread.
  virtual void interrupt() = 0;

  // A table over these columns.
  virtual algebra::Relation attach(types::SharedColumns columns);
  // The same, without the rows that have the word `absent` in the last column. No expression is tried on
  // them, as it may be on the rows that a condition rejects.
  virtual algebra::Relation attach_present(types::SharedColumns columns, std::int64_t absent);
  // The relation's columns, in a repeatable order of rows, and if possible clustered on `key`.
  virtual types::SharedColumns columns_of(const algebra::Relation& rows, std::optional<std::size_t> key);
  // Those of a table that is resident, as they lie. For any other relation there are none.
  virtual types::SharedColumns resident_columns(const algebra::Relation& /*rows*/) { return {}; }
  // At most `most` rows, sorted by the first `width` columns.
  virtual types::Batch fetch_sorted(const algebra::Relation& rows, std::size_t width, std::size_t most);

  // A part of the rows, with all that are the same as some wanted row in those columns. A join with the
  // wanted rows gives on it what it gives on the whole. Only a resident table is narrowed.
  algebra::Relation near(const algebra::Relation& rows, const algebra::Relation& wanted,
                         const std::set<std::size_t>& columns);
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
  // A connection string. Without one the backend is DuckDB.
  std::optional<std::string> postgres;
  // Whether tables stay in this process's own columns, to be shared without a copy. DuckDB's own tables can
  // spill.
  bool resident = true;
  bool groups_by_sorting = true;  // In PostgreSQL, where the key is no text.
  std::optional<std::uint64_t> memory_limit;
  unsigned threads = 0;  // With 0, one for each core.

  [[nodiscard]] unsigned threads_in_use() const;
};

// The database that all queries to one system share. Safe from any thread.
class Backend {
 public:
  virtual ~Backend() = default;

  // The backend must outlive the connection.
  virtual std::unique_ptr<Engine> connect(const base::Budget& budget) = 0;

  std::string caveat;  // A warning, if it is not the backend that was asked for.
};

// The connection string in a name such as `Options::engine` has, or nothing for DuckDB.
std::optional<std::string> postgres_named(const std::string& name);

std::unique_ptr<Backend> open_backend(const EngineOptions& options, const base::Budget& budget);
std::unique_ptr<Backend> open_postgres_backend(const EngineOptions& options, const base::Budget& budget);
std::unique_ptr<Backend> open_duckdb_backend(const EngineOptions& options);

// Whether it may have come from computing on a value, as by dividing by zero.
bool is_fault_of_value(const Error& error);

}  // namespace credence::engine
