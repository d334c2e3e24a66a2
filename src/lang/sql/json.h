// PostgreSQL's operators and functions on JSON. A text that is not cast is taken as `jsonb`.

#pragma once

#include "lang/sql/level.h"

namespace credence::lang::sql {

// One of the two types must be JSON.
Typed cast_json(const Typed& value, const SqlType& type, const base::Span& span);

// These return nothing for a name that is not theirs.
std::optional<Typed> apply_json_operator(const std::string& symbol, const Typed& left, const Typed& right,
                                         const base::Span& span);
std::optional<Typed> apply_json_function(const std::string& name, const std::vector<Typed>& args,
                                         const base::Span& span);

// A function such as jsonb_array_elements, which gives a row for each part of a value.
class JsonParts {
 public:
  static bool knows(const std::string& name);

  JsonParts(const std::string& name, const std::vector<Typed>& args, const base::Span& span);

  // The checked value, and how many rows it gives.
  [[nodiscard]] const Typed& whole() const { return whole_; }
  [[nodiscard]] Typed count() const;
  // The columns for the part with that number, from 0.
  [[nodiscard]] std::vector<Field> row(const algebra::Expr& whole, const algebra::Expr& number) const;

 private:
  std::string name_;
  std::string action_;  // The name without its first word.
  Typed whole_;
};

}  // namespace credence::lang::sql
