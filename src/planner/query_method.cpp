#include "planner/query_method.h"

#include <algorithm>
#include <utility>
#include <variant>

#include "algebra/preparation.h"
#include "algebra/transform.h"
#include "ground/shapes/analysis.h"
#include "planner/key_joins.h"
#include "planner/keys.h"
#include "planner/report.h"

namespace credence::planner {
namespace {

using algebra::Op;
using Reason = std::string;

// Whether the expression cannot fail, so that it may meet rows that the query would never have shown it.
bool is_harmless(const algebra::Expr& expr) {
  static const std::set<Op> harmless{Op::Column, Op::Constant, Op::And,       Op::Or,      Op::Not,
                                     Op::IsTrue, Op::IsNull,   Op::IsNotNull, Op::Equal,   Op::NotEqual,
                                     Op::Same,   Op::Less,     Op::LessEqual, Op::Greater, Op::GreaterEqual,
                                     Op::In,     Op::Exists};
  return !algebra::contains(expr, [](const algebra::Expr& part) { return !harmless.contains(part->op); });
}

bool is_one_pass(const JoinStep& step) {
  return step.is_one_pass && std::ranges::all_of(step.children, is_one_pass);
}

std::optional<std::vector<JoinStep>> one_pass_steps(const Conjunctive& query,
                                                    std::span<const KeyedTable> tables) {
  std::optional<std::vector<JoinStep>> steps = order_key_joins(query, tables);
  return steps && std::ranges::all_of(*steps, is_one_pass) ? steps : std::nullopt;
}

// Nothing unless the table has no constraint, or one key and no other. That it has no null is yet to be seen.
std::optional<KeyedTable> keyed_table(Catalog& catalog, catalog::PeerId peer, const Conjunctive::Atom& atom) {
  KeyedTable table{atom.range.relation, types::types_of(catalog.columns(atom.table))};
  const std::optional<GroupId> id = catalog.needs().group_of(peer, atom.table);
  if (!id) return table;
  const Group& group = catalog.needs().group(*id);
  if (group.tables.size() > 1) return std::nullopt;
  std::vector<std::span<const catalog::Implication>> constraints;
  for (const catalog::ConstraintId constraint : group.constraints)
    constraints.emplace_back(catalog.implications(constraint));
  table.key = sole_key(constraints);
  for (std::size_t i = 0; i < table.types.size(); ++i) table.not_null.insert(i);
  return table.key ? std::optional(std::move(table)) : std::nullopt;
}

ground::Columns must_be_filled(Catalog& catalog, const Group& group) {
  ground::Columns columns;
  for (const catalog::ConstraintId constraint : group.constraints) {
    for (const catalog::Implication& each : catalog.implications(constraint)) {
      if (const std::optional<std::size_t> column = ground::column_that_must_be_filled(each))
        columns.insert(*column);
    }
  }
  return columns;
}

algebra::Relation without_nulls(const algebra::Relation& table, const ground::Columns& columns) {
  algebra::Select rows;
  rows.outputs = rows.add(table).columns();
  for (const std::size_t column : columns)
    rows.where.push_back(algebra::call(Op::IsNotNull, {rows.outputs[column]}));
  return columns.empty() ? table : algebra::relation(std::move(rows));
}

struct KeyJoined {
  algebra::Relation certain;
  algebra::Relation possible;
};

// A row that says less than a rival is in no solution, and finding those would take a join of each block with
// itself. They do no harm if the query cannot tell them from that rival, so only some nulls are in the way.
std::variant<KeyJoined, Reason> minding_nulls(Catalog& catalog, const Request& request, Conjunctive query,
                                              std::vector<KeyedTable> tables) {
  std::map<catalog::TableId, ground::Columns> rejected;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    const Conjunctive::Atom& atom = query.atoms[i];
    const std::optional<GroupId> group = catalog.needs().group_of(request.peer, atom.table);
    if (!group) continue;
    const ground::Columns required = must_be_filled(catalog, catalog.needs().group(*group));
    const ground::Columns key = tables[i].key.value_or(ground::Columns());
    for (const std::size_t column : request.columns_with_nulls(atom.table)) {
      tables[i].not_null.erase(column);
      if (!key.contains(column) && (required.contains(column) || query.columns_read(atom).contains(column))) {
        return "table " + catalog.system().tables[atom.table].name + " holds nulls in " +
               catalog.columns(atom.table)[column].name;
      }
      if (!required.contains(column)) continue;
      rejected[atom.table].insert(column);
      query.filled.insert(atom.variables[column]);
    }
  }
  const std::optional<std::vector<JoinStep>> steps = one_pass_steps(query, tables);
  if (!steps) return "a key that holds nulls does not decide its row";
  return KeyJoined{write_key_joins(query, tables, *steps),
                   algebra::with_tables(request.query->body, [&](catalog::TableId id) {
                     return without_nulls(
                         algebra::relation(algebra::PeerTable{id, catalog.columns(id).size()}), rejected[id]);
                   })};
}

// A query over the stored tables that gives the certain answers in one grouping for each table, or why there
// is none.
std::variant<KeyJoined, Reason> by_key_joins(Catalog& catalog, const Request& request) {
  if (catalog.engine_plan().options.resident)
    return "resident tables are grounded faster than the engine can group them";
  if (catalog.semantics() != Semantics()) return "the semantics is not the default one";
  if (request.query->is_bag) return "answers are to be listed as often as they occur";
  if (request.query->has_hidden_order ||
      (!request.query->order.empty() && (request.query->limit || request.query->offset > 0)))
    return "disputed answers could rank among those that are shown";
  if (request.purpose != Purpose::CertainAnswers) return "disputed answers are to be shown or counted";
  const std::optional<Conjunctive> query =
      request.query->grouping ? std::nullopt : as_conjunctive(request.query->body);
  if (!query || !std::ranges::all_of(query->conditions, is_harmless) ||
      std::ranges::any_of(query->conditions, algebra::has_subquery) ||
      std::ranges::any_of(query->outputs, algebra::has_subquery) || !computes_only_on_outputs(*query))
    return "the query is not made of joins and comparisons that show columns";

  std::vector<KeyedTable> tables;
  for (const Conjunctive::Atom& atom : query->atoms) {
    const std::string name = "table " + catalog.system().tables[atom.table].name;
    if (catalog.is_large(atom.table)) return name + " stays in its files, where only its key is grouped";
    std::optional<KeyedTable> table = keyed_table(catalog, request.peer, atom);
    if (!table) return name + " has constraints other than one key";
    if (table->key && std::ranges::count(query->atoms, atom.table, &Conjunctive::Atom::table) > 1)
      return name + " is joined with itself";
    tables.push_back(std::move(*table));
  }
  if (std::ranges::none_of(tables, [](const KeyedTable& each) { return each.key.has_value(); }))
    return "no table has a key";
  if (!one_pass_steps(*query, tables)) return "the joins do not lead from table to table by whole keys";
  if (!catalog.engine_plan().enabled.has(base::Shortcut::KeyJoins))
    return "it is disabled";  // Before any row is read.
  return minding_nulls(catalog, request, *query, std::move(tables));
}

std::optional<Lookup> lookup_in(Catalog& catalog, const Conjunctive::Atom& atom) {
  for (const algebra::Expr& filter : atom.filters) {
    for (std::size_t side = 0; filter->op == Op::Equal && side < 2; ++side) {
      const auto* column = std::get_if<algebra::ColumnRef>(&filter->args[side]->payload);
      const auto* constant = std::get_if<algebra::Constant>(&filter->args[1 - side]->payload);
      if (column != nullptr && constant != nullptr && !std::holds_alternative<Null>(constant->value) &&
          constant->type == catalog.columns(atom.table)[column->index].type)
        return Lookup{atom.table, column->index, constant->value};
    }
  }
  return std::nullopt;
}

void choose_lookups(Catalog& catalog, QueryPlan& plan) {
  const std::optional<Conjunctive> query =
      catalog.engine_plan().options.resident ? as_conjunctive(plan.query.body) : std::nullopt;
  if (!query ||
      std::ranges::any_of(algebra::concat(query->conditions, query->outputs), algebra::has_subquery))
    return;
  for (const Conjunctive::Atom& atom : query->atoms) {
    const std::optional<Lookup> lookup = lookup_in(catalog, atom);
    if (lookup && std::ranges::count(query->atoms, atom.table, &Conjunctive::Atom::table) == 1)
      plan.demand.lookups.push_back(*lookup);
  }
  if (!plan.demand.lookups.empty() &&
      !plan.shortcuts.take(base::Shortcut::Lookups,
                           "a column is compared with a constant, unless many rows have that value"))
    plan.demand.lookups.clear();
}

void choose_sorting(const Catalog& catalog, const algebra::Query& query, ShortcutChoices& shortcuts) {
  const std::size_t width = algebra::width_of(query.body);
  const bool shows_body = !query.grouping && !query.is_bag && query.order.empty() && width > 0 &&
                          std::ranges::equal(query.outputs, query.answer.columns(width), algebra::alike);
  if (!catalog.engine_plan().options.resident) {
    shortcuts.reject(base::Shortcut::SortedDerivations, "the tables are not resident");
  } else if (!shows_body) {
    shortcuts.reject(base::Shortcut::SortedDerivations, "the answers are not simply sorted by their columns");
  } else {
    shortcuts.take(base::Shortcut::SortedDerivations,
                   "unless there are over twice as many derivations as rows");
  }
}

void choose_exact_analytics(QueryPlan& plan, bool ranks) {
  using enum base::Shortcut;
  plan.shortcuts.take(PartialSums, "where the values of a count, sum, min or max must be listed");
  plan.shortcuts.take(LinearComparisons, "where counts, sums and their ratios are compared");
  if (plan.query.grouping || ranks)
    plan.shortcuts.take(ExtremeCases, "where a range is that of a ratio of counts and sums");
  if (ranks) {
    plan.shortcuts.take(CountedRanks, "for row_number, rank, dense_rank, first_value, DISTINCT ON and LIMIT");
    plan.shortcuts.take(WindowJoins, "where a window sees its whole partition, or reads the sums of groups");
  }
  plan.shortcuts.take(GuidedSearch, "where a formula compares a sum of over 12 disputed rows");
  plan.shortcuts.take(ThresholdSweep, "where the terms of a sum depend on how they compare with another sum");
}

void choose_ranging(ShortcutChoices& shortcuts, bool ranks) {
  using enum base::Shortcut;
  shortcuts.take(LinearRanges, "where a cell is linear in counts and sums, or a ratio of two such");
  shortcuts.take(SharedSums, "where many cells read one long sum");
  shortcuts.take(ThresholdSearch, "for min, max, median and percentiles");
  if (ranks)
    shortcuts.take(RankedPlaces,
                   "for row_number, ntile and LIMIT, where a sort key varies and nothing else is read");
}

void choose_analytics(Catalog& catalog, QueryPlan& plan) {
  using enum base::Shortcut;
  const auto has = [&](const std::function<bool(const algebra::Select&)>& found) {
    return algebra::has_part(plan.query.body, [&](const algebra::Relation& part) {
      const auto* select = std::get_if<algebra::Select>(&part->form);
      return select != nullptr && select->construct && found(*select);
    });
  };
  const bool ranks = has([](const algebra::Select& select) {
    return select.limit || select.offset > 0 || std::ranges::any_of(select.outputs, algebra::is_window);
  });
  const bool counts = ranks || plan.query.is_bag || has([](const algebra::Select& /*any*/) { return true; });
  algebra::Prepared prepared = algebra::prepared(
      plan.query, plan.shortcuts.take(UnreadColumns, "where a subquery has columns that nothing reads"));
  plan.query = std::move(prepared.query);
  plan.demand.columns = std::move(prepared.reads.columns);
  plan.has_pruned = prepared.reads.has_pruned;
  if (!counts) return;
  plan.shortcuts.take(AgreeingRivals, "where rivals differ only in columns that the query does not read");
  if (!catalog.engine_plan().options.postgres)
    plan.shortcuts.take(CondensedGroups, "where a count, sum, min or max reads disputed rows");
  if (!plan.query.report) choose_exact_analytics(plan, ranks);
  if (plan.query.report ||
      (plan.query.grouping && std::ranges::any_of(plan.query.grouping->ranges, algebra::needs_exact_forms)))
    choose_ranging(plan.shortcuts, ranks);
  plan.shortcuts.take(ValueMatching, "where distinct values are counted among rivals");
  plan.shortcuts.take(BlockCases, "where a sum or count reads a block too large to list");
  plan.shortcuts.take(VariableElimination, "where its terms link listed components");
}

// The engine may move a condition down to any value that the selects below it compute.
bool has_failing_conditions(const algebra::Relation& body) {
  const auto computes = [](const algebra::Relation& part) {
    const auto* select = std::get_if<algebra::Select>(&part->form);
    return select != nullptr && !select->construct && !std::ranges::all_of(select->outputs, is_harmless);
  };
  return algebra::has_part(body, [&](const algebra::Relation& part) {
    const auto* select = std::get_if<algebra::Select>(&part->form);
    if (select == nullptr) return false;
    algebra::Exprs conditions = select->where;
    for (const algebra::Range& range : select->from)
      conditions = algebra::concat(std::move(conditions), range.on);
    return !std::ranges::all_of(conditions, is_harmless) ||
           (!conditions.empty() && std::ranges::any_of(select->from, [&](const algebra::Range& range) {
             return algebra::has_part(range.relation, computes);
           }));
  });
}

void choose_method(Catalog& catalog, const Request& request, QueryPlan& plan) {
  using enum base::Shortcut;
  std::variant<KeyJoined, Reason> rewritten = by_key_joins(catalog, request);
  if (const auto* joined = std::get_if<KeyJoined>(&rewritten)) {
    plan.demand.columns = algebra::prepared(plan.query, true).reads.columns;
    plan.query.body = joined->certain;
    plan.query.possible = joined->possible;
    plan.shortcuts.take(KeyJoins, "each table has at most one key, and is joined by that key");
    return;
  }
  plan.shortcuts.reject(KeyJoins, std::get<Reason>(std::move(rewritten)));
  choose_lookups(catalog, plan);
  if (request.ranges != nullptr) plan.query = as_report(catalog, request);
  plan.shortcuts.take(PlainSubqueries, "where a part of the query reads no disputed row");
  if (request.ranges == nullptr) choose_sorting(catalog, plan.query, plan.shortcuts);
  plan.shortcuts.take(SampledSolutions, "where a formula needs the solver");
  choose_analytics(catalog, plan);
}

}  // namespace

QueryPlan plan_query(Catalog& catalog, const Request& request) {
  const algebra::Query& query = *request.query;
  const base::Shortcuts enabled = catalog.engine_plan().enabled;
  // The one solution must be the one that an export writes, so it has the demand of a report.
  QueryPlan plan{
      query, ShortcutChoices(enabled), {}, Demand::of_report(), has_failing_conditions(query.body)};
  plan.demand.tables = algebra::peer_tables(query.body);
  plan.demand.counted =
      query.grouping || query.is_bag ? plan.demand.tables : algebra::aggregated_tables(query.body);
  plan.demand.shows_variants = request.purpose >= Purpose::OneSolution;
  if (request.purpose != Purpose::OneSolution) choose_method(catalog, request, plan);
  plan.allowed = plan.shortcuts.taken().with_those_before(base::Shortcut::KeyJoins, enabled);
  return plan;
}

}  // namespace credence::planner
