// Joins, filters and unions carry literals along: a joined row is there when all its parts are. The rest
// comes down to one step, `merge`, which names the disjunction of a row's derivations with a gate. A row with
// a derivation from settled rows alone needs no gate.

#include "lineage/tracer.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "algebra/transform.h"
#include "credence/error.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Relation;
using algebra::Select;

namespace {

algebra::Rewriter giving(std::span<const algebra::ColumnRef> columns, const Exprs& values) {
  std::map<algebra::ColumnRef, Expr> replacements;
  for (std::size_t i = 0; i < values.size(); ++i) replacements[columns[i]] = values[i];
  return algebra::substitution(std::move(replacements));
}

}  // namespace

Exprs Traced::literals_in(const algebra::Range& range) const { return range.slice(width(), literals); }

Expr Traced::is_settled(const algebra::Range& range) const {
  Exprs each = literals_in(range);
  for (Expr& literal : each) literal = call(Op::Equal, {literal, integer(repair::kTrue)});
  return algebra::all_of(std::move(each));
}

Tracer::Tracer(engine::Engine& engine, const ground::RepairedTables& tables, TraceOptions options,
               repair::Circuit& circuit, repair::Decider& decider)
    : engine_(&engine),
      tables_(&tables),
      options_(options),
      circuit_(&circuit),
      decider_(&decider),
      gates_(circuit.gates()) {
  std::iota(gates_.begin(), gates_.end(), repair::kFirstGate);  // Those that the tables' rows have.
}

ground::RepairedTable Tracer::table(catalog::TableId id) const {
  const ground::RepairedTable& whole = tables_->at(id);
  return options_.counts_rows ? whole.as_counted() : ground::RepairedTable{whole.possible, whole.settled};
}

