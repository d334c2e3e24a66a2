#include "answer/answers.h"

#include <algorithm>
#include <numeric>

#include "algebra/transform.h"
#include "answer/ranges.h"
#include "base/assert.h"
#include "types/cell.h"

namespace credence::answer {
namespace {

// In place of a literal, for a row of a bag that some solutions have and some do not.
constexpr repair::Literal kDisputedCopy = 0;

// The query's outputs and then the literal, in the order in which they are shown.
algebra::Relation arranged(const algebra::Relation& found, const algebra::Query& query) {
  algebra::Range answer = query.answer;
  answer.relation = found;
  algebra::Select computed{.from = {answer}, .outputs = query.outputs};
  const std::size_t shown = query.outputs.size();
  computed.outputs.push_back(answer.columns().back());
  std::vector<std::pair<std::size_t, algebra::Direction>> order;
  for (const algebra::SortKey& key : query.order) {
    order.emplace_back(computed.outputs.size(), key.direction);
    computed.outputs.push_back(key.expr);
  }
  algebra::Relation rows = algebra::relation(computed);
  if (query.grouping && !query.grouping->shows_keys) {
    // Of the groups that give the same row, a certain one stands for all.
    computed.outputs.push_back(
        algebra::call(algebra::Op::NotEqual, {answer.columns().back(), algebra::integer(repair::kTrue)}));
    auto certain_first = order;
    certain_first.insert(certain_first.begin(), {computed.outputs.size() - 1, {}});
    std::vector<std::size_t> outputs(shown);
    std::iota(outputs.begin(), outputs.end(), 0);
    rows = algebra::first_of_each(algebra::relation(std::move(computed)), outputs, certain_first);
  }
  algebra::Select sorted;
  const algebra::Range row = sorted.add(rows);
  sorted.outputs = row.columns(shown + 1);
  for (const auto& [column, direction] : order) sorted.order_by.push_back({row[column], direction});
  for (const algebra::Expr& output : row.columns(shown)) sorted.order_by.push_back({output});
  if (query.is_bag) sorted.order_by.push_back({row[shown], {.descending = true}});
  return algebra::relation(std::move(sorted));
}

// Rows in the order in which they are shown. A run of equal outputs is the derivations of one answer.
struct AnswerRows {
  types::Batch batch;
  std::size_t width = 0;  // Literals follow.
  bool one_each = true;
  bool traced = true;  // The literals are the tracer's, and not yet the circuit's.
};

// Sorting is needed anyway, and brings an answer's derivations together without the grouping and joining
// that `merge` does. It moves every derivation, so it gives way if they outnumber the tables' rows by much.
std::optional<AnswerRows> sorted_derivations(const Context& context, const lineage::Traced& traced,
                                             const algebra::Query& query) {
  std::size_t most = 1000;
  for (const catalog::TableId table : algebra::peer_tables(query.body))
    most += 2 * algebra::stored_rows(context.tables->at(table).possible);
  types::Batch batch = context.engine->fetch_sorted(traced.rows, traced.width(), most);
  if (batch.size == most) return std::nullopt;
  return AnswerRows{std::move(batch), traced.width(), false};
}

// Counts each answer's derivations as a range. The least count gives certain rows, and the rest disputed
// ones.
types::Batch repeated_answers(const Context& context, Reasoner& reasoner, const algebra::Query& query,
                              bool wants_possible) {
  const std::size_t width = algebra::width_of(query.body);
  const algebra::Grouping counting{width + 1,
                                   {{algebra::Aggregate::Kind::Count, false, {TypeKind::Integer}}}};
  // The first constant is a key, for a query of no columns.
  const types::Batch groups =
      group_ranges(context, reasoner,
                   algebra::extended(algebra::extended(query.body, algebra::integer(1)), algebra::integer(1)),
                   counting, wants_possible);

  std::vector<std::uint32_t> rows;
  types::Cells literals({TypeKind::Integer});
  for (std::uint32_t group = 0; group < groups.size; ++group) {
    const auto literal = static_cast<repair::Literal>(groups.columns.back().words()[group]);
    const std::int64_t least =
        reasoner.decider.is_certain(literal) ? groups.columns[width + 1].words()[group] : 0;
    const std::int64_t most =
        reasoner.decider.is_possible(literal) ? groups.columns[width + 2].words()[group] : 0;
    for (std::int64_t i = 0; i < (wants_possible ? most : least); ++i) {
      context.space->budget().check();
      rows.push_back(group);
      literals.push_word(i < least ? repair::kTrue : kDisputedCopy);
    }
  }
  types::Batch repeated;
  for (const types::Cells& cells : std::span(groups.columns).first(width))
    repeated.columns.push_back(cells.gather(rows));
  repeated.columns.push_back(std::move(literals));
  repeated.size = rows.size();
  return repeated;
}

AnswerRows evaluate(const Context& context, Reasoner& reasoner, const algebra::Query& query,
                    bool wants_possible, bool counts_disputed, bool sorts) {
  const auto timer = context.space->budget().time(base::Stage::Evaluate);
  engine::Engine& engine = *context.engine;
  if (query.is_bag) {
    const types::Batch repeated =
        repeated_answers(context, reasoner, query, wants_possible || counts_disputed);
    return {engine.fetch(arranged(engine.upload(repeated), query)), query.outputs.size(), true, false};
  }
  if (query.grouping) {
    const types::Batch groups = group_ranges(context, reasoner, query.body, *query.grouping,
                                             wants_possible || !query.grouping->shows_keys);
    return {engine.fetch(arranged(engine.upload(groups), query)), query.outputs.size(), true, false};
  }
  const lineage::Traced traced = reasoner.tracer.trace(query.body);
  if (std::optional<AnswerRows> sorted = sorts ? sorted_derivations(context, traced, query) : std::nullopt)
    return std::move(*sorted);
  return {engine.fetch(arranged(reasoner.tracer.merge(traced).rows, query)), query.outputs.size()};
}

// Walks the answers, giving the lineage of each.
class Lineages {
 public:
  Lineages(const AnswerRows& found, Reasoner& reasoner)
      : found_(&found),
        reasoner_(&reasoner),
        literals_(std::span(found.batch.columns).subspan(found.width)) {}

