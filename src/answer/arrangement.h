// Puts the rows of a query's body in the order in which its answers are shown.
#pragma once

#include "algebra/query.h"
#include "lineage/formulas.h"

namespace credence::answer {

// Where the columns of the arranged rows are. The outputs come first, and the literals last.
struct Layout {
  explicit Layout(const algebra::Query& query);

  std::size_t width = 0;
  // If a LIMIT or OFFSET cuts an order: how many sort keys follow, as they are at the earliest and then at
  // the latest.
  std::size_t rank_keys = 0;
  // Whether the rows of one answer may lie apart. Then a column follows that numbers the answers from 1.
  bool is_scattered = false;

  [[nodiscard]] std::size_t earliest() const { return width; }
  [[nodiscard]] std::size_t latest() const { return width + rank_keys; }
  [[nodiscard]] std::size_t number() const { return width + (2 * rank_keys); }
  [[nodiscard]] std::size_t literals() const { return number() + (is_scattered ? 1 : 0); }
};

// `found` has the rows that `query.answer` stands for.
algebra::Relation arranged(const lineage::Traced& found, const algebra::Query& query);

// The query as an ordinary database would run it on these rows of its body.
algebra::Relation as_plain_query(const algebra::Relation& body, const algebra::Query& query);

}  // namespace credence::answer
