// connectorx, through which polars and others read, asks about a query by wrapping it: it counts its rows,
// finds the ends of a column, and takes parts of it. It trusts that those fit the rows of the query itself,
// and pads with zeros where they do not. But a count around a query is a range over the solutions, and not
// the number of its answers. So the query is answered as it stands, and the wrapping is applied to those
// rows.

#pragma once

#include <optional>

#include "server/pg/result.h"
#include "server/pg/statements.h"

namespace credence::server::pg {

// By the names that it gives its subqueries, or by its own spelling of COPY.
bool comes_from_connectorx(const Statement& statement);

class Wrapping {
 public:
  // Nothing if the query has none. Throws on one that is not known.
  static std::optional<Wrapping> around(const Statement& query);

  [[nodiscard]] const Statement& inner() const { return inner_; }
  [[nodiscard]] Description applied_to(Description shape) const;
  [[nodiscard]] Result applied_to(const Result& result, Certainty answers) const;

 private:
  enum class Gives : std::uint8_t { Rows, Count, Ends };

  bool read_outputs(const std::string& text);
  bool read_bounds(const std::string& text);
  [[nodiscard]] std::size_t position_in(const std::vector<Column>& columns) const;
  [[nodiscard]] std::vector<std::size_t> rows_within_bounds(const Result& result) const;

  Statement inner_;
  Gives gives_ = Gives::Rows;
  std::string column_;
  std::optional<std::pair<std::int64_t, std::int64_t>> bounds_;  // From the first, and below the second.
};

}  // namespace credence::server::pg
