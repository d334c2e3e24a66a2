#include "answer/answers.h"

#include <algorithm>

#include "algebra/preparation.h"
#include "algebra/transform.h"
#include "answer/page.h"
#include "answer/ranges.h"
#include "repair/enumerate/solution.h"

namespace credence::answer {
namespace {

// Sorting is needed anyway, and brings an answer's derivations together without the grouping and joining
// that `merge` does. It moves every derivation, so it gives way if they outnumber the tables' rows by much.
std::optional<AnswerRows> sorted_derivations(const Context& context, const lineage::Traced& traced,
                                             const algebra::Query& query) {
  std::size_t most = 1000;
  for (const catalog::TableId table : algebra::peer_tables(query.body))
    most += 2 * algebra::stored_rows(context.tables->at(table).possible);
  types::Batch batch = context.engine->fetch_sorted(traced.rows, traced.width(), most);
  if (batch.size == most) return std::nullopt;
  return AnswerRows{std::move(batch), false};
}

AnswerRows evaluate(const Context& context, Reasoner& reasoner, const algebra::Query& query,
                    bool wants_possible, base::Shortcuts shortcuts) {
  const auto timer = context.space->budget().time(base::Stage::Evaluate);
  engine::Engine& engine = *context.engine;
  if (shortcuts.has(base::Shortcut::AgreeingRivals)) reasoner.tracer.restrict_to(algebra::roots_of(query));
  if (query.grouping) {
    const bool all_possible = wants_possible || !query.grouping->shows_keys || Layout(query).rank_keys > 0;
    lineage::Fetched groups = group_ranges(reasoner, query, *query.grouping, all_possible);
    return {engine.fetch(arranged(reasoner.formulas.upload(std::move(groups.rows), groups.lineages), query))};
  }
  const lineage::Traced traced = reasoner.tracer.trace(query.body);
  if (std::optional<AnswerRows> sorted = shortcuts.has(base::Shortcut::SortedDerivations)
                                             ? sorted_derivations(context, traced, query)
                                             : std::nullopt)
    return std::move(*sorted);
  return {engine.fetch(arranged(query.is_bag ? traced : reasoner.formulas.merge(traced), query))};
}

types::Cells labels_for(std::size_t rows, std::span<const std::uint32_t> certain) {
  types::Cells labels({TypeKind::Text});
  for (std::uint32_t row = 0; row < rows; ++row)
    labels.push_text(std::ranges::binary_search(certain, row) ? "certain" : "disputed");
  return labels;
}

Answers find_answers(const Context& context, const algebra::Query& query, const QueryOptions& options,
                     base::Shortcuts shortcuts) {
  // Key joins are a plain query, in which there is nothing to take apart.
  const bool traces_all =
      !shortcuts.has(base::Shortcut::PlainSubqueries) && !shortcuts.has(base::Shortcut::KeyJoins);
  Reasoner reasoner(context, {query.counts_rows, traces_all});
  AnswerRows found = evaluate(context, reasoner, query, options.answers != Certainty::Certain, shortcuts);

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

Answers on_one_solution(const Context& context, const algebra::Query& query) {
  const auto timer = context.space->budget().time(base::Stage::Evaluate);
  repair::Solution solution(*context.space, context.space->circuit(), repair::kTrue);
  std::map<catalog::TableId, algebra::Relation> tables;
  for (const catalog::TableId id : algebra::peer_tables(query.body)) {
    ground::RepairedTable table = context.tables->at(id);
    if (!table.disputed.empty())
      table.settled =
          table.rows_where(*context.engine, [&](repair::Literal row) { return solution.holds(row); });
    tables[id] = table.as_counted().settled;
  }
  const algebra::Relation body =
      algebra::with_tables(query.body, [&](catalog::TableId id) { return tables.at(id); });
  // Rules, and a query without columns, give each answer once.
  return {.rows = types::make_rows(
              context.engine->fetch(as_plain_query(query.is_bag ? body : algebra::distinct(body), query)),
              query.names),
          .one_solution = true};
}

Answers answer_on(const Context& context, const algebra::Query& query, const QueryOptions& options,
                  base::Shortcuts shortcuts) {
  if (options.answers == Certainty::Solution) return on_one_solution(context, query);
  try {
    return find_answers(context, query, options, shortcuts);
  } catch (const engine::EngineFault&) {
    // DuckDB fails to plan some outer joins inside correlated subqueries. The general method leaves it none.
    if (!shortcuts.has(base::Shortcut::PlainSubqueries)) throw;
    return find_answers(context, query, options, shortcuts.without(base::Shortcut::PlainSubqueries));
  }
}

}  // namespace

Answers answer_query(const Context& context, const algebra::Query& query, const QueryOptions& options,
                     base::Shortcuts shortcuts) {
  try {
    return answer_on(context, query, options, shortcuts);
  } catch (const Error& error) {
    // An engine may try a condition on a row before it finds that no solution has the row.
    if (!engine::is_fault_of_value(error)) throw;
    ground::RepairedTables tables = *context.tables;
    bool is_stored_anew = false;
    for (const catalog::TableId id : algebra::peer_tables(query.body)) {
      ground::RepairedTable& table = tables.at(id);
      if (!table.resident.empty() ||
          std::holds_alternative<std::shared_ptr<const algebra::StoredTable>>(table.settled->form))
        continue;
      const bool all_are_copies = table.copies == table.settled;
      table.possible = context.engine->keep(table.possible);
      table.settled = context.engine->keep(table.settled);
      if (all_are_copies) table.copies = table.settled;
      is_stored_anew = true;
    }
    if (!is_stored_anew) throw;
    return answer_on({context.engine, context.space, &tables}, query, options, shortcuts);
  }
}

}  // namespace credence::answer
