#include "answer/answers.h"

#include <algorithm>
#include <numeric>

#include "answer/ranges.h"

namespace credence::answer {
namespace {

// The query's outputs and then the literal, in the order in which they are shown.
model::Relation arranged(const model::Relation& candidates, const model::Query& query) {
  model::Range answer = query.answer;
  answer.relation = candidates;
  model::Select computed{.from = {answer}, .outputs = query.outputs};
  const std::size_t shown = query.outputs.size();
  computed.outputs.push_back(answer.columns().back());
  std::vector<std::pair<std::size_t, model::Direction>> order;
  for (const model::SortKey& key : query.order) {
    order.emplace_back(computed.outputs.size(), key.direction);
    computed.outputs.push_back(key.expr);
  }
  model::Relation rows = model::relation(computed);
  if (query.grouping && !query.grouping->shows_keys) {
    // Of the groups that give the same row, a certain one stands for all.
    computed.outputs.push_back(
        model::call(model::Op::NotEqual, {answer.columns().back(), model::integer(repair::kTrue)}));
    auto certain_first = order;
    certain_first.insert(certain_first.begin(), {computed.outputs.size() - 1, {}});
    std::vector<std::size_t> outputs(shown);
    std::iota(outputs.begin(), outputs.end(), 0);
    rows = model::first_of_each(model::relation(std::move(computed)), outputs, certain_first);
  }
  model::Select sorted;
  const model::Range row = sorted.add(rows);
  sorted.outputs = row.columns(shown + 1);
  for (const auto& [column, direction] : order) sorted.order_by.push_back({row[column], direction});
  for (const model::Expr& output : row.columns(shown)) sorted.order_by.push_back({output});
  return model::relation(std::move(sorted));
}

// Adds the column that says which of the picked rows are certain.
void add_labels(model::Batch& batch, std::span<const std::uint32_t> certain) {
  model::Cells labels({TypeKind::Text});
  for (std::uint32_t row = 0; row < batch.size; ++row)
    labels.push_text(std::ranges::binary_search(certain, row) ? "certain" : "disputed");
  batch.columns.back() = std::move(labels);
}

}  // namespace

Answers answer_query(const Context& context, const model::Query& query, const QueryOptions& options) {
  Reasoner reasoner(context, query.counts_rows);
  const bool wants_possible = options.answers != Certainty::Certain;
  const bool labels = options.answers == Certainty::Labelled;
  const model::Relation candidates =
      query.grouping ? context.engine->upload(group_ranges(context, reasoner, query.body, *query.grouping,
                                                           wants_possible || !query.grouping->shows_keys))
                     : reasoner.tracer.merge(reasoner.tracer.trace(query.body)).rows;
  auto batch = std::make_shared<model::Batch>(context.engine->fetch(arranged(candidates, query)));

  std::vector<std::uint32_t> picked;
  std::vector<std::uint32_t> certain;
  std::size_t disputed = 0;
  std::int64_t to_skip = query.offset;
  for (std::uint32_t row = 0; row < batch->size; ++row) {
    const bool is_full = query.limit && std::ssize(picked) >= *query.limit;
    if (is_full && !options.count_disputed) break;
    const std::int64_t stored = batch->columns.back().words()[row];
    const repair::Literal lineage =
        query.grouping ? static_cast<repair::Literal>(stored) : reasoner.tracer.literal(stored);
    const bool is_certain =
        (!wants_possible || labels || options.count_disputed) && reasoner.judge.is_certain(lineage);
    const bool is_possible =
        is_certain || ((wants_possible || options.count_disputed) && reasoner.judge.is_possible(lineage));
    const bool is_shown = (wants_possible ? is_possible : is_certain) && !is_full && to_skip-- <= 0;
    if (is_shown) picked.push_back(row);
    if (is_shown && is_certain && labels) certain.push_back(row);
    if (is_possible && !is_certain && (is_shown || !wants_possible)) ++disputed;
  }
  std::vector<std::string> names = query.names;
  if (labels) {
    add_labels(*batch, certain);
    names.emplace_back("certainty");
  }
  return {model::make_rows(std::move(batch), names, std::move(picked)),
          options.count_disputed ? std::optional(disputed) : std::nullopt};
}

}  // namespace credence::answer
