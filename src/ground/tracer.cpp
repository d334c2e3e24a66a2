// Joins, filters and unions carry literals along: a joined row is there when all its parts are. The rest
// comes down to one step, `merge`, which names the disjunction of a row's derivations with a gate. A
// subquery is traced for each value it takes from outside and merged; its gate, or the negation, is then one
// more literal of the outer row. A row with a derivation from settled rows alone needs no gate.

#include "ground/tracer.h"

#include <algorithm>
#include <utility>

#include "credence/error.h"
#include "model/rewrite.h"

namespace credence::ground {
namespace {

using model::call;
using model::Expr;
using model::Exprs;
using model::integer;
using model::Op;
using model::Relation;
using model::Select;

Exprs slice(const model::Range& range, std::size_t first, std::size_t count) {
  Exprs columns;
  for (std::size_t i = first; i < first + count; ++i) columns.push_back(range[i]);
  return columns;
}

Relation truth_values() {
  return model::union_all({model::relation(Select{.outputs = {model::constant(true)}}),
                           model::relation(Select{.outputs = {model::constant(false)}})});
}

}  // namespace

bool Tracer::is_disputed(const Relation& rows) const {
  return std::ranges::any_of(model::peer_tables(rows),
                             [&](auto id) { return !tables_->at(id).disputed.empty(); });
}

bool Tracer::is_disputed_subquery(const Expr& expr) const {
  const auto* subquery = std::get_if<Relation>(&expr->payload);
  return subquery != nullptr && is_disputed(*subquery);
}

Relation Tracer::plain(const Relation& rows) const {
  return model::Rewriter{.on_relation = [&](const Relation& node) {
    const auto* table = std::get_if<model::PeerTable>(&node->form);
    return table == nullptr ? nullptr : tables_->at(table->table).settled();
  }}(rows);
}

repair::Literal Tracer::literal(std::int64_t stored) const {
  const auto given = static_cast<repair::Literal>(stored);
  if (!repair::is_gate(given)) return given;
  return given > 0 ? gates_[repair::gate_of(given)] : -gates_[repair::gate_of(given)];
}

Traced Tracer::trace(const Relation& rows, const Domain* domain) {
  if (domain == nullptr && !is_disputed(rows)) return {plain(rows), 0};
  if (const auto* select = std::get_if<Select>(&rows->form)) return trace_select(*select, domain);
  if (const auto* all = std::get_if<model::UnionAll>(&rows->form)) return trace_union(*all, domain);
  if (domain == nullptr) return {tables_->at(std::get<model::PeerTable>(rows->form).table).possible(), 1};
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
  const std::vector<model::Range> ranges = std::exchange(select.from, {});
  Exprs given;
  if (domain != nullptr) {
    given = select.add(domain->rows).columns(domain->columns.size());
    std::map<model::ColumnRef, Expr> replacements;
    for (std::size_t i = 0; i < given.size(); ++i) replacements[domain->columns[i]] = given[i];
    const model::Rewriter substitute = model::substitution(std::move(replacements));
    model::for_each_expr(select, [&](Expr& expr) { expr = substitute(expr); });
  }
  Exprs literals;
  for (model::Range range : ranges) {
    const bool correlated = !model::outer_columns(range.relation).empty();
    const std::size_t width = model::width_of(range.relation);
    const Traced traced = trace(range.relation, correlated ? domain : nullptr);
    range.relation = traced.rows;
    if (correlated)
      select.where = model::concat(select.where, model::same(given, slice(range, width, given.size())));
    literals = model::concat(std::move(literals), slice(range, traced.width(), traced.literals));
    select.from.push_back(std::move(range));
  }
  trace_subqueries(select, literals);
  select.outputs = model::concat(model::concat(std::move(select.outputs), given), literals);
  const bool distinct = std::exchange(select.distinct, false);
  const Traced traced{plain(model::relation(std::move(select))), literals.size()};
  return distinct ? merge(traced) : traced;
}

// Returns the literal "the subquery has a row", for each row of `select`. `outer` has at least those rows.
Expr Tracer::join_subquery(const Relation& subquery, const Select& outer, Select& select) {
  Domain domain{model::outer_columns(subquery), nullptr};
  Exprs given(domain.columns.size());
  std::ranges::transform(domain.columns, given.begin(), model::column);
  if (!given.empty()) {
    Select values = outer;
    values.outputs = given;
    domain.rows = engine_->keep(plain(model::relation(std::move(values))));
  }
  const Traced inner = trace(subquery, given.empty() ? nullptr : &domain);
  Select found;
  found.outputs = slice(found.add(inner.rows), model::width_of(subquery), given.size() + inner.literals);
  const model::Range gate(merge({model::relation(std::move(found)), inner.literals}).rows);
  select.attach(model::Join::Left, gate, model::same(given, gate.columns()));
  return call(Op::Coalesce, {gate[given.size()], integer(repair::kFalse)});
}

void Tracer::trace_subqueries(Select& select, Exprs& literals) {
  const auto has_subquery = [&](const Expr& expr) {
    bool found = false;
    model::Rewriter{.on_expr = [&](const Expr& node) {
      return (found = found || is_disputed_subquery(node)) ? node : nullptr;
    }}(expr);
    return found;
  };
  Exprs conditions;
  std::erase_if(select.where,
                [&](const Expr& each) { return has_subquery(each) && conditions.emplace_back(each); });
  const Select outer{.from = select.from, .where = select.where, .distinct = true};
  const auto require = [&](const Expr& literal) {
    literals.push_back(literal);
    select.where.push_back(call(Op::NotEqual, {literal, integer(repair::kFalse)}));
  };
  const auto gate_for = [&](const Expr& exists) {
    return join_subquery(std::get<Relation>(exists->payload), outer, select);
  };
  // In general a row is split in two: one for the solutions in which the subquery has a row, one for the
  // rest.
  const model::Rewriter split{.on_expr = [&](const Expr& node) -> Expr {
    if (!is_disputed_subquery(node)) return std::holds_alternative<Relation>(node->payload) ? node : nullptr;
    const Expr gate = gate_for(node);
    Expr truth = select.add(truth_values())[0];
    require(call(Op::Case, {truth, gate, call(Op::Negate, {gate})}));
    return truth;
  }};
  for (const Expr& condition : conditions) {
    if (condition->op == Op::Exists) {
      require(gate_for(condition));
    } else if (condition->op == Op::Not && condition->args[0]->op == Op::Exists) {
      require(call(Op::Negate, {gate_for(condition->args[0])}));
    } else {
      Expr rewritten = split(condition);
      select.where.push_back(std::move(rewritten));
    }
  }
  for (Expr& output : select.outputs) output = split(output);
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
  Exprs settled;
  for (const Expr& literal : slice(row, traced.width(), traced.literals)) {
    settled.push_back(call(Op::Equal, {literal, integer(repair::kTrue)}));
  }
  const Expr gate =
      call(Op::Add, {call(Op::RowNumber), integer(repair::kFirstGate + std::ssize(gates_) - 1)});
  merged.outputs = merged.group_by.emplace(row.columns(traced.width()));
  merged.outputs.push_back(
      call(Op::Case, {call(Op::AnyTrue, {model::all_of(settled)}), integer(repair::kTrue), gate}));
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
  open.outputs = model::concat({gate[width]}, slice(derivation, width, derivations.literals));
  const model::Batch batch = engine_->fetch_integers(model::sorted(model::relation(std::move(open)), 1));

  const auto numbers = batch.columns[0].words();
  std::vector<repair::Literal> conjuncts;
  std::vector<repair::Literal> disjuncts;
  for (std::size_t i = 0; i < batch.size; ++i) {
    conjuncts.clear();
    for (const model::Cells& cells : std::span(batch.columns).subspan(1))
      conjuncts.push_back(literal(cells.words()[i]));
    disjuncts.push_back(circuit_->all_of(conjuncts));
    if (i + 1 < batch.size && numbers[i + 1] == numbers[i]) continue;
    gates_[repair::gate_of(static_cast<repair::Literal>(numbers[i]))] = circuit_->any_of(disjuncts);
    disjuncts.clear();
  }
}

}  // namespace credence::ground
