// Joins, filters and unions carry literals along: a joined row is there when all its parts are. The rest
// comes down to one step, `merge`, which names the disjunction of a row's derivations with a gate. A row with
// a derivation from settled rows alone needs no gate.

#include "lineage/tracer.h"

#include <algorithm>
#include <utility>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "lineage/rivals.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Relation;
using algebra::Select;

namespace {

bool has_open_ties(const Select& select) {
  return select.construct && std::ranges::any_of(select.outputs, [](const Expr& output) {
           return algebra::is_window(output) && std::get<algebra::Function>(output->payload).tie_breakers;
         });
}

Exprs slots(std::size_t first, std::size_t count) {
  Exprs list;
  while (list.size() < count) list.push_back(algebra::slot(first + list.size()));
  return list;
}

// With a row that no solution has for each value of the domain that has no other. The input ends in that
// value.
Symbolic padded(const Symbolic& input, const Relation& domain) {
  Select select;
  const Exprs given = select.add(domain).columns();
  const Range row(algebra::extended(input.stored.rows, integer(repair::kTrue)));
  Exprs values = input.columns_in(row);
  select.attach(algebra::Join::Left, row, algebra::same(given, std::span(values).last(given.size())));
  values.resize(values.size() - given.size());
  Exprs literals = row.slice(input.stored.width(), std::max<std::size_t>(input.stored.literals, 1));
  for (Expr& literal : literals) literal = call(Op::Coalesce, {literal, integer(repair::kFalse)});
  return Symbolic::of(std::move(select), algebra::concat(std::move(values), given), literals);
}

}  // namespace

Exprs Tracer::Domain::values() const {
  Exprs list(columns.size());
  std::ranges::transform(columns, list.begin(), algebra::column);
  return list;
}

Tracer::Tracer(Formulas& formulas, Analytics& analytics, const ground::RepairedTables& tables,
               TraceOptions options)
    : formulas_(&formulas), analytics_(&analytics), tables_(&tables), options_(options) {}

ground::RepairedTable Tracer::table(catalog::TableId id) const {
  const ground::RepairedTable& whole = tables_->at(id);
  return options_.counts_rows ? whole.as_counted() : ground::RepairedTable{whole.possible, whole.settled};
}

void Tracer::restrict_to(const algebra::ColumnsByTable& read) {
  for (const auto& each : read) {
    if (tables_->at(each.first).disputed.empty()) continue;
    if (Relation rows = formulas_->space().take(base::Shortcut::AgreeingRivals, [&] {
          return with_agreeing_rivals_settled(*formulas_, table(each.first).possible, each.second);
        }))
      narrowed_[each.first] = std::move(rows);
  }
}

bool Tracer::is_disputed(const Relation& rows) const {
  const auto* whole = std::get_if<Select>(&rows->form);
  const bool is_recursive = whole != nullptr && whole->construct &&
                            std::holds_alternative<algebra::Recursion>(whole->from.front().relation->form);
  if (options_.traces_all && !is_recursive) return true;
  const bool takes_varying =
      analytics_->passes_on_varying() &&
      algebra::contains(algebra::exists(rows), [](const Expr& part) { return part->op == Op::Varying; });
  const bool reads_doubt = takes_varying || algebra::has_part(rows, [&](const Relation& part) {
                             const auto* named = std::get_if<algebra::PeerTable>(&part->form);
                             const auto* select = std::get_if<Select>(&part->form);
                             return (named != nullptr && !tables_->at(named->table).disputed.empty()) ||
                                    (select != nullptr && has_open_ties(*select)) ||
                                    stand_ins_.contains(part);
                           });
  formulas_->space().budget().meter().count(base::Shortcut::PlainSubqueries,
                                            !reads_doubt && !options_.traces_all);
  return reads_doubt;
}

bool Tracer::is_disputed_subquery(const Expr& expr) const {
  const auto* subquery = std::get_if<Relation>(&expr->payload);
  return subquery != nullptr && is_disputed(*subquery);
}

bool Tracer::has_disputed_subquery(const Expr& expr) const {
  return algebra::contains(expr, [&](const Expr& part) { return is_disputed_subquery(part); });
}

Relation Tracer::plain(const Relation& rows) const {
  return algebra::with_tables(rows, [&](catalog::TableId id) { return table(id).settled; });
}

Traced Tracer::trace(const Relation& rows) { return analytics_->concrete(trace(rows, nullptr)); }

Symbolic Tracer::trace(const Relation& rows, const Domain* domain) {
  if (!is_disputed(rows)) return Symbolic::of(trace_plain(rows, domain));
  if (domain != nullptr) return trace_form(rows, domain);
  if (const auto found = traced_.find(rows); found != traced_.end()) return found->second;
  return traced_[rows] = trace_form(rows, nullptr);
}

