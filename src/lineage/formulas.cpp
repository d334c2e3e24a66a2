#include "lineage/formulas.h"

#include <algorithm>
#include <numeric>

#include "algebra/transform.h"
#include "credence/error.h"
#include "types/cell.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Relation;
using algebra::Select;

Exprs Traced::literals_in(const algebra::Range& range) const { return range.slice(width(), literals); }

Expr Traced::is_settled(const algebra::Range& range) const {
  Exprs each = literals_in(range);
  for (Expr& literal : each) literal = call(Op::Equal, {literal, integer(repair::kTrue)});
  return algebra::all_of(std::move(each));
}

Traced united(std::span<const Traced> parts) {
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

bool Fetched::agree(std::size_t a, std::size_t b, std::span<const std::size_t> columns) const {
  return std::ranges::all_of(
      columns, [&](std::size_t i) { return types::is_same({&rows.columns[i], a}, {&rows.columns[i], b}); });
}

std::size_t Fetched::run_end(std::size_t first, std::size_t end, std::span<const std::size_t> columns) const {
  std::size_t next = first + 1;
  while (next < end && agree(first, next, columns)) ++next;
  return next;
}

std::vector<std::size_t> first_columns(std::size_t count) {
  std::vector<std::size_t> columns(count);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

types::Batch gathered(const types::Batch& rows, std::span<const std::uint32_t> picked) {
  types::Batch some;
  for (const types::Cells& cells : rows.columns) some.columns.push_back(cells.gather(picked));
  some.size = picked.size();
  return some;
}

types::Cells integers(std::span<const std::int64_t> values) {
  types::Cells cells({TypeKind::Integer});
  cells.push_words(values);
  return cells;
}

void NoneSoFar::add(repair::Literal literal) {
  blocks_.push_back(-literal);
  for (std::size_t carry = count_++; carry % 2 == 1; carry /= 2) {
    const repair::Literal last = blocks_.back();
    blocks_.pop_back();
    blocks_.back() = circuit_->both(blocks_.back(), last);
  }
  literal_ = circuit_->all_of(blocks_);
}

Formulas::Formulas(engine::Engine& engine, repair::Circuit& circuit, repair::Decider& decider)
    : engine_(&engine), circuit_(&circuit), decider_(&decider), gates_(circuit.gates()) {
  std::iota(gates_.begin(), gates_.end(), repair::kFirstGate);  // Those that the tables' rows have.
}

repair::Literal Formulas::lineage(std::span<const types::Cells> literals, std::size_t row) {
  conjuncts_.clear();
  for (const types::Cells& cells : literals) {
    const auto given = static_cast<repair::Literal>(cells.words()[row]);
    conjuncts_.push_back(repair::is_gate(given) ? gates_[repair::gate_of(given)] * (given > 0 ? 1 : -1)
                                                : given);
  }
  return circuit_->all_of(conjuncts_);
}

std::int64_t Formulas::reserve_gates(std::size_t count) {
  if (gates_.size() + count >= repair::kFirstGate / 2)
    throw Error(ErrorKind::Limit, "the query has too many rows in dispute");
  gates_.resize(gates_.size() + count, repair::kTrue);
  return repair::kFirstGate + static_cast<std::int64_t>(gates_.size() - count) - 1;
}

void Formulas::define_gate(std::int64_t number, repair::Literal literal) {
  gates_[repair::gate_of(static_cast<repair::Literal>(number))] = literal;
}

Fetched Formulas::fetch(const Traced& traced, std::span<const std::size_t> sort,
                        std::span<const algebra::Direction> directions) {
  Select all;
  all.outputs = all.add(traced.rows).columns();
  for (std::size_t i = 0; i < sort.size(); ++i)
    all.order_by.push_back(
        {all.outputs[sort[i]], i < directions.size() ? directions[i] : algebra::Direction()});
  Fetched found{engine_->fetch(algebra::relation(std::move(all))), {}};
  const auto literals = std::span(found.rows.columns).last(traced.literals);
  for (std::size_t row = 0; row < found.size(); ++row) found.lineages.push_back(lineage(literals, row));
  found.rows.columns.resize(traced.width(), types::Cells({}));
  return found;
}

bool Traced::is_repeatable() const {
  const auto may_differ = [](const Relation& part) {
    const auto* select = std::get_if<Select>(&part->form);
    if (select == nullptr) return std::holds_alternative<algebra::Recursion>(part->form);
    const bool cuts = (select->limit && select->limit != algebra::kNoLimit) || select->offset > 0;
    return cuts || select->group_by || std::ranges::any_of(select->outputs, [](const Expr& output) {
             return algebra::contains(output, [](const Expr& each) {
               return algebra::is_window(each) || each->op == Op::RowNumber;
             });
           });
  };
  return !algebra::has_part(rows, may_differ);
}

Traced Formulas::reusable(const Traced& traced) {
  return algebra::scans_in(traced.rows).empty() || !traced.is_repeatable() ? kept(traced) : traced;
}

Traced Formulas::upload(types::Batch rows, std::span<const repair::Literal> lineages) {
  types::Cells& literals = rows.columns.emplace_back(Type{TypeKind::Integer});
  for (const repair::Literal lineage : lineages) {
    const std::int64_t number = repair::is_gate(lineage) ? reserve_gates(1) + 1 : lineage;
    if (repair::is_gate(lineage)) gates_.back() = lineage;
    literals.push_word(number);
  }
  rows.size = lineages.size();
  return {engine_->upload(rows), 1};
}

Relation Formulas::upload_integers(std::span<const std::int64_t> values) {
  types::Batch column;
  column.columns = {integers(values)};
  column.size = values.size();
  return engine_->upload(column);
}

Traced Formulas::filter(const Traced& traced, const std::function<bool(repair::Literal)>& passes) {
  if (traced.literals == 0) return traced;
  Traced all = kept(traced);
  Select open{.distinct = true};
  open.outputs = all.literals_in(open.add(all.rows));
  open.where = {call(Op::Not, {all.is_settled(open.from.front())})};
  const types::Batch lineages = engine_->fetch_integers(algebra::relation(std::move(open)));
  std::vector<std::uint32_t> failing;
  for (std::uint32_t row = 0; row < lineages.size; ++row) {
    if (!passes(lineage(lineages.columns, row))) failing.push_back(row);
  }
  if (failing.empty()) return all;
  Select rest;
  rest.outputs = rest.add(all.rows).columns();
  const algebra::Range failed(engine_->upload(gathered(lineages, failing)));
  rest.attach(algebra::Join::Anti, failed,
              algebra::same(all.literals_in(rest.from.front()), failed.columns()));
  return kept({algebra::relation(std::move(rest)), all.literals});
}

Traced Formulas::possible(const Traced& traced) {
  return filter(traced, [&](repair::Literal lineage) { return decider_->is_possible(lineage); });
}

Traced Formulas::merge(const Traced& traced) {
  if (traced.literals == 0 || algebra::known_empty(traced.rows)) {
    Select rows{.distinct = true};
    rows.outputs = rows.add(traced.rows).columns(traced.width());
    rows.outputs.push_back(integer(repair::kTrue));
    return {algebra::relation(std::move(rows)), 1};
  }
  const Traced derivations = reusable(traced);
  Select merged{.having = {call(Op::Greater, {call(Op::CountRows), integer(0)})}};
  const algebra::Range row = merged.add(derivations.rows);
  const Expr gate = call(Op::Add, {call(Op::RowNumber), integer(reserve_gates(0))});
  merged.outputs = merged.group_by.emplace(row.columns(traced.width()));
  merged.outputs.push_back(
      call(Op::Case, {call(Op::AnyTrue, {derivations.is_settled(row)}), integer(repair::kTrue), gate}));
  const Relation rows = engine_->store(algebra::relation(std::move(merged)));
  reserve_gates(engine::size_of(rows));
  read_gates(rows, derivations);
  return {rows, 1};
}

void Formulas::read_gates(const Relation& merged, const Traced& derivations) {
  const std::size_t width = derivations.width();
  Select open;
  const algebra::Range gate = open.add(merged);
  const algebra::Range derivation = open.add(derivations.rows);
  open.where = algebra::same(gate.columns(width), derivation.columns());
  open.where.push_back(call(Op::NotEqual, {gate[width], integer(repair::kTrue)}));
  open.where.push_back(call(Op::Not, {derivations.is_settled(derivation)}));
  open.outputs = algebra::concat({gate[width]}, derivations.literals_in(derivation));
  const types::Batch batch = engine_->fetch_integers(algebra::sorted(algebra::relation(std::move(open)), 1));

  const auto numbers = batch.columns[0].words();
  std::vector<repair::Literal> disjuncts;
  for (std::size_t i = 0; i < batch.size; ++i) {
    disjuncts.push_back(lineage(std::span(batch.columns).subspan(1), i));
    if (i + 1 < batch.size && numbers[i + 1] == numbers[i]) continue;
    define_gate(numbers[i], circuit_->any_of(disjuncts));
    disjuncts.clear();
  }
}

}  // namespace credence::lineage
