#include "ranging/ranger.h"

#include <algorithm>
#include <map>
#include <utility>

#include "base/assert.h"
#include "ranging/programs.h"
#include "ranging/search.h"
#include "ranging/world.h"

namespace credence::ranging {

Ranger::Ranger(lineage::Formulas& formulas, double effort)
    : formulas_(&formulas),
      effort_(formulas.space().budget(), effort),
      choices_(formulas.decider(), effort_),
      programs_(std::make_unique<Programs>(formulas.decider(), choices_, effort_)) {}

Ranger::~Ranger() = default;

Operand Ranger::add(std::unique_ptr<Term> made) {
  made->number_ = std::ssize(terms_) + 1;
  return Operand(terms_.emplace_back(std::move(made)).get());
}

Verdict Ranger::ask_solver(Literal literal) {
  if (repair::is_constant(literal)) return literal == kTrue ? Verdict::Yes : Verdict::No;
  if (const auto found = verdicts_.find(literal); found != verdicts_.end()) return found->second;
  try {
    if (!effort_.limited([&] { return formulas_->decider().is_possible(literal); })) return Verdict::No;
  } catch (const base::OutOfSteps&) {
    return verdicts_[literal] = Verdict::Unknown;
  }
  return choices_.is_real(literal) ? Verdict::Yes : Verdict::Unknown;
}

Literal Ranger::settled(Literal literal) {
  if (!may_hold(literal)) return kFalse;
  return may_hold(-literal) ? literal : kTrue;
}

void Ranger::narrow(const Term& term, Literal given, Enclosure& values) {
  if (choices_.is_real(given)) return;
  if (circuit().is_conjunction(given)) {
    for (const Literal conjunct : circuit().inputs(given)) narrow(term, conjunct, values);
  } else if (!repair::is_gate(given)) {
    const StandIn& digit = *choices_.stand_in(space().component_of(repair::variable_of(given)));
    if (digit.is_condition) digit.term->narrow(term, given > 0, values);
  }
}

Range Ranger::bounds(const Operand& value, Literal given) {
  if (!value.varies()) {
    Verdict verdict = ask_solver(given);
    if (verdict == Verdict::Unknown && is_reached(given)) verdict = Verdict::Yes;
    return {verdict == Verdict::No ? Enclosure() : Enclosure::of(value.constant),
            verdict == Verdict::Yes ? Enclosure::of(value.constant) : Enclosure()};
  }
  if (const auto found = bounds_.find(std::pair(value.term, given)); found != bounds_.end())
    return found->second;
  space().budget().check();
  Range made = value.term->bounds(*this, given);
  narrow(*value.term, given, made.outer);
  return bounds_[{value.term, given}] = std::move(made);
}

// A fault may then come from a solution that lacks the row.
Enclosure Ranger::rough_bounds(const Operand& value) {
  try {
    return bounds(value, kTrue).outer;
  } catch (const Error& error) {
    if (!engine::is_fault_of_value(error)) throw;
    return Enclosure::anything();
  }
}

// Where a literal has just one condition that stands in, that condition's own method may know of a solution.
bool Ranger::is_reached(Literal literal) {
  std::vector<Literal> conjuncts{literal};
  if (circuit().is_conjunction(literal))
    conjuncts.assign(circuit().inputs(literal).begin(), circuit().inputs(literal).end());
  const auto unreal = std::ranges::partition(conjuncts, [&](Literal each) { return choices_.is_real(each); });
  if (unreal.size() != 1 || repair::is_gate(conjuncts.back())) return false;
  const StandIn& digit = *choices_.stand_in(space().component_of(repair::variable_of(conjuncts.back())));
  if (!digit.is_condition) return false;
  const bool wanted = std::exchange(conjuncts.back(), digit.guard) > 0;
  const Enclosure reached = bounds(Operand(digit.term), circuit().all_of(conjuncts)).reached;
  return reached.has_value && reached.end(wanted ? 1 : -1) == Value(wanted);
}

bool Ranger::visit_all(std::size_t most, const Visit& visit) {
  World world(choices_, most);
  try {
    do {
      visit(world);
    } while (world.advance());
  } catch (const TooManyWorlds&) {
    return false;
  }
  return true;
}

Range Ranger::range(const Operand& value, Literal given) {
  Range found = bounds(value, given);
  if (found.is_complete()) return found;
  Enclosure seen;
  const Visit visit = [&](World& world) {
    if (world.holds(given)) seen.add(world.value(value));
  };
  if (visit_all(effort_.most_worlds(), visit)) {
    if (base::asserts_thoroughly() && (!value.varies() || value.term->type().kind != TypeKind::Double)) {
      Range check{seen, seen};
      check.outer.clip(found.outer);
      base::expect(check.outer.has_value == seen.has_value && check.is_complete(),
                   "a term's values lie within its bounds");
    }
    return {seen, seen};
  }
  found.reached.add(seen);
  for (const int direction : {-1, 1}) {
    if (!found.has_exact_end(direction) && (value.varies() || direction < 0))
      found.reached.add(search_towards(*this, value, direction, given));
  }
  return found;
}

Verdict Ranger::is_possible(Literal literal) {
  const Range found = range(Value(true), literal);
  if (found.outer.is_empty()) return Verdict::No;
  return found.reached.is_empty() ? Verdict::Unknown : Verdict::Yes;
}

std::optional<std::vector<Guarded>> Ranger::cases(const Operand& value, Literal given) {
  // Each world costs a gate, so fewer are gone through than for a range.
  constexpr std::size_t kFewer = 16;
  std::map<Value, std::vector<std::vector<Literal>>, decltype(&is_less)> ways(is_less);
  const bool is_all = visit_all(std::max(effort_.most_worlds() / kFewer, std::size_t{1}), [&](World& world) {
    if (!world.holds(given)) return;
    auto& own = ways[world.value(value)];
    own.push_back(world.literals());
  });
  if (!is_all) return std::nullopt;
  std::vector<Guarded> found;
  for (const auto& [taken, conjunctions] : ways) {
    std::vector<Literal> any;
    for (const std::vector<Literal>& each : conjunctions) any.push_back(circuit().all_of(each));
    found.push_back({circuit().any_of(any), taken});
  }
  return found;
}

}  // namespace credence::ranging
