// Has the engine evaluate the system file's expressions on rows in memory, and finds the row on which one
// fails.

#pragma once

#include <functional>
#include <optional>

#include "engine/engine.h"
#include "start/variants.h"

namespace credence::start {

// The first of the rows on which `compute` fails by itself, if there is one. It is found by halving.
std::optional<Row> first_failing_row(
    engine::Engine& engine, const types::SharedColumns& rows,
    const std::function<algebra::Relation(const algebra::Relation&)>& compute);

// An expression failed on a variant of this stored row.
struct FailedOnRow : Error {
  FailedOnRow(const Error& cause, std::vector<Value> values)
      : Error(cause), row(std::make_shared<const std::vector<Value>>(std::move(values))) {}
  std::shared_ptr<const std::vector<Value>> row;
};

// A column for each expression, with a row for each bundle. The bundles have one value in each column that is
// read. With `as_stored` they are the numbers of stored rows. Throws FailedOnRow.
types::SharedColumns evaluate(engine::Engine& engine, const Variants& variants,
                              std::span<const Bundle> bundles, bool as_stored,
                              const algebra::Exprs& expressions);

// The value of one expression on some of the stored rows.
class RowValues {
 public:
  RowValues() = default;
  // The rows may repeat. Throws FailedOnRow.
  RowValues(engine::Engine& engine, const Variants& variants, std::span<const Row> rows,
            const algebra::Expr& expression);

  // Null if there is no expression, or no row.
  [[nodiscard]] const types::Cells* cells() const { return values_.get(); }
  [[nodiscard]] types::Cell operator[](Row row) const {
    return {values_.get(), places_ ? (*places_)[row] : row};
  }

 private:
  std::shared_ptr<const types::Cells> values_;
  std::shared_ptr<const std::vector<std::uint32_t>> places_;  // Null if the values are a stored column.
};

// For the values of a condition, which may be missing.
inline bool is_true(const RowValues& condition, Row row) {
  return condition.cells() != nullptr && !condition[row].is_null() && condition[row].word() != 0;
}

}  // namespace credence::start
