#include <fmt/core.h>

#include <algorithm>

#include "algebra/transform.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

// PostgreSQL's FRAMEOPTION bits. The bit for the end of a frame is the next above that for its start.
constexpr unsigned kHasFrame = 0x1;
constexpr unsigned kRows = 0x4;
constexpr unsigned kGroups = 0x8;
constexpr unsigned kAtCurrentRow = 0x200;
constexpr unsigned kPreceding = 0x800;
constexpr unsigned kExcludeCurrentRow = 0x8000;
constexpr unsigned kExcludeGroup = 0x10000;
constexpr unsigned kExcludeTies = 0x20000;

}  // namespace

algebra::Direction Translator::direction(const PgQuery__SortBy& node) {
  if (node.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_USING)
    refuse(at(node.location), "ORDER BY ... USING", "write ASC or DESC");
  const bool descending = node.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_DESC;
  if (node.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_DEFAULT) return {descending, descending};
  return {descending, node.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_FIRST};
}

algebra::Frame Translator::frame(const PgQuery__WindowDef& node) {
  const auto options = static_cast<unsigned>(node.frame_options);
  const auto end = [&](const Node* offset, unsigned side) -> std::optional<std::int64_t> {
    if (offset == nullptr) return (options & (kAtCurrentRow << side)) != 0 ? std::optional(0) : std::nullopt;
    const std::optional<std::int64_t> count = row_count(*offset);
    if (!count) at(*offset).fail("a frame's offset cannot be null", "write a whole number");
    return (options & (kPreceding << side)) != 0 ? -*count : *count;
  };
  algebra::Frame made{.from = end(node.start_offset, 0), .to = end(node.end_offset, 1)};
  if ((options & kRows) != 0) made.unit = algebra::Frame::Unit::Rows;
  if ((options & kGroups) != 0) made.unit = algebra::Frame::Unit::Groups;
  if ((options & kExcludeCurrentRow) != 0) made.exclude = algebra::Frame::Exclude::CurrentRow;
  if ((options & kExcludeGroup) != 0) made.exclude = algebra::Frame::Exclude::Group;
  if ((options & kExcludeTies) != 0) made.exclude = algebra::Frame::Exclude::Ties;
  return made;
}

Translator::Window Translator::window(const PgQuery__WindowDef& node, Nodes named, const Level& level) {
  const bool is_definition =
      std::ranges::any_of(level.named_windows, [&](const Node* each) { return each->window_def == &node; });
  const std::string_view base = *node.name != '\0' && !is_definition ? node.name : node.refname;
  Window made;
  if (!base.empty()) {
    const auto found =
        std::ranges::find_if(named, [&](const Node* each) { return each->window_def->name == base; });
    if (found == named.end())
      at(node.location).fail(fmt::format("unknown window '{}'", base), "define it in a WINDOW clause");
    Level defining = level;
    defining.named_windows = {found, found + 1};
    made = window(*(*found)->window_def, {named.begin(), found}, defining);
  }
  if (!base.empty() && (node.n_partition_clause > 0 || (node.n_order_clause > 0 && !made.order.empty()))) {
    at(node.location)
        .fail(fmt::format("this overrides a clause of window '{}'", base), "write the window out");
  }
  for (const Node* each : Nodes(node.partition_clause, node.n_partition_clause))
    made.partition.push_back(expression(*each, level).expr);
  for (const Node* each : Nodes(node.order_clause, node.n_order_clause)) {
    const Typed key = expression(*each->sort_by->node, level);
    refuse_order_of_json(key.type, at(*each->sort_by->node));
    made.order.push_back({key.expr, direction(*each->sort_by)});
  }
  if ((static_cast<unsigned>(node.frame_options) & kHasFrame) != 0) made.frame = frame(node);
  return made;
}

void apply_windows(Stage& stage, algebra::Select& select, algebra::Exprs conditions) {
  const algebra::Rewriter pass_through{.on_expr = [&](const algebra::Expr& part) -> algebra::Expr {
    const auto* ref = std::get_if<algebra::ColumnRef>(&part->payload);
    const bool own = ref != nullptr &&
                     std::ranges::find(select.from, ref->range, &algebra::Range::id) != select.from.end();
    return own ? stage.emit(stage.feed(part)) : nullptr;
  }};
  algebra::Exprs outputs = select.outputs;
  for (algebra::Expr& output : outputs) output = pass_through(output);
  for (algebra::Expr& condition : conditions) condition = pass_through(condition);
  select.outputs = stage.inputs;
  stage.in.relation = algebra::relation(std::move(select));
  stage.out.relation = algebra::relation(
      algebra::Select{.from = {stage.in}, .outputs = stage.results, .construct = stage.construct});
  select = {.from = {stage.out}, .where = std::move(conditions), .outputs = std::move(outputs)};
}

}  // namespace credence::lang::sql
