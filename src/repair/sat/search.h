// The general method for finding a solution that makes a formula true: guess a candidate, and check that it
// is minimal.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>
#include <map>
#include <memory>
#include <random>
#include <span>

#include "repair/sat/adders.h"
#include "repair/space.h"

namespace credence::repair {

// Looks for solutions with a solver that holds the components met so far. What it learns about them stays.
class Search {
 public:
  Search(Space& space, const Circuit& circuit);
  ~Search();
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  // Whether some solution makes all the literals true. They depend on just the given components.
  // Solutions met on the way are recorded in the space; if `good_enough` then says so, the answer is
  // yes.
  bool find(std::span<const Literal> literals, std::span<const Index> components,
            const std::function<bool()>& good_enough = {});
  // Finds the solution that grants each wish unless that rules out an earlier one that it grants. The search
  // must be new, and is good for nothing but `is_present` afterwards. If the steps run out, the later wishes
  // may not be granted.
  void find_first(std::span<const Literal> wishes, std::span<const Index> components);
  // From now on, no solution that makes all the literals true is found.
  void exclude(std::span<const Literal> literals);
  // In the solution that `find` just found, without `good_enough`.
  bool is_present(Variable variable);
  // After `find` has said no: some of its literals that no solution makes true together.
  [[nodiscard]] const std::vector<Literal>& failed_assumptions() const { return failed_; }

  [[nodiscard]] Index size() const { return sat_.variables(); }

 private:
  struct Part;

  Part& part(Index component);
  Literal encode(Literal literal);
  const Binary& encode_sum(Literal sum);
  Literal encode_inequality(Literal gate);
  // Returns whether the model was a solution on all the components. If not, it is ruled out.
  bool check_model(std::span<const Index> components);

  Space* space_;
  const Circuit* circuit_;
  Sat sat_;
  std::map<Index, std::unique_ptr<Part>> parts_;
  absl::flat_hash_map<Index, Literal> gates_;
  std::map<Literal, Binary> sums_;
  std::vector<Literal> failed_;
  std::minstd_rand random_;  // With a fixed seed: every run must search alike.
};

}  // namespace credence::repair
