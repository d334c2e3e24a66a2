// Joins, filters and unions carry literals along: a joined row is there when all its parts are. The rest
// comes down to one step, `merge`, which names the disjunction of a row's derivations with a gate. A row with
// a derivation from settled rows alone needs no gate.

#include "ground/tracer.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "credence/error.h"
#include "model/rewrite.h"

namespace credence::ground {

using model::call;
using model::Expr;
using model::Exprs;
using model::integer;
using model::Op;
using model::Relation;
using model::Select;

namespace {

model::Rewriter giving(std::span<const model::ColumnRef> columns, const Exprs& values) {
  std::map<model::ColumnRef, Expr> replacements;
  for (std::size_t i = 0; i < values.size(); ++i) replacements[columns[i]] = values[i];
  return model::substitution(std::move(replacements));
}

}  // namespace

Exprs Traced::literals_in(const model::Range& range) const { return range.slice(width(), literals); }

Expr Traced::is_settled(const model::Range& range) const {
  Exprs each = literals_in(range);
  for (Expr& literal : each) literal = call(Op::Equal, {literal, integer(repair::kTrue)});
  return model::all_of(std::move(each));
}

Tracer::Tracer(store::Engine& engine, const RepairedTables& tables, TraceOptions options,
               repair::Circuit& circuit, repair::Judge& judge)
    : engine_(&engine),
      tables_(&tables),
      options_(options),
      circuit_(&circuit),
      judge_(&judge),
      gates_(circuit.gates()) {
  std::iota(gates_.begin(), gates_.end(), repair::kFirstGate);  // Those that the tables' rows have.
}

RepairedTable Tracer::table(model::TableId id) const {
  const RepairedTable& whole = tables_->at(id);
  return options_.counts_rows ? whole.as_set() : RepairedTable{whole.possible, whole.settled};
}

bool Tracer::is_disputed(const Relation& rows) const {
  const auto* select = std::get_if<Select>(&rows->form);
  const bool must_stay_whole = select != nullptr && select->obstacle && select->obstacle->whole_tables;
  if (options_.traces_all && !must_stay_whole) return true;
  return std::ranges::any_of(model::peer_tables(rows),
                             [&](auto id) { return !tables_->at(id).disputed.empty(); });
}

bool Tracer::is_disputed_subquery(const Expr& expr) const {
  const auto* subquery = std::get_if<Relation>(&expr->payload);
  return subquery != nullptr && is_disputed(*subquery);
}

bool Tracer::has_disputed_subquery(const Expr& expr) const {
  return model::contains(expr, [&](const Expr& part) { return is_disputed_subquery(part); });
}

Relation Tracer::plain(const Relation& rows) const {
  return model::Rewriter{.on_relation = [&](const Relation& node) {
    const auto* named = std::get_if<model::PeerTable>(&node->form);
    return named == nullptr ? nullptr : table(named->table).settled;
  }}(rows);
}

repair::Literal Tracer::literal(std::int64_t stored) const {
  const auto given = static_cast<repair::Literal>(stored);
  if (!repair::is_gate(given)) return given;
  return given > 0 ? gates_[repair::gate_of(given)] : -gates_[repair::gate_of(given)];
}

repair::Literal Tracer::lineage(std::span<const model::Cells> literals, std::size_t row) {
  conjuncts_.clear();
  for (const model::Cells& cells : literals) conjuncts_.push_back(literal(cells.words()[row]));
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
  each.outputs = model::concat(each.add(giving(domain->columns, given)(plain(rows))).columns(), given);
  each.from.back().lateral = std::holds_alternative<Select>(each.from.back().relation->form) ||
                             std::holds_alternative<model::UnionAll>(each.from.back().relation->form);
  return {model::relation(std::move(each)), 0};
}

Traced Tracer::trace_form(const Relation& rows, const Domain* domain) {
  if (const auto* all = std::get_if<model::UnionAll>(&rows->form)) return trace_union(*all, domain);
  if (const auto* select = std::get_if<Select>(&rows->form)) {
    if (select->obstacle) return trace_plain(clear_obstacle(*select, domain), domain);
    // The engine's own left join will do if a row's partners are the same in every solution.
    const model::Range* last = select->from.empty() ? nullptr : &select->from.back();
    const bool varies = last != nullptr && last->join == model::Join::Left &&
                        (is_disputed(last->relation) || !model::outer_columns(last->relation).empty());
    return varies ? trace_form(model::expand_left_join(*select), domain) : trace_select(*select, domain);
  }
  if (domain == nullptr) return {table(std::get<model::PeerTable>(rows->form).table).possible, 1};
  Select everything;
  everything.outputs = everything.add(rows).columns();
  return trace_select(std::move(everything), domain);
}

Traced Tracer::trace_union(const model::UnionAll& all, const Domain* domain) {
  std::vector<Traced> parts;
  parts.reserve(all.parts.size());
  for (const Relation& part : all.parts) parts.push_back(trace(part, domain));
  const std::size_t literals = std::ranges::max(parts, {}, &Traced::literals).literals;
  std::vector<Relation> padded;
  for (const Traced& part : parts) {
    Select select;
    select.outputs = select.add(part.rows).columns();
    select.outputs.resize(part.width() + literals, integer(repair::kTrue));
    padded.push_back(model::relation(std::move(select)));
  }
  return {model::union_all(std::move(padded)), literals};
}

Traced Tracer::trace_select(Select select, const Domain* domain) {
  const std::size_t own_ranges = select.from.size();
  Exprs given;
  if (domain != nullptr) {
    given =
        select.from.insert(select.from.begin(), model::Range(domain->rows))->columns(domain->columns.size());
    const model::Rewriter substitute = giving(domain->columns, given);
    model::for_each_expr(select, [&](Expr& expr) { expr = substitute(expr); });
  }
  Exprs literals;
  for (model::Range& range : std::span(select.from).last(own_ranges)) {
    const bool correlated = !model::outer_columns(range.relation).empty();
    const std::size_t width = model::width_of(range.relation);
    const Traced traced = trace(range.relation, correlated ? domain : nullptr);
    range.relation = traced.rows;
    if (correlated)
      select.where = model::concat(select.where, model::same(given, range.slice(width, given.size())));
    literals = model::concat(std::move(literals), traced.literals_in(range));
  }
  trace_subqueries(select, literals);
  select.outputs = model::concat(model::concat(std::move(select.outputs), given), literals);
  // Unless rows are counted, a repeated one does no harm, and the last merge takes care of it.
  const bool merges = std::exchange(select.distinct, false) && options_.counts_rows;
  const Traced traced{plain(model::relation(std::move(select))), literals.size()};
  return merges ? merge(traced) : traced;
}

Traced Tracer::merge(const Traced& traced) {
  if (traced.literals == 0 || model::known_empty(traced.rows)) {
    Select rows{.distinct = true};
    rows.outputs = rows.add(traced.rows).columns(traced.width());
    rows.outputs.push_back(integer(repair::kTrue));
    return {model::relation(std::move(rows)), 1};
  }
  const Traced derivations{engine_->store(traced.rows), traced.literals};
  if (gates_.size() + store::size_of(derivations.rows) >= repair::kFirstGate / 2) {
    throw Error(ErrorKind::Limit, "the query has too many rows in dispute");
  }
  Select merged{.having = {call(Op::Greater, {call(Op::CountRows), integer(0)})}};
  const model::Range row = merged.add(derivations.rows);
  const Expr gate =
      call(Op::Add, {call(Op::RowNumber), integer(repair::kFirstGate + std::ssize(gates_) - 1)});
  merged.outputs = merged.group_by.emplace(row.columns(traced.width()));
  merged.outputs.push_back(
      call(Op::Case, {call(Op::AnyTrue, {derivations.is_settled(row)}), integer(repair::kTrue), gate}));
  const Relation rows = engine_->store(model::relation(std::move(merged)));
  gates_.resize(gates_.size() + store::size_of(rows), repair::kTrue);
  read_gates(rows, derivations);
  return {rows, 1};
}

void Tracer::read_gates(const Relation& merged, const Traced& derivations) {
  const std::size_t width = derivations.width();
  Select open;
  const model::Range gate = open.add(merged);
  const model::Range derivation = open.add(derivations.rows);
  open.where = model::same(gate.columns(width), derivation.columns());
  open.where.push_back(call(Op::NotEqual, {gate[width], integer(repair::kTrue)}));
  open.outputs = model::concat({gate[width]}, derivations.literals_in(derivation));
  const model::Batch batch = engine_->fetch_integers(model::sorted(model::relation(std::move(open)), 1));

  const auto numbers = batch.columns[0].words();
  std::vector<repair::Literal> disjuncts;
  for (std::size_t i = 0; i < batch.size; ++i) {
    disjuncts.push_back(lineage(std::span(batch.columns).subspan(1), i));
    if (i + 1 < batch.size && numbers[i + 1] == numbers[i]) continue;
    gates_[repair::gate_of(static_cast<repair::Literal>(numbers[i]))] = circuit_->any_of(disjuncts);
    disjuncts.clear();
  }
}

}  // namespace credence::ground