Traced Tracer::trace_plain(const Relation& rows, const Domain* domain) const {
  if (domain == nullptr) return {plain(rows), 0};
  Select each;
  const Exprs given = each.add(domain->rows).columns(domain->columns.size());
  each.outputs =
      algebra::concat(each.add(algebra::substitution(domain->columns, given)(plain(rows))).columns(), given);
  each.from.back().lateral = std::holds_alternative<Select>(each.from.back().relation->form) ||
                             std::holds_alternative<algebra::UnionAll>(each.from.back().relation->form);
  return {algebra::relation(std::move(each)), 0};
}

Symbolic Tracer::trace_form(const Relation& rows, const Domain* domain) {
  if (const auto* all = std::get_if<algebra::UnionAll>(&rows->form)) return trace_union(*all, domain);
  if (std::holds_alternative<std::shared_ptr<const algebra::StoredTable>>(rows->form))
    return Symbolic::of(trace_plain(rows, domain));
  const auto* select = std::get_if<Select>(&rows->form);
  if (select != nullptr && !select->construct) {
    return has_varying_partners(*select) ? trace_form(algebra::expand_left_join(*select), domain)
                                         : trace_select(*select, domain);
  }
  // Its ties are ordered once for each value that it takes from outside, so it gets no others.
  if (select != nullptr && (domain == nullptr || algebra::outer_columns(rows) == domain->columns))
    return trace_construct(*select, domain);
  if (domain == nullptr) {
    const catalog::TableId id = std::get<algebra::PeerTable>(rows->form).table;
    return Symbolic::of({narrowed_.contains(id) ? narrowed_.at(id) : table(id).possible, 1});
  }
  Select everything;
  everything.outputs = everything.add(rows).columns();
  return trace_select(std::move(everything), domain);
}

Symbolic Tracer::trace_union(const algebra::UnionAll& all, const Domain* domain) {
  std::vector<Symbolic> parts;
  parts.reserve(all.parts.size());
  for (const Relation& part : all.parts) parts.push_back(trace(part, domain));
  return analytics_->united(parts);
}

Symbolic Tracer::trace_groups(const Symbolic& input, const GroupBy& by, const Domain* domain) {
  if (!by.keeps_empty || domain == nullptr) return analytics_->aggregate(input, by);
  return analytics_->aggregate(
      padded(analytics_->passes_on_varying() ? input : Symbolic::of(analytics_->concrete(input)),
             domain->rows),
      by);
}

// The engine's own left join will do if a row's partners are the same in every solution.
bool Tracer::has_varying_partners(const Select& select) const {
  if (select.from.empty() || select.from.back().join != algebra::Join::Left) return false;
  const Range& last = select.from.back();
  const auto is_construct = [&](const Relation& part) {
    const auto* inner = std::get_if<Select>(&part->form);
    return inner != nullptr && inner->construct && is_disputed(part);
  };
  const auto may_vary = [&](const Range& range) { return algebra::has_part(range.relation, is_construct); };
  return is_disputed(last.relation) || !algebra::outer_columns(last.relation).empty() ||
         has_disputed_subquery(algebra::all_of(last.on)) ||
         (analytics_->passes_on_varying() &&
          (varies(algebra::all_of(last.on)) || std::ranges::any_of(select.from, may_vary)));
}

Symbolic Tracer::trace_construct(const Select& select, const Domain* domain) {
  const algebra::Construct construct = select.construct.value_or(algebra::Construct());
  const Range& range = select.from.front();
  const std::size_t width = algebra::width_of(range.relation);
  const Exprs given = slots(width, domain == nullptr ? 0 : domain->columns.size());
  const auto* recursion = std::get_if<algebra::Recursion>(&range.relation->form);
  const Symbolic input = recursion != nullptr ? Symbolic::of(trace_recursion(*recursion, domain, construct))
                                              : trace(range.relation, domain);
  const algebra::Rewriter to_slots =
      algebra::substitution(algebra::columns_in(algebra::all_of(range.columns())), slots(0, width));
  Exprs outputs = algebra::concat(select.outputs, given);
  for (Expr& output : outputs) output = to_slots(output);

  if (std::ranges::any_of(outputs, algebra::is_window)) {
    for (Expr& output : outputs) {
      if (!algebra::is_window(output)) continue;
      algebra::Call window(output);
      window.partition = algebra::concat(given, window.partition);
      output = window.expr();
    }
    return analytics_->windows(input, {range.id, outputs, construct, domain != nullptr});
  }
  if (!select.group_by) return input.projected(filled(outputs, input.columns));

  GroupBy by{.keys = algebra::concat(*select.group_by, given),
             .keeps_empty = select.group_by->empty(),
             .construct = construct};
  for (Expr& key : by.keys) key = to_slots(key);
  std::ranges::copy_if(outputs, std::back_inserter(by.calls),
                       [](const Expr& output) { return output->op == Op::Function; });
  const Symbolic groups = trace_groups(input, by, domain);
  for (Expr& output : outputs) output = replaced(output, algebra::concat(by.keys, by.calls), groups.columns);
  return groups.projected(outputs);
}

}  // namespace credence::lineage
