#include "algebra/algebra.h"

#include <algorithm>
#include <atomic>

#include "algebra/transform.h"
#include "base/overloaded.h"
#include "types/value_text.h"

namespace credence::algebra {
namespace {

using Stored = std::shared_ptr<const StoredTable>;

std::uint64_t new_range_id() {
  static std::atomic<std::uint64_t> last = 0;
  return ++last;
}

Expr connect(Op op, Exprs conditions, bool if_none) {
  if (conditions.empty()) return constant(if_none);
  return conditions.size() == 1 ? conditions.front() : call(op, std::move(conditions));
}

// Saturates, since sharing can double a tree at each level.
void add_weight(std::size_t& sum, std::size_t more) {
  sum = std::min<std::size_t>(sum + more, std::size_t{1} << 40U);
}

Expr make_expr(ExprNode node) {
  for (const Expr& arg : node.args) add_weight(node.weight, arg->weight);
  if (const auto* rows = std::get_if<Relation>(&node.payload)) add_weight(node.weight, (*rows)->weight);
  return std::make_shared<ExprNode>(std::move(node));
}

Relation make_relation(RelationNode node) {
  for_each_part(
      node, [&](Expr& expr) { add_weight(node.weight, expr->weight); },
      [&](Relation& rows) { add_weight(node.weight, rows->weight); });
  return std::make_shared<RelationNode>(std::move(node));
}

Select everything(const Relation& rows) {
  Select select;
  select.outputs = select.add(rows).columns();
  return select;
}

}  // namespace

Range::Range(Relation rows) : id(new_range_id()), relation(std::move(rows)) {}

Expr Range::operator[](std::size_t index) const { return column({id, index}); }

Exprs Range::slice(std::size_t first, std::size_t count) const {
  Exprs list(count);
  for (std::size_t i = 0; i < count; ++i) list[i] = (*this)[first + i];
  return list;
}

Exprs Range::columns_at(const std::set<std::size_t>& positions) const {
  Exprs list;
  for (const std::size_t position : positions) list.push_back((*this)[position]);
  return list;
}

Exprs Range::columns(std::optional<std::size_t> count) const {
  return slice(0, count ? *count : width_of(relation));
}

Range Select::add(Relation rows) { return from.emplace_back(std::move(rows)); }

void Select::attach(Join join, Range range, Exprs on) {
  if (join == Join::Anti && known_empty(range.relation)) return;
  range.join = join;
  range.on.clear();
  std::ranges::move(on, std::back_inserter(join == Join::Inner ? where : range.on));
  from.push_back(std::move(range));
}

Expr column(ColumnRef ref) { return make_expr({Op::Column, {}, ref}); }

Expr constant(const Value& value) { return constant(value, types::type_of(value)); }

Expr constant(Value value, const Type& type) {
  return make_expr({Op::Constant, {}, Constant{std::move(value), type}});
}

Expr integer(std::int64_t number) { return constant(number); }

Expr call(Op op, Exprs args) { return make_expr({op, std::move(args), {}}); }

Expr call(Function function, Exprs args) {
  return make_expr({Op::Function, std::move(args), std::move(function)});
}

Expr call(std::string name, Exprs args) { return call(Function{.name = std::move(name)}, std::move(args)); }

Expr cast(Expr value, const Type& type, Op op) { return make_expr({op, {std::move(value)}, type}); }

Expr scalar(Relation rows) { return make_expr({Op::Scalar, {}, std::move(rows)}); }

Expr exists(Relation rows) { return make_expr({Op::Exists, {}, std::move(rows)}); }

Expr all_of(Exprs conditions) { return connect(Op::And, std::move(conditions), true); }

Expr any_of(Exprs conditions) { return connect(Op::Or, std::move(conditions), false); }

Exprs same(std::span<const Expr> left, std::span<const Expr> right) {
  Exprs conditions;
  for (std::size_t i = 0; i < left.size(); ++i) conditions.push_back(call(Op::Same, {left[i], right[i]}));
  return conditions;
}

Exprs concat(Exprs first, std::span<const Expr> second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Relation relation(Stored table) { return make_relation({std::move(table)}); }

Relation relation(PeerTable table) { return make_relation({table}); }

Relation relation(Select select) { return make_relation({std::move(select)}); }

Relation relation(WorkingTable table) { return make_relation({table}); }

Relation relation(Recursion recursion) { return make_relation({std::move(recursion)}); }

Relation union_all(std::vector<Relation> parts) {
  Relation first = parts.front();
  std::erase_if(parts, known_empty);
  if (parts.empty()) return first;
  if (parts.size() == 1) return parts.front();
  return make_relation({UnionAll{std::move(parts)}});
}

Relation project(const Relation& rows, std::span<const std::size_t> columns) {
  Select select;
  const Range range = select.add(rows);
  for (const std::size_t index : columns) select.outputs.push_back(range[index]);
  return relation(std::move(select));
}

Relation first_columns(const Relation& rows, std::size_t count) {
  Select select;
  select.outputs = select.add(rows).columns(count);
  return relation(std::move(select));
}

Relation distinct(const Relation& rows) {
  Select select = everything(rows);
  select.distinct = true;
  return relation(std::move(select));
}

Relation without(const Relation& rows, const Relation& others) {
  if (known_empty(others)) return rows;
  Select select = everything(rows);
  const Range other(others);
  select.attach(Join::Anti, other, same(other.columns(), select.outputs));
  return relation(std::move(select));
}

Relation at_most(const Relation& rows, std::size_t count) {
  Select select = everything(rows);
  select.limit = count;
  return relation(std::move(select));
}

Relation sorted(const Relation& rows, std::size_t count) {
  Select select = everything(rows);
  for (std::size_t i = 0; i < count; ++i) select.order_by.push_back({select.outputs[i]});
  return relation(std::move(select));
}

Relation numbered(const Relation& rows, std::size_t first) {
  Select select = everything(rows);
  select.outputs.push_back(
      call(Op::Add, {call(Op::RowNumber, select.outputs), integer(static_cast<std::int64_t>(first) - 1)}));
  return relation(std::move(select));
}

Relation first_of_each(const Relation& rows, std::span<const std::size_t> key,
                       std::span<const std::pair<std::size_t, Direction>> order,
                       const std::optional<Construct>& construct) {
  Select ranked = everything(rows);
  ranked.construct = construct;
  Function place{.name = "row_number", .partition = key.size(), .frame = Frame()};
  Exprs args;
  for (const std::size_t index : key) args.push_back(ranked.outputs[index]);
  for (const auto& [index, direction] : order) {
    args.push_back(ranked.outputs[index]);
    place.order.push_back(direction);
  }
  place.order.resize(order.size() + ranked.outputs.size());
  place.tie_breakers = ranked.outputs.size();
  ranked.outputs.push_back(call(std::move(place), concat(std::move(args), ranked.outputs)));
  Select first = everything(relation(std::move(ranked)));
  first.where = {call(Op::Equal, {first.outputs.back(), integer(1)})};
  first.outputs.pop_back();
  return relation(std::move(first));
}

Relation extended(const Relation& rows, Expr value) {
  Select select = everything(rows);
  select.outputs.push_back(std::move(value));
  return relation(std::move(select));
}

std::size_t width_of(const Relation& rows) {
  return std::visit(base::Overloaded{[](const Stored& table) { return table->width; },
                                     [](const PeerTable& table) { return table.width; },
                                     [](const WorkingTable& table) { return table.width; },
                                     [](const Recursion& recursion) { return recursion.table.width; },
                                     [](const Select& select) { return select.outputs.size(); },
                                     [](const UnionAll& all) { return width_of(all.parts.front()); }},
                    rows->form);
}

std::size_t stored_rows(const Relation& rows) {
  if (const auto* table = std::get_if<Stored>(&rows->form)) return (*table)->size;
  std::size_t count = 0;
  if (const auto* all = std::get_if<UnionAll>(&rows->form)) {
    for (const Relation& part : all->parts) count += stored_rows(part);
  } else if (const auto* select = std::get_if<Select>(&rows->form)) {
    for (const Range& range : select->from) count = std::max(count, stored_rows(range.relation));
  }
  return count;
}

bool known_empty(const Relation& rows) {
  if (const auto* table = std::get_if<Stored>(&rows->form)) return (*table)->size == 0;
  const auto* select = std::get_if<Select>(&rows->form);
  if (select == nullptr || (select->group_by && select->group_by->empty())) return false;
  return std::ranges::any_of(select->from, [](const Range& range) {
    return (range.join == Join::Inner || range.join == Join::Semi) && known_empty(range.relation);
  });
}

}  // namespace credence::algebra
