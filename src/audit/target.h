#pragma once

#include "audit/facts.h"
#include "ground/tracer.h"
#include "model/query.h"

namespace credence::audit {

// One answer of a query, or one group of an aggregate.
class Target {
 public:
  // `traced` is the query's body. Throws unless `row` has a value of the right type for each column.
  Target(store::Engine& engine, const model::Query& query, const ground::Traced& traced,
         const std::vector<std::optional<std::string>>& row);

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] const Tuple& values() const { return values_; }
  // The circuit's literal for each of its derivations in a tracing of the body.
  [[nodiscard]] std::vector<repair::Literal> derivations(ground::Tracer& tracer,
                                                         const ground::Traced& traced) const;

 private:
  [[nodiscard]] model::Select over(const ground::Traced& traced) const;

  store::Engine* engine_;
  const model::Query* query_;
  model::Exprs outputs_;
  std::vector<Column> columns_;
  Tuple values_;
};

}  // namespace credence::audit
