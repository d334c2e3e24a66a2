// Owns the terms of one query, and finds their ranges in three steps. A term's own method gives bounds. If
// they are not exact and few solutions bear on the term, it is evaluated on all of them. Otherwise a search
// looks for solutions that reach the bounds.

#pragma once

#include <absl/container/node_hash_map.h>

#include <functional>
#include <memory>

#include "lineage/formulas.h"
#include "ranging/choices.h"

namespace credence::ranging {

class Programs;
struct Operation;

enum class Verdict : std::uint8_t { No, Yes, Unknown };

class Ranger {
 public:
  Ranger(lineage::Formulas& formulas, double effort);
  ~Ranger();
  Ranger(const Ranger&) = delete;
  Ranger& operator=(const Ranger&) = delete;

  [[nodiscard]] lineage::Formulas& formulas() const { return *formulas_; }
  [[nodiscard]] repair::Circuit& circuit() const { return formulas_->circuit(); }
  [[nodiscard]] repair::Space& space() const { return formulas_->space(); }
  Effort& effort() { return effort_; }
  Choices& choices() { return choices_; }
  Programs& programs() { return *programs_; }

  template <class Made, class... Args>
  Operand make(Args&&... args) {
    return add(std::make_unique<Made>(std::forward<Args>(args)...));
  }
  // For what terms share. It lives as long as they do.
  template <class Shared, class... Args>
  Shared& keep(Args&&... args) {
    const auto made = std::make_shared<Shared>(std::forward<Args>(args)...);
    kept_.push_back(made);
    return *made;
  }
  [[nodiscard]] const Term* term(std::int64_t number) const {
    return terms_[static_cast<std::size_t>(number - 1)].get();
  }

  // An average that is joined to many rows is divided again in each. They share its term, and so its bounds.
  struct Applied {
    std::vector<Operand> operands;
    Operand result;
  };
  Applied& last_applied(const Operation& operation, const Term& first) {
    return applied_[{&operation, &first}];
  }

  // By the first step alone.
  Range bounds(const Operand& value, Literal given);
  // Under no condition, which many rows can share.
  Enclosure rough_bounds(const Operand& value);
  Range range(const Operand& value, Literal given);
  // Nothing unless the effort suffices to go through all its worlds. The literals hold of no two values
  // together.
  std::optional<std::vector<Guarded>> cases(const Operand& value, Literal given);

  // False only if no solution makes it true.
  bool may_hold(Literal literal) { return ask_solver(literal) != Verdict::No; }
  // A constant where it is known to be one.
  Literal settled(Literal literal);
  // By all three steps.
  Verdict is_possible(Literal literal);

 private:
  using Visit = std::function<void(World&)>;

  Operand add(std::unique_ptr<Term> made);
  Verdict ask_solver(Literal literal);
  bool is_reached(Literal literal);
  void narrow(const Term& term, Literal given, Enclosure& values);
  // Returns false if there are more than that. Then some may have been visited.
  bool visit_all(std::size_t most, const Visit& visit);

  lineage::Formulas* formulas_;
  Effort effort_;
  Choices choices_;
  std::unique_ptr<Programs> programs_;
  std::vector<std::shared_ptr<const void>> kept_;
  std::vector<std::unique_ptr<Term>> terms_;
  absl::flat_hash_map<std::pair<const Operation*, const Term*>, Applied> applied_;
  absl::node_hash_map<std::pair<const Term*, Literal>, Range> bounds_;
  absl::flat_hash_map<Literal, Verdict> verdicts_;  // Of those that the solver could not decide.
};

}  // namespace credence::ranging
