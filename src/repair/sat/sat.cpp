#include "repair/sat/sat.h"

#include <absl/container/flat_hash_map.h>
#include <cadical.hpp>

#include <algorithm>

namespace credence::repair {

struct Sat::Solver final : CaDiCaL::Terminator {
  explicit Solver(const base::Budget& limits) : budget(&limits) {}
  // The solver asks after a fixed number of its own decisions and conflicts.
  bool terminate() override {
    constexpr std::int64_t kSteps = 100;
    return budget->exhausted() || !budget->charge(kSteps);
  }

  const base::Budget* budget;
  CaDiCaL::Solver cadical;
  absl::flat_hash_map<std::vector<Literal>, Literal> gates;
};

Sat::Sat(const base::Budget& budget) : solver_(std::make_unique<Solver>(budget)) {
  CaDiCaL::Solver& cadical = solver_->cadical;
  cadical.set("quiet", 1);
  cadical.set("profile", 0);
  // Rows are numbered before the gates over them. Deciding them first lets `prefer` steer the search.
  cadical.set("reverse", 1);
  cadical.set("lucky", 0);
  cadical.connect_terminator(solver_.get());
  cadical.add(kTrue);
  cadical.add(0);
}

Sat::~Sat() = default;

Literal Sat::all_of(std::vector<Literal> literals) {
  if (!normalize_conjunction(literals)) return kFalse;
  if (literals.size() <= 1) return literals.empty() ? kTrue : literals.front();
  const auto [entry, added] = solver_->gates.try_emplace(literals, last_ + 1);
  if (!added) return entry->second;
  const Literal gate = fresh();
  for (Literal& literal : literals) {
    require_any({-gate, literal});
    literal = -literal;
  }
  literals.push_back(gate);
  require_any(literals);
  return gate;
}

Literal Sat::any_of(std::vector<Literal> literals) {
  for (Literal& literal : literals) literal = -literal;
  return -all_of(std::move(literals));
}

void Sat::require_any(std::span<const Literal> clause) {
  solver_->budget->check();
  solver_->budget->charge(std::ssize(clause));
  if (std::ranges::find(clause, kTrue) != clause.end()) return;
  for (const Literal literal : clause) solver_->cadical.add(literal);
  solver_->cadical.add(0);
}

void Sat::require_at_most_one(std::span<const Literal> literals) {
  Literal earlier = kFalse;
  for (std::size_t i = 0; i < literals.size(); ++i) {
    require_any({-earlier, -literals[i]});
    if (i + 1 < literals.size()) earlier = any_of({earlier, literals[i]});
  }
}

void Sat::prefer(Literal literal) {
  solver_->cadical.reserve(last_);
  solver_->cadical.phase(literal);
}

bool Sat::solve(std::span<const Literal> assumptions) {
  constexpr int kSatisfiable = 10;
  solver_->budget->spend(last_);
  solver_->cadical.reserve(last_);
  for (const Literal literal : assumptions) solver_->cadical.assume(literal);
  ++solver_->budget->meter().counts().solver_calls;
  const int result = solver_->cadical.solve();
  solver_->budget->check();
  if (result == 0) throw base::OutOfSteps();  // The solver gives up only when the budget says so.
  return result == kSatisfiable;
}

bool Sat::failed(Literal assumption) { return solver_->cadical.failed(assumption); }

bool Sat::holds(Literal literal) { return (solver_->cadical.val(std::abs(literal)) > 0) == (literal > 0); }

}  // namespace credence::repair
