// Picks out, among a query's derivations, those of the answer that is to be explained.

#pragma once

#include "algebra/query.h"
#include "commands/common/facts.h"
#include "lineage/formulas.h"

namespace credence::commands {

// Throws unless there is a value of the right type for each column. `whose` leads up to their number, in the
// message.
Tuple parse_answer(const std::vector<std::optional<std::string>>& row, std::span<const Column> columns,
                   std::string_view whose);

// One answer of a query, or one group of an aggregate.
class Target {
 public:
  // `traced` is the query's body. Throws unless `row` has a value of the right type for each column.
  Target(engine::Engine& engine, const algebra::Query& query, const lineage::Traced& traced,
         const std::vector<std::optional<std::string>>& row);

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] const Tuple& values() const { return values_; }
  // The circuit's literal for each of its derivations in a tracing of the body.
  [[nodiscard]] std::vector<repair::Literal> derivations(lineage::Formulas& formulas,
                                                         const lineage::Traced& traced) const;

  // The distinct values that so many last columns have on those derivations.
  [[nodiscard]] types::Batch group_keys(const lineage::Traced& traced, std::size_t count) const;

 private:
  [[nodiscard]] algebra::Select over(const lineage::Traced& traced) const;

  engine::Engine* engine_;
  const algebra::Query* query_;
  algebra::Exprs outputs_;
  std::vector<Column> columns_;
  Tuple values_;
};

}  // namespace credence::commands
