// Decides which rows a peer starts with, by applying a table's `tolerate`, `merge` and `prefer` clauses in
// their order. The repair then runs on those rows as on any others.

#pragma once

#include <map>
#include <span>
#include <vector>

#include "start/step.h"

namespace credence::start {

// A table after all its steps. It never changes.
struct Judged {
  Progress progress;
  // The stored rows that were never fetched, since they have no rival. Null if all were.
  algebra::Relation unrivalled;

  // The columns in which some bundle has several values.
  Columns tied;
};

// A step failed, by its number.
struct FailedStep : Error {
  FailedStep(const Error& cause, std::size_t number, std::shared_ptr<const std::vector<Value>> values)
      : Error(cause), step(number), row(std::move(values)) {}
  std::size_t step;
  std::shared_ptr<const std::vector<Value>> row;  // The stored row on which an expression failed, if one did.
};

bool reads_places(std::span<const Clause> steps);

// If the steps read places, each stored row is followed by its `_file` and its `_line`.
Judged judge(const algebra::Relation& stored, std::span<const Clause> steps, const Context& context);

}  // namespace credence::start