bool Tracer::is_disputed(const Relation& rows) const {
  const auto* select = std::get_if<Select>(&rows->form);
  const bool must_stay_whole = select != nullptr && select->opaque && select->opaque->whole_tables;
  if (options_.traces_all && !must_stay_whole) return true;
  return std::ranges::any_of(algebra::peer_tables(rows),
                             [&](auto id) { return !tables_->at(id).disputed.empty(); });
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

repair::Literal Tracer::literal(std::int64_t stored) const {
  const auto given = static_cast<repair::Literal>(stored);
  if (!repair::is_gate(given)) return given;
  return given > 0 ? gates_[repair::gate_of(given)] : -gates_[repair::gate_of(given)];
}

repair::Literal Tracer::lineage(std::span<const types::Cells> literals, std::size_t row) {
  conjuncts_.clear();
  for (const types::Cells& cells : literals) conjuncts_.push_back(literal(cells.words()[row]));
  return circuit_->all_of(conjuncts_);
}

Traced Tracer::trace(const Relation& rows, const Domain* domain) {
  if (!is_disputed(rows)) return trace_plain(rows, domain);
  if (domain != nullptr) return trace_form(rows, domain);
  if (const auto found = traced_.find(rows); found != traced_.end()) return found->second;
  return traced_[rows] = trace_form(rows, nullptr);
}

Traced Tracer::trace_plain(const Relation& rows, const Domain* domain) const {
  if (domain == nullptr) return {plain(rows), 0};
  Select each;
  const Exprs given = each.add(domain->rows).columns(domain->columns.size());
  each.outputs = algebra::concat(each.add(giving(domain->columns, given)(plain(rows))).columns(), given);
  each.from.back().lateral = std::holds_alternative<Select>(each.from.back().relation->form) ||
                             std::holds_alternative<algebra::UnionAll>(each.from.back().relation->form);
  return {algebra::relation(std::move(each)), 0};
}

Traced Tracer::trace_form(const Relation& rows, const Domain* domain) {
  if (const auto* all = std::get_if<algebra::UnionAll>(&rows->form)) return trace_union(*all, domain);
  if (const auto* select = std::get_if<Select>(&rows->form)) {
    if (select->opaque) return trace_plain(evaluate_opaque(*select, domain), domain);
    // The engine's own left join will do if a row's partners are the same in every solution.
    const algebra::Range* last = select->from.empty() ? nullptr : &select->from.back();
    const bool varies = last != nullptr && last->join == algebra::Join::Left &&
                        (is_disputed(last->relation) || !algebra::outer_columns(last->relation).empty());
    return varies ? trace_form(algebra::expand_left_join(*select), domain) : trace_select(*select, domain);
  }
  if (domain == nullptr) return {table(std::get<algebra::PeerTable>(rows->form).table).possible, 1};
  Select everything;
  everything.outputs = everything.add(rows).columns();
  return trace_select(std::move(everything), domain);
}

Traced Tracer::trace_union(const algebra::UnionAll& all, const Domain* domain) {
  std::vector<Traced> parts;
  parts.reserve(all.parts.size());
  for (const Relation& part : all.parts) parts.push_back(trace(part, domain));
  const std::size_t literals = std::ranges::max(parts, {}, &Traced::literals).literals;
  std::vector<Relation> padded;
  for (const Traced& part : parts) {
    Select select;
    select.outputs = select.add(part.rows).columns();
    select.outputs.resize(part.width() + literals, integer(repair::kTrue));
    padded.push_back(algebra::relation(std::move(select)));
  }
  return {algebra::union_all(std::move(padded)), literals};
}

Traced Tracer::trace_select(Select select, const Domain* domain) {
  const std::size_t own_ranges = select.from.size();
  Exprs given;
  if (domain != nullptr) {
    given = select.from.insert(select.from.begin(), algebra::Range(domain->rows))
                ->columns(domain->columns.size());
    const algebra::Rewriter substitute = giving(domain->columns, given);
    algebra::for_each_expr(select, [&](Expr& expr) { expr = substitute(expr); });
  }
  Exprs literals;
  for (algebra::Range& range : std::span(select.from).last(own_ranges)) {
    const bool correlated = !algebra::outer_columns(range.relation).empty();
    const std::size_t width = algebra::width_of(range.relation);
    const Traced traced = trace(range.relation, correlated ? domain : nullptr);
    range.relation = traced.rows;
    if (correlated)
      select.where = algebra::concat(select.where, algebra::same(given, range.slice(width, given.size())));
    literals = algebra::concat(std::move(literals), traced.literals_in(range));
  }
  trace_subqueries(select, literals);
  select.outputs = algebra::concat(algebra::concat(std::move(select.outputs), given), literals);
  // Unless rows are counted, a repeated one does no harm, and the last merge takes care of it.
  const bool merges = std::exchange(select.distinct, false) && options_.counts_rows;
  const Traced traced{plain(algebra::relation(std::move(select))), literals.size()};
  return merges ? merge(traced) : traced;
}

Traced Tracer::merge(const Traced& traced) {
  if (traced.literals == 0 || algebra::known_empty(traced.rows)) {
    Select rows{.distinct = true};
    rows.outputs = rows.add(traced.rows).columns(traced.width());
    rows.outputs.push_back(integer(repair::kTrue));
    return {algebra::relation(std::move(rows)), 1};
  }
  const Traced derivations{engine_->store(traced.rows), traced.literals};
  if (gates_.size() + engine::size_of(derivations.rows) >= repair::kFirstGate / 2) {
    throw Error(ErrorKind::Limit, "the query has too many rows in dispute");
  }
  Select merged{.having = {call(Op::Greater, {call(Op::CountRows), integer(0)})}};
  const algebra::Range row = merged.add(derivations.rows);
  const Expr gate =
      call(Op::Add, {call(Op::RowNumber), integer(repair::kFirstGate + std::ssize(gates_) - 1)});
  merged.outputs = merged.group_by.emplace(row.columns(traced.width()));
  merged.outputs.push_back(
      call(Op::Case, {call(Op::AnyTrue, {derivations.is_settled(row)}), integer(repair::kTrue), gate}));
  const Relation rows = engine_->store(algebra::relation(std::move(merged)));
  gates_.resize(gates_.size() + engine::size_of(rows), repair::kTrue);
  read_gates(rows, derivations);
  return {rows, 1};
}

void Tracer::read_gates(const Relation& merged, const Traced& derivations) {
  const std::size_t width = derivations.width();
  Select open;
  const algebra::Range gate = open.add(merged);
  const algebra::Range derivation = open.add(derivations.rows);
  open.where = algebra::same(gate.columns(width), derivation.columns());
  open.where.push_back(call(Op::NotEqual, {gate[width], integer(repair::kTrue)}));
  open.outputs = algebra::concat({gate[width]}, derivations.literals_in(derivation));
  const types::Batch batch = engine_->fetch_integers(algebra::sorted(algebra::relation(std::move(open)), 1));

  const auto numbers = batch.columns[0].words();
  std::vector<repair::Literal> disjuncts;
  for (std::size_t i = 0; i < batch.size; ++i) {
    disjuncts.push_back(lineage(std::span(batch.columns).subspan(1), i));
    if (i + 1 < batch.size && numbers[i + 1] == numbers[i]) continue;
    gates_[repair::gate_of(static_cast<repair::Literal>(numbers[i]))] = circuit_->any_of(disjuncts);
    disjuncts.clear();
  }
}

}  // namespace credence::lineage
