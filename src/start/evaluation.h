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

}  // namespace credence::start
