#include "algebra/places.h"

#include <algorithm>
#include <utility>

#include "algebra/calls.h"
#include "algebra/transform.h"

namespace credence::algebra {
namespace {

bool depends_on_ties(const Expr& output) { return is_window(output) && Call(output).function.tie_breakers; }

bool is_cut(const Select& select) { return select.construct && (select.limit || select.offset > 0); }

TieCheck check_for(const Select& select, Exprs keys, std::span<const SortKey> order,
                   std::size_t tie_breakers) {
  for (const SortKey& key : order.first(order.size() - tie_breakers)) keys.push_back(key.expr);
  std::erase_if(keys, std::not_fn(has_columns));
  const Relation ties = relation(Select{.from = select.from,
                                        .group_by = std::move(keys),
                                        .having = {call(Op::Greater, {call(Op::CountRows), integer(1)})},
                                        .outputs = {call(Op::CountRows)}});
  return {order.size() > tie_breakers, outer_columns(ties).empty() ? ties : nullptr};
}

// Places come in pairs of columns. A row that comes from no file has nulls.
Exprs padded(Exprs columns, std::size_t first_place, std::size_t width) {
  while (columns.size() < width)
    columns.push_back(
        constant(Null(), {(columns.size() - first_place) % 2 == 0 ? TypeKind::Text : TypeKind::Integer}));
  return columns;
}

void put_before_tie_breakers(std::span<const Expr> places, std::vector<SortKey>& order,
                             std::size_t& tie_breakers) {
  for (const Expr& place : places)
    order.insert(order.end() - static_cast<std::ptrdiff_t>(tie_breakers), {place});
  tie_breakers += places.size();
}

Expr with_places(Call window, const Exprs& places, const Range& input) {
  std::size_t tie_breakers = window.function.tie_breakers.value_or(0);
  if (tie_breakers == 0) {
    // More keys change which rows are peers. That does no harm only to the first value of a whole partition.
    const Frame frame = window.function.frame.value_or(Frame());
    if (window.function.name != "first_value" || frame.from || frame.to.value_or(0) < 0 ||
        frame.exclude != Frame::Exclude::Nothing)
      return window.expr();
    put_before_tie_breakers(input.columns(), window.order, tie_breakers);
  }
  put_before_tie_breakers(places, window.order, tie_breakers);
  window.function.tie_breakers = tie_breakers;
  return window.expr();
}

class Placer {
 public:
  explicit Placer(const std::function<Relation(const PeerTable&)>& table) : table_(&table) {}

  // With `passes_on`, the result has the places of its rows as further columns.
  Relation placed(const Relation& rows, bool passes_on) {
    Relation& known = known_[{rows, passes_on}];
    if (!known) known = place(rows, passes_on);
    return known;
  }

 private:
  Relation place(const Relation& rows, bool passes_on) {
    if (const auto* select = std::get_if<Select>(&rows->form)) return place_select(*select, passes_on);
    std::vector<Relation> parts;
    if (const auto* table = std::get_if<PeerTable>(&rows->form)) {
      parts = {(*table_)(*table)};
    } else if (const auto* all = std::get_if<UnionAll>(&rows->form)) {
      for (const Relation& part : all->parts) parts.push_back(placed(part, passes_on));
    } else {
      RelationNode node = *rows;
      for_each_part(node, {}, [&](Relation& part) { part = placed(part, false); });
      return std::make_shared<RelationNode>(std::move(node));
    }
    const std::size_t width = passes_on ? width_of(std::ranges::max(parts, {}, width_of)) : width_of(rows);
    for (Relation& part : parts) {
      Select fitted;
      fitted.outputs =
          padded(fitted.add(part).columns(std::min(width, width_of(part))), width_of(rows), width);
      if (width_of(part) != width) part = relation(std::move(fitted));
    }
    return parts.size() == 1 ? parts.front() : union_all(std::move(parts));
  }

