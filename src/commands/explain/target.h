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
  // `traced` is the query's body. Throws unless `row` has a value of the right type for each column, or for
  // each of the `named` ones.
  Target(engine::Engine& engine, const algebra::Query& query, const lineage::Traced& traced,
         const std::vector<std::optional<std::string>>& row,
         const std::optional<std::vector<std::string>>& named);

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] const Tuple& values() const { return values_; }
  // The circuit's literal for each of its derivations in a tracing of the body.
  [[nodiscard]] std::vector<repair::Literal> derivations(lineage::Formulas& formulas,
                                                         const lineage::Traced& traced) const;

  // The keys of the groups that have those derivations.
  [[nodiscard]] types::Batch group_keys(const lineage::Traced& traced) const;
  // The two ends of each range, if the row had them.
  [[nodiscard]] const std::vector<std::optional<std::string>>& ends() const { return ends_; }
  // From now on it stands for just those of its groups.
  void narrow_to(const types::Batch& keys) { groups_ = engine_->upload(keys); }

 private:
  [[nodiscard]] algebra::Select over(const lineage::Traced& traced) const;
  [[nodiscard]] algebra::Select matching(const lineage::Traced& traced) const;
  [[nodiscard]] algebra::Exprs keys_in(const algebra::Select& rows, const lineage::Traced& traced) const;

  engine::Engine* engine_;
  const algebra::Query* query_;
  algebra::Exprs outputs_;
  std::vector<Column> columns_;
  Tuple values_;
  std::vector<std::optional<std::string>> ends_;
  algebra::Relation groups_;  // Null unless it is narrowed.
};

}  // namespace credence::commands
