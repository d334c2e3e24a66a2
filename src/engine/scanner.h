// What an engine can do for tables that stay in Parquet files.

#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "algebra/algebra.h"
#include "engine/row_source.h"

namespace credence::engine {

// Where a row is: the number of its file, and below that its own number in the file.
using Position = std::int64_t;
using Positions = std::vector<Position>;  // In ascending order, each once.

inline constexpr Position kRowsOfFile = Position{1} << 40U;

inline Position position_of(std::size_t file, std::size_t row) {
  return (static_cast<Position>(file) * kRowsOfFile) + static_cast<Position>(row);
}
inline std::size_t file_at(Position position) { return static_cast<std::size_t>(position / kRowsOfFile); }
inline std::size_t row_at(Position position) { return static_cast<std::size_t>(position % kRowsOfFile); }

// A Parquet file that the engine has written. Its columns are called as in all generated SQL.
struct Staged {
  std::size_t rows = 0;
  std::vector<bool> filled;  // For each column, whether it holds no null.
};

class Scanner {
 public:
  virtual ~Scanner() = default;

  // The only folder in which the engine may open files. A source's file gets a link there.
  [[nodiscard]] virtual const std::string& folder() const = 0;
  virtual Staged stage(RowSource& source, const std::string& path) = 0;
  virtual Staged stage(const algebra::Relation& rows, const std::string& path) = 0;
  // The rows of a scan whose last column is among the positions, or with `inside` false the other rows.
  virtual algebra::Relation among(const algebra::Relation& scan, const Positions& positions, bool inside) = 0;
  // Passes on the rows a few at a time, in any order and from several threads at once. `use` must not call
  // the engine.
  virtual void for_each_batch(const algebra::Relation& rows,
                              const std::function<void(const types::Batch&)>& use) = 0;
};

}  // namespace credence::engine