  Relation place_select(Select select, bool passes_on) {
    const Rewriter subqueries{.on_relation = [&](const Relation& part) { return placed(part, false); }};
    for_each_expr(select, [&](Expr& expr) { expr = subqueries(expr); });
    passes_on = passes_on && !select.group_by && !select.distinct;
    const bool wants_places =
        passes_on || is_cut(select) || std::ranges::any_of(select.outputs, depends_on_ties);
    Exprs places;
    for (Range& range : select.from) {
      const std::size_t width = width_of(range.relation);
      range.relation =
          placed(range.relation, wants_places && (range.join == Join::Inner || range.join == Join::Left));
      places = concat(std::move(places), range.slice(width, width_of(range.relation) - width));
      if (!range.nulls.empty()) range.nulls = padded(range.nulls, width, width_of(range.relation));
    }
    for (Expr& output : select.outputs) {
      if (depends_on_ties(output)) output = with_places(Call(output), places, select.from.front());
    }
    if (is_cut(select)) put_before_tie_breakers(places, select.order_by, select.tie_breakers);
    if (passes_on) select.outputs = concat(std::move(select.outputs), places);
    return relation(std::move(select));
  }

  const std::function<Relation(const PeerTable&)>* table_;
  std::map<std::pair<Relation, bool>, Relation> known_;
};

}  // namespace

Relation with_origins(const Relation& rows) {
  Relation unplaced = extended(rows, constant(Null(), {TypeKind::Integer}));
  if (const auto* table = std::get_if<PeerTable>(&rows->form))
    return relation(PeerTable{table->table, table->width + 1});
  if (const auto* all = std::get_if<UnionAll>(&rows->form)) {
    std::vector<Relation> parts;
    for (const Relation& part : all->parts) parts.push_back(with_origins(part));
    return union_all(std::move(parts));
  }
  const auto* written = std::get_if<Select>(&rows->form);
  if (written == nullptr || written->group_by ||
      (written->distinct && (!written->order_by.empty() || written->limit || written->offset > 0)))
    return unplaced;
  Select select = *written;
  const auto gives_rows = [](const Range& range) {
    return (range.join == Join::Inner || range.join == Join::Left) && !peer_tables(range.relation).empty();
  };
  if (std::ranges::count_if(select.from, gives_rows) != 1) return unplaced;
  Range& range = *std::ranges::find_if(select.from, gives_rows);
  select.outputs.push_back(column({range.id, width_of(range.relation)}));
  range.relation = with_origins(range.relation);
  if (!range.nulls.empty()) range.nulls.push_back(constant(Null(), {TypeKind::Integer}));
  if (!std::exchange(select.distinct, false)) return relation(std::move(select));
  // Of equal rows, the first lends its place.
  Select firsts;
  const Range row = firsts.add(relation(std::move(select)));
  firsts.outputs = firsts.group_by.emplace(row.columns(width_of(rows)));
  firsts.outputs.push_back(call(Op::Min, {row[width_of(rows)]}));
  return relation(std::move(firsts));
}

std::vector<TieCheck> tie_checks(const Relation& rows) {
  std::vector<TieCheck> checks;
  has_part(rows, [&](const Relation& part) {
    const auto* select = std::get_if<Select>(&part->form);
    if (select == nullptr) return false;
    if (is_cut(*select)) checks.push_back(check_for(*select, {}, select->order_by, select->tie_breakers));
    for (const Expr& output : select->outputs) {
      if (!depends_on_ties(output)) continue;
      const Call window(output);
      checks.push_back(
          check_for(*select, window.partition, window.order, window.function.tie_breakers.value_or(0)));
    }
    return false;
  });
  // The step of a recursion cannot run alone either.
  for (TieCheck& check : checks) {
    if (check.ties && has_part(check.ties, [](const Relation& part) {
          return std::holds_alternative<WorkingTable>(part->form);
        }))
      check.ties = nullptr;
  }
  return checks;
}

Relation with_unordered_ties_closed(const Relation& rows) {
  std::map<Relation, Relation> done;
  return rebuild(rows, done, [](const Relation& /*old*/, RelationNode node) -> Relation {
    if (auto* select = std::get_if<Select>(&node.form)) {
      if (select->tie_breakers == select->order_by.size()) select->tie_breakers = 0;
      for (Expr& output : select->outputs) {
        if (!depends_on_ties(output)) continue;
        Call window(output);
        if (window.function.tie_breakers == window.order.size()) window.function.tie_breakers.reset();
        output = window.expr();
      }
    }
    return std::make_shared<RelationNode>(std::move(node));
  });
}

Relation with_ties_broken_by_places(const Relation& rows,
                                    const std::function<Relation(const PeerTable&)>& table) {
  return Placer(table).placed(rows, false);
}

}  // namespace credence::algebra
