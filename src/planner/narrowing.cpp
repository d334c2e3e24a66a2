#include "planner/narrowing.h"

#include <algorithm>

#include "algebra/transform.h"
#include "ground/shapes/shapes.h"

namespace credence::planner {

namespace {

using algebra::Op;

bool cannot_fail(const algebra::Expr& expr) {
  static const std::set<Op> safe{Op::Column, Op::Constant, Op::And,       Op::Or,      Op::Not,
                                 Op::IsTrue, Op::IsNull,   Op::IsNotNull, Op::Equal,   Op::NotEqual,
                                 Op::Same,   Op::Less,     Op::LessEqual, Op::Greater, Op::GreaterEqual,
                                 Op::In,     Op::Align};
  if (!safe.contains(expr->op)) return false;
  // An operand of a comparison is aligned, and not widened, if its number might not fit.
  const auto is_safe_operand = [&](const algebra::Expr& operand) {
    const bool is_compared = expr->op != Op::Align && expr->op != Op::IsNull && expr->op != Op::IsNotNull;
    return cannot_fail(operand->op == Op::Widen && is_compared ? operand->args.front() : operand);
  };
  return std::ranges::all_of(expr->args, is_safe_operand);
}

void add_conjuncts(const algebra::Expr& condition, algebra::Exprs& conjuncts) {
  if (condition->op != Op::And) conjuncts.push_back(condition);
  for (const algebra::Expr& part : condition->op == Op::And ? condition->args : algebra::Exprs())
    add_conjuncts(part, conjuncts);
}

// The select's conditions on that range alone, over slots.
algebra::Exprs conditions_on(const algebra::Select& select, const algebra::Range& range) {
  algebra::Exprs conjuncts;
  for (const algebra::Expr& each : range.join == algebra::Join::Inner ? select.where : range.on)
    add_conjuncts(each, conjuncts);
  std::erase_if(conjuncts, [&](const algebra::Expr& each) {
    return !cannot_fail(each) || !algebra::has_columns(each) ||
           std::ranges::any_of(algebra::columns_in(each),
                               [&](const algebra::ColumnRef& column) { return column.range != range.id; });
  });
  const algebra::Rewriter to_slots{.on_expr = [](const algebra::Expr& part) {
    const auto* column = std::get_if<algebra::ColumnRef>(&part->payload);
    return column == nullptr ? nullptr : algebra::slot(column->index);
  }};
  for (algebra::Expr& each : conjuncts) each = to_slots(each);
  return conjuncts;
}

// For each use of each table.
using Uses = std::map<catalog::TableId, std::vector<algebra::Exprs>>;

void add_ranges(const algebra::Select& select, Uses& uses) {
  for (const algebra::Range& range : select.from) {
    if (const auto* named = std::get_if<algebra::PeerTable>(&range.relation->form))
      uses[named->table].push_back(conditions_on(select, range));
  }
}

void add_uses(const algebra::Relation& root, Uses& uses) {
  const auto named = [](const algebra::Relation& rows) {
    return std::get_if<algebra::PeerTable>(&rows->form);
  };
  if (named(root) != nullptr) uses[named(root)->table].emplace_back();
  algebra::has_part(root, [&](const algebra::Relation& part) {
    algebra::RelationNode node = *part;
    const auto* select = std::get_if<algebra::Select>(&node.form);
    if (select != nullptr) add_ranges(*select, uses);
    const auto add_bare = [&](const algebra::Relation& rows) {
      if (named(rows) != nullptr) uses[named(rows)->table].emplace_back();
    };
    const auto look_inside = [&](algebra::Expr& expr) {
      algebra::contains(expr, [&](const algebra::Expr& each) {
        if (const auto* rows = std::get_if<algebra::Relation>(&each->payload)) add_bare(*rows);
        return false;
      });
    };
    algebra::for_each_part(node, look_inside, [&](algebra::Relation& rows) {
      if (select == nullptr) add_bare(rows);
    });
    return false;
  });
}

Uses uses_in(const algebra::Query& query) {
  std::vector<algebra::Relation> roots{query.body, query.possible,
                                       query.report ? query.report->plain : nullptr};
  if (query.grouping) {
    roots.push_back(query.grouping->members);
    for (const algebra::RangeColumn& range : query.grouping->ranges)
      roots.insert(roots.end(), {range.values, range.divisions_by_zero});
  }
  Uses uses;
  for (const algebra::Relation& root : roots) {
    if (root) add_uses(root, uses);
  }
  return uses;
}

// That some use takes the row, by those of its conditions that read only these columns. Null if one has none.
algebra::Expr filter_of(std::span<const algebra::Exprs> uses, const std::optional<ground::Columns>& columns) {
  algebra::Exprs options;
  for (algebra::Exprs conditions : uses) {
    std::erase_if(conditions, [&](const algebra::Expr& each) {
      return columns && !std::ranges::includes(*columns, algebra::slots_in(each));
    });
    if (conditions.empty()) return nullptr;
    const algebra::Expr option = algebra::all_of(std::move(conditions));
    if (std::ranges::none_of(options,
                             [&](const algebra::Expr& other) { return algebra::alike(option, other); }))
      options.push_back(option);
  }
  return algebra::any_of(std::move(options));
}

// Null unless the table's blocks are repaired alone, and nothing but the query reads them.
const catalog::KeyRule* sole_rule(Catalog& catalog, const Plan& plan, const Holding& holding) {
  if (!holding.objection.empty() || holding.tables.size() != 1 || holding.blocks.size() != 1 ||
      !holding.references.empty())
    return nullptr;
  const bool is_shared = std::ranges::any_of(plan.groups, [&](const GroupPlan& each) {
    const Group& group = catalog.needs().group(each.id);
    return group.peer != plan.peer && group.tables.contains(*holding.tables.begin());
  });
  const auto has_rule = [&](catalog::ConstraintId id) { return catalog.checked(id).rule.has_value(); };
  const std::optional<catalog::KeyRule>& rule = catalog.checked(holding.blocks.front().origin).rule;
  const bool is_plain = rule && !rule->right && !rule->period_is_filled && rule->key->plain_columns() &&
                        rule->key->nulls_distinct;
  return is_plain && !is_shared && std::ranges::count_if(holding.constraints, has_rule) == 1 ? &*rule
                                                                                             : nullptr;
}

void narrow_rows(const catalog::KeyRule& rule, std::span<const algebra::Exprs> uses, Narrowing& narrowing) {
  narrowing.key_filter = filter_of(uses, rule.key->reads());
  narrowing.filter = rule.changes_values() ? narrowing.key_filter : filter_of(uses, std::nullopt);
  for (const algebra::Expr& each : uses.front()) {
    const ground::Columns read = algebra::slots_in(each);
    if (!narrowing.filter && read.size() == 1) narrowing.filter = filter_of(uses, read);
  }
}

// Without a merge, a vote is for a whole row.
std::optional<ground::Columns> columns_needed(const catalog::KeyRule& rule, const Demand& demand,
                                              catalog::TableId table) {
  if (!rule.is_primary || !demand.columns || !demand.columns->contains(table)) return std::nullopt;
  ground::Columns read = demand.columns->at(table);
  read.merge(rule.key->reads());
  for (const catalog::Preference& item : rule.preferences) {
    if (item.is_majority && !rule.merges) return std::nullopt;
    read.insert(item.columns.begin(), item.columns.end());
  }
  return read;
}

}  // namespace

void choose_narrowing(Catalog& catalog, const Request& request, Plan& plan) {
  using enum base::Shortcut;
  if (!plan.query) return;
  QueryPlan& method = *plan.query;
  Demand& demand = method.demand;
  for (const GroupPlan& group : plan.groups)
    demand.left_out.insert(group.left_out.constraints.begin(), group.left_out.constraints.end());
  const Uses uses = uses_in(method.query);
  for (const auto& [table, own] : uses) {
    if (const algebra::Expr filter = filter_of(own, std::nullopt)) demand.filters[table] = filter;
  }
  // A server holds the contested rows once, for all queries, and an explanation shows rows that fail a
  // filter.
  if (catalog.is_long_lived() || request.purpose == Purpose::Explanation) return;
  const bool shows_solution = request.purpose == Purpose::OneSolution || request.ranges != nullptr;
  bool narrows_rows = false;
  bool narrows_columns = false;
  for (const auto& [table, own] : uses) {
    if (!catalog.is_large(table) ||
        std::ranges::any_of(plan.groups, [](const GroupPlan& each) { return each.fault.has_value(); }))
      continue;
    const Holding holding = plan_holding(catalog, table, demand);
    Narrowing& narrowing = demand.narrowed[table];
    narrowing.counts_rows = method.query.counts_rows || demand.counted.contains(table) || shows_solution;
    const catalog::KeyRule* rule = sole_rule(catalog, plan, holding);
    if (rule == nullptr) continue;
    if (catalog.engine_plan().enabled.has(FilteredBlocks)) narrow_rows(*rule, own, narrowing);
    // The one solution depends on all the values of the rivals.
    if (catalog.engine_plan().enabled.has(NarrowRivals) && !shows_solution &&
        holding.constraints.size() == 1 && catalog.semantics().repair == RepairKind::NullBased)
      narrowing.columns = columns_needed(*rule, demand, table);
    narrows_rows = narrows_rows || narrowing.filter;
    narrows_columns = narrows_columns || narrowing.columns;
  }
  if (narrows_rows) method.shortcuts.take(FilteredBlocks, "the query filters a large table that has one key");
  if (narrows_columns)
    method.shortcuts.take(NarrowRivals,
                          "if the files' statistics show no null, and no decision is on the table");
}

}  // namespace credence::planner
