// Finds how great a linear form can be, in the solutions that meet a condition.

#pragma once

#include <deque>
#include <map>
#include <memory>

#include "ranging/choices.h"
#include "ranging/linear.h"
#include "repair/optimize/objective.h"

namespace credence::ranging {

struct Peak {
  Fraction ceiling;
  // Where the solver has found it, though perhaps with stand-ins at will.
  std::optional<Totals> totals;
  bool is_real = false;  // A solution has those totals.
};

class Programs {
 public:
  Programs(repair::Decider& decider, Choices& choices, Effort& effort);
  ~Programs();
  Programs(const Programs&) = delete;
  Programs& operator=(const Programs&) = delete;

  // Nothing if no solution makes `given` true. With `enough`, a ceiling that is no higher is not improved.
  // The lists must outlive this, unless `is_shared` is false.
  std::optional<Peak> greatest(const Linear& form, Literal given, const std::optional<Fraction>& enough = {},
                               bool is_shared = true);

 private:
  struct Part {
    Stretch stretch;
    Exact factor;
  };
  struct Solved {
    Exact ceiling;
    std::vector<Exact> totals;  // For each part. Empty if the steps ran out.
    bool is_real = false;
    std::vector<Literal> holding;  // Some literals that are true there.
  };
  class Tableau;

  std::optional<Solved> by_disjuncts(std::span<const Part> parts, std::vector<Literal> conjuncts,
                                     Literal wide, Solved relaxed, bool is_shared);
  std::optional<Solved> solve(std::span<const Part> parts, std::span<const Literal> conjuncts,
                              bool is_shared);
  std::optional<Solved> solve_whole(std::span<const Part> parts, std::span<const Literal> conjuncts);
  std::optional<Solved> solve_around(Tableau& tableau, std::span<const Part> parts, std::size_t bulk,
                                     std::span<const Literal> conjuncts);
  repair::Objective& objective_for(std::vector<Literal> literals, std::unique_ptr<repair::Objective>& own);

  repair::Decider* decider_;
  Choices* choices_;
  Effort* effort_;
  std::deque<std::unique_ptr<repair::Objective>> recent_;
  std::map<const void*, std::unique_ptr<Tableau>> tableaus_;  // By list.
  std::map<const void*, std::size_t> uses_;
  std::size_t work_ = 0;  // The terms weighed so far.
};

}  // namespace credence::ranging
