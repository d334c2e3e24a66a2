#include "answer/answers.h"

#include <algorithm>

#include "algebra/preparation.h"
#include "algebra/transform.h"
#include "answer/flagged.h"
#include "answer/one_solution.h"
#include "answer/page.h"
#include "answer/ranges.h"
#include "answer/report_rows.h"
#include "types/cell.h"

namespace credence::answer {
namespace {

bool mostly_repeats(const types::Batch& sorted) {
  std::size_t repeats = 0;
  for (std::uint32_t row = 1; row < sorted.size; ++row) {
    repeats += static_cast<std::size_t>(std::ranges::all_of(sorted.columns, [&](const types::Cells& column) {
      return types::is_same({&column, row - 1}, {&column, row});
    }));
  }
  return repeats * 4 > sorted.size;
}

// Sorting is needed anyway, and brings an answer's derivations together without the grouping and joining
// that `merge` does. It moves every derivation, so it gives way if they outnumber the tables' rows by much.
std::optional<AnswerRows> sorted_derivations(const Context& context, const lineage::Traced& traced,
                                             const algebra::Query& query) {
  std::size_t most = base::threshold(1000, 1);
  const bool scans = !algebra::scans_in(traced.rows).empty();
  for (const catalog::TableId table : algebra::peer_tables(query.body))
    most += 2 * algebra::stored_rows(context.tables->at(table).possible);
  if (scans) most = std::min(most, base::threshold(200'000, 4));
  types::Batch batch = context.engine->fetch_sorted(traced.rows, traced.width(), most);
  if (batch.size < most) return AnswerRows{std::move(batch), false};
  if (!scans) return std::nullopt;
  // Of rows that stay in their files, few derivations are disputed, and the engine can sort the many on disk.
  // Grouping wide rows before that takes it much memory, which is of no use where few of them repeat.
  const algebra::Relation rows = mostly_repeats(batch) ? algebra::distinct(traced.rows) : traced.rows;
  batch = {};
  return AnswerRows{context.engine->fetch_result(algebra::sorted(rows, traced.width())), false};
}

AnswerRows evaluate(const Context& context, Reasoner& reasoner, const algebra::Query& query,
                    bool wants_possible) {
  engine::Engine& engine = *context.engine;
  if (query.grouping) {
    const bool all_possible = wants_possible || !query.grouping->shows_keys || Layout(query).rank_keys > 0;
    lineage::Fetched groups = group_ranges(reasoner, query, *query.grouping, all_possible);
    return {engine.fetch(arranged(reasoner.formulas.upload(std::move(groups.rows), groups.lineages), query))};
  }
  const lineage::Traced traced = reasoner.tracer.trace(query.body);
  if (std::optional<AnswerRows> sorted = context.space->take(
          base::Shortcut::SortedDerivations, [&] { return sorted_derivations(context, traced, query); }))
    return std::move(*sorted);
  return {engine.fetch_result(arranged(query.is_bag ? traced : reasoner.formulas.merge(traced), query))};
}

types::Cells labels_for(std::size_t rows, std::span<const std::uint32_t> certain) {
  types::Cells labels({TypeKind::Text});
  for (std::uint32_t row = 0; row < rows; ++row)
    labels.push_text(std::ranges::binary_search(certain, row) ? "certain" : "disputed");
  return labels;
}

Answers find_answers(const Context& context, const algebra::Query& query, const QueryOptions& options) {
  const auto evaluating = context.space->budget().time(base::Stage::Evaluate);
  Reasoner reasoner(context, query);
  AnswerRows found = evaluate(context, reasoner, query, options.answers != Certainty::Certain);

  context.space->budget().meter().counts().derivations += found.batch.size;
  const auto timer = context.space->budget().time(base::Stage::Decide);
  Page page = page_of(found, query, options, reasoner);
  if (query.possible) {
    const algebra::Relation possible = algebra::distinct(reasoner.tracer.trace(query.possible).rows);
    page.more_possible =
        context.engine->count(algebra::at_most(possible, found.batch.size + 1)) > found.batch.size;
  }
  auto batch = std::make_shared<types::Batch>(std::move(found.batch));
  batch->columns.resize(query.outputs.size(), types::Cells({}));
  std::vector<std::string> names = query.names;
  if (options.answers == Certainty::Labelled) {
    batch->columns.push_back(labels_for(batch->size, page.certain));
    names.emplace_back("certainty");
  }
  return {.rows = types::make_rows(std::move(batch), names, std::move(page.rows)),
          .disputed = options.count_disputed ? std::optional(page.disputed) : std::nullopt,
          .ranges = query.ranges,
          .more_possible = page.more_possible,
          .more_could_rank = page.more_could_rank,
          .is_cut = page.is_cut};
}

}  // namespace

Answers answer_query(const Context& context, const algebra::Query& query, const QueryOptions& options) {
  if (query.report && query.report->is_flagged) return flagged_rows(context, query);
  if (query.report) return report_of(context, query, options.ranges.effort);
  if (options.answers != Certainty::Solution) return find_answers(context, query, options);
  return {.rows = types::make_rows(on_one_solution(context, query), query.names), .one_solution = true};
}

}  // namespace credence::answer