  [[nodiscard]] std::uint32_t row() const { return row_; }
  [[nodiscard]] bool done() const { return row_ == found_->batch.size; }

  repair::Literal next() {
    const std::uint32_t first = row_++;
    if (!found_->traced) return static_cast<repair::Literal>(literals_.front().words()[first]);
    bool settled = is_settled(first);
    for (; !found_->one_each && !done() && repeats(first); ++row_) settled = settled || is_settled(row_);
    if (settled) return repair::kTrue;
    derivations_.clear();
    for (std::uint32_t each = first; each < row_; ++each)
      derivations_.push_back(reasoner_->tracer.lineage(literals_, each));
    return reasoner_->circuit.any_of(derivations_);
  }

 private:
  [[nodiscard]] bool is_settled(std::uint32_t at) const {
    return std::ranges::all_of(literals_,
                               [&](const types::Cells& cells) { return cells.words()[at] == repair::kTrue; });
  }

  [[nodiscard]] bool repeats(std::uint32_t first) const {
    return std::ranges::all_of(
        std::span(found_->batch.columns).first(found_->width),
        [&](const types::Cells& cells) { return types::is_same({&cells, first}, {&cells, row_}); });
  }

  const AnswerRows* found_;
  Reasoner* reasoner_;
  std::span<const types::Cells> literals_;
  std::uint32_t row_ = 0;
  std::vector<repair::Literal> derivations_;
};

types::Cells labels_for(std::size_t rows, std::span<const std::uint32_t> certain) {
  types::Cells labels({TypeKind::Text});
  for (std::uint32_t row = 0; row < rows; ++row)
    labels.push_text(std::ranges::binary_search(certain, row) ? "certain" : "disputed");
  return labels;
}

struct Verdict {
  bool is_certain = false;
  bool is_possible = false;
};

// What is not asked is left false.
Verdict decide(repair::Decider& decider, repair::Literal lineage, bool asks_certain, bool asks_possible) {
  const bool is_certain = asks_certain && decider.is_certain(lineage);
  base::expect(!base::asserts_thoroughly() || !is_certain || decider.is_possible(lineage),
               "a certain answer is possible");
  return {is_certain, is_certain || (asks_possible && decider.is_possible(lineage))};
}

Answers find_answers(const Context& context, const algebra::Query& query, const QueryOptions& options,
                     base::Shortcuts shortcuts) {
  // Key joins are a plain query, in which there is nothing to take apart.
  const bool traces_all =
      !shortcuts.has(base::Shortcut::PlainSubqueries) && !shortcuts.has(base::Shortcut::KeyJoins);
  Reasoner reasoner(context, {query.counts_rows, traces_all});
  const bool wants_possible = options.answers != Certainty::Certain;
  const bool labels = options.answers == Certainty::Labelled;
  const bool tells_apart = labels || options.count_disputed;
  AnswerRows found = evaluate(context, reasoner, query, wants_possible, options.count_disputed,
                              shortcuts.has(base::Shortcut::SortedDerivations));

  context.space->budget().meter().counts().derivations += found.batch.size;
  const auto timer = context.space->budget().time(base::Stage::Decide);
  std::vector<std::uint32_t> picked;
  std::vector<std::uint32_t> certain;
  std::size_t disputed = 0;
  std::int64_t to_skip = query.offset;
  for (Lineages lineages(found, reasoner); !lineages.done();) {
    const bool is_full = query.limit && std::ssize(picked) >= *query.limit;
    if (is_full && !options.count_disputed) break;
    const std::uint32_t row = lineages.row();
    const repair::Literal lineage = lineages.next();
    const auto [is_certain, is_possible] = query.is_bag && lineage == kDisputedCopy ? Verdict{false, true} : decide(reasoner.decider, lineage, !wants_possible || tells_apart, wants_possible || tells_apart);
const bool is_shown = (wants_possible ? is_possible : is_certain) && !is_full && to_skip-- <= 0;
    
    if (is_shown) picked.push_back(row);
    if (is_shown && is_certain && labels) certain.push_back(row);
    if (is_possible && !is_certain && (is_shown || !wants_possible)) ++disputed;
  }
  auto batch = std::make_shared<types::Batch>(std::move(found.batch));
  batch->columns.resize(found.width, types::Cells({}));
  std::vector<std::string> names = query.names;
  if (labels) {
    batch->columns.push_back(labels_for(batch->size, certain));
    names.emplace_back("certainty");
  }
  return {types::make_rows(std::move(batch), names, std::move(picked)),
          options.count_disputed ? std::optional(disputed) : std::nullopt, query.ranges};
}

}  // namespace

Answers answer_query(const Context& context, const algebra::Query& query, const QueryOptions& options,
                     base::Shortcuts shortcuts) {
  try {
    return find_answers(context, query, options, shortcuts);
  } catch (const engine::EngineFault&) {
    // DuckDB fails to plan some outer joins inside correlated subqueries. The general method leaves it none.
    if (!shortcuts.has(base::Shortcut::PlainSubqueries)) throw;
    return find_answers(context, query, options, shortcuts.without(base::Shortcut::PlainSubqueries));
  }
}

}  // namespace credence::answer
