// Candidates as clauses, and minimality as moves that must fail.
// Forbidding a move is sound because it removes only candidates from which the move leads to another
// candidate whose change is smaller, and those are not solutions. The clause speaks only of the constraints
// that the move touches, so one lesson applies whatever the rest of the component looks like.

#include "repair/sat/encoding.h"

#include <algorithm>

namespace credence::repair {
namespace {

// The part of an ascending list that lies in [first, end).
std::span<const Index> within(std::span<const Index> lists, Index first, Index end) {
  return {std::ranges::lower_bound(lists, first), std::ranges::lower_bound(lists, end)};
}

void sort_unique(std::vector<Index>& lists) {
  std::ranges::sort(lists);
  lists.erase(std::ranges::unique(lists).begin(), lists.end());
}

}  // namespace

Encoding::Encoding(Sat& sat, const Problem& component)
    : sat_(&sat),
      component_(&component),
      where_(component),
      fuller_(Lists<Row>::gather(component.rows(),
                                 [&](auto add) {
                                   for (const auto& [less, more] : component.says_less) add(less, more);
                                 })),
      first_(static_cast<Literal>(sat.variables()) + 1) {
  for (Row row = 0; row < component.rows(); ++row) sat.fresh();
  for (Index list = 0; list < component.lists.size(); ++list) lists_.push_back(list_holds(list));
  for (const GroundConstraint& constraint : component.constraints) {
    const auto bodies = std::span(lists_).subspan(constraint.first, constraint.witnesses - constraint.first);
    if (constraint.is_block()) {
      sat.require_at_most_one(bodies);
      continue;
    }
    const Literal witnessed = any_list(constraint.witnesses, constraint.end);
    for (const Literal body : bodies) sat.require_any({-body, witnessed});
  }
  for (Row row = 0; component.needs_callers() && row < component.rows(); ++row) {
    std::vector<Literal> called{-changed(row)};
    add_violations({{row, component.stored[row] != 0}}, called, row);
    sat.require_any(called);
  }
  if (!component.cheapest) return;
  std::vector<Literal> gates;
  for (const Literal literal : component.cheapest->literals)
    sat.require_any({encode(literal, component.cheapest->circuit, gates)});
}

// Gates are taken in order, each after its inputs, so a long chain of them needs no recursion.
Literal Encoding::encode(Literal literal, const Circuit& circuit, std::vector<Literal>& gates) {
  const auto known = [&](Literal each) {
    if (is_constant(each)) return each;
    const Literal positive = is_gate(each) ? gates[gate_of(each)] : changed(variable_of(each));
    return each > 0 ? positive : -positive;
  };
  while (gates.size() < circuit.gates()) {
    std::vector<Literal> inputs;
    for (const Literal input : circuit.inputs(kFirstGate + static_cast<Literal>(gates.size())))
      inputs.push_back(known(input));
    gates.push_back(sat_->all_of(std::move(inputs)));
  }
  return known(literal);
}

Presence Encoding::model() const {
  Presence presence(component_->rows());
  for (Row row = 0; row < presence.size(); ++row) presence[row] = sat_->holds(present(row)) ? 1 : 0;
  return presence;
}

// A side holds if any of its rows is present; a body or witness if all are.
Literal Encoding::list_holds(Index list, const Values& moved) {
  std::vector<Literal> rows;
  for (const Row row : component_->lists[list]) {
    const auto found = moved.find(row);
    if (found == moved.end()) {
      rows.push_back(present(row));
    } else {
      rows.push_back(found->second ? kTrue : kFalse);
    }
  }
  const bool is_side = component_->constraints[where_.constraint_of_list[list]].is_block();
  return is_side ? sat_->any_of(std::move(rows)) : sat_->all_of(std::move(rows));
}

// A balanced tree, so that "any list but this one" costs a logarithm and not a scan.
Literal Encoding::any_list(Index first, Index end) {
  if (end - first <= 1) return first == end ? kFalse : lists_[first];
  if (const auto found = ranges_.find(std::pair(first, end)); found != ranges_.end()) return found->second;
  const Index middle = std::midpoint(first, end);
  const Literal any = sat_->any_of({any_list(first, middle), any_list(middle, end)});
  ranges_.emplace(std::pair(first, end), any);
  return any;
}

void Encoding::other_lists(Index first, Index end, std::span<const Index> skipped,
                           std::vector<Literal>& out) {
  skipped = within(skipped, first, end);
  if (skipped.empty()) {
    out.push_back(any_list(first, end));
  } else if (skipped.size() < end - first) {
    const Index middle = std::midpoint(first, end);
    other_lists(first, middle, skipped, out);
    other_lists(middle, end, skipped, out);
  }
}

Literal Encoding::any_list_after(Index first, Index end, std::span<const Index> affected,
                                 const Values& moved) {
  std::vector<Literal> any;
  other_lists(first, end, affected, any);
  for (const Index list : within(affected, first, end)) any.push_back(list_holds(list, moved));
  return sat_->any_of(std::move(any));
}

// The move sets rows in the `affected` lists of the constraint, and makes rows present in those `filled`.
Literal Encoding::violated_after(const GroundConstraint& constraint, std::span<const Index> affected,
                                 std::span<const Index> filled, const Values& moved) {
  if (!constraint.is_block()) {
    return sat_->all_of({any_list_after(constraint.first, constraint.witnesses, affected, moved),
                         -any_list_after(constraint.witnesses, constraint.end, affected, moved)});
  }
  if (filled.size() != 1) return filled.empty() ? kFalse : kTrue;
  std::vector<Literal> rivals;
  other_lists(constraint.first, constraint.end, affected, rivals);
  for (const Index list : affected) {
    if (list != filled.front()) rivals.push_back(list_holds(list, moved));
  }
  return sat_->any_of(std::move(rivals));
}

void Encoding::add_violations(const Values& moved, std::vector<Literal>& clause,
                              std::optional<Row> calling_for) {
  std::vector<Index> affected;
  std::vector<Index> filled;
  std::vector<Index> endangered;  // A constraint that holds breaks only by a fuller body or a poorer witness.
  for (const auto& [row, is_present] : moved) {
    for (const Index list : where_.lists_of_row[row]) {
      const Index id = where_.constraint_of_list[list];
      affected.push_back(list);
      if (is_present) filled.push_back(list);
      if (is_present == (list < component_->constraints[id].witnesses)) endangered.push_back(id);
    }
  }
  for (auto* lists : {&affected, &filled, &endangered}) sort_unique(*lists);
  for (const Index id : endangered) {
    const GroundConstraint& constraint = component_->constraints[id];
    if (calling_for && !component_->may_call(constraint, *calling_for)) continue;
    clause.push_back(violated_after(constraint, within(affected, constraint.first, constraint.end),
                                    within(filled, constraint.first, constraint.end), moved));
  }
}

void Encoding::forbid(const Move& move) {
  Values moved;
  std::vector<Literal> any_undone;
  for (const Row row : move.undone) {
    moved[row] = component_->stored[row] != 0;
    any_undone.push_back(changed(row));
  }
  // A move that changes rows is sure to cost nothing only if it undoes all that it did when it was found.
  const bool whole = !component_->costs.empty() && !move.made.empty();
  std::vector<Literal> clause{
      -(whole ? sat_->all_of(std::move(any_undone)) : sat_->any_of(std::move(any_undone)))};
  for (const Row row : move.made) {
    std::vector<Literal> excuses{changed(row)};
    for (const Row more : fuller_[row]) {
      if (moved.contains(more)) excuses.push_back(changed(more));
    }
    clause.push_back(-sat_->any_of(std::move(excuses)));
  }
  for (const Row row : move.made) moved[row] = component_->stored[row] == 0;
  add_violations(moved, clause);
  sat_->require_any(clause);
}

void Encoding::forbid_beaten_by(const Presence& candidate) {
  const auto in_change = [&](Row row) { return candidate[row] != component_->stored[row]; };
  std::vector<Literal> same;
  std::vector<Literal> clause;
  for (Row row = 0; row < component_->rows(); ++row) {
    same.push_back(in_change(row) ? changed(row) : -changed(row));
    if (!in_change(row)) continue;
    std::vector<Literal> excuses{changed(row)};
    for (const Row more : fuller_[row]) {
      if (!in_change(more)) excuses.push_back(changed(more));
    }
    clause.push_back(-sat_->any_of(std::move(excuses)));
  }
  clause.push_back(sat_->all_of(std::move(same)));
  sat_->require_any(clause);
}

void Encoding::forbid_needless_changes() {
  for (Row row = 0; row < component_->rows(); ++row) forbid({{row}, {}});
}

}  // namespace credence::repair
