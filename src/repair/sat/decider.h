// Decides whether a formula holds in some solution, or in all.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "repair/space.h"

namespace credence::repair {

class CertificateSearch;
class GuidedSearch;
class Search;
class Supports;
class Simulator;

// Decides formulas over the solutions, each on just the components it touches. The circuit may grow
// meanwhile.
class Decider {
 public:
  Decider(Space& space, Circuit& circuit);
  ~Decider();
  Decider(const Decider&) = delete;
  Decider& operator=(const Decider&) = delete;

  // True in some solution.
  bool is_possible(Literal literal);
  // True in every solution.
  bool is_certain(Literal literal) { return !is_possible(-literal); }
  // The literal, or a constant if it is the same in every solution.
  Literal settled(Literal literal);

  [[nodiscard]] Space& space() const { return *space_; }
  [[nodiscard]] Circuit& circuit() const { return *circuit_; }
  [[nodiscard]] Supports& supports() const { return *supports_; }
  [[nodiscard]] Simulator& simulator() const { return *simulator_; }

 private:
  enum class Verdict : std::uint8_t { Unknown, Possible, Impossible };

  bool decide_gate(Literal gate);
  bool decide_linked(std::span<const Literal> literals);
  std::optional<bool> decide_references(Index id, std::span<const Literal> literals);
  bool search(std::span<const Literal> literals, std::span<const Index> components);
  void flatten(Literal literal, std::vector<Literal>& conjuncts) const;

  Space* space_;
  Circuit* circuit_;
  std::unique_ptr<Supports> supports_;
  std::unique_ptr<Simulator> simulator_;
  std::unique_ptr<GuidedSearch> guided_;
  std::vector<Verdict> verdicts_;  // For each gate and its negation.

  std::map<Index, std::unique_ptr<CertificateSearch>> certificates_;  // By component.

  struct Kept {
    std::unique_ptr<Search> search;
    Index first_size = 0;
  };
  std::map<Index, Kept> searches_;  // By the largest searched component of the formulas they served.
};

}  // namespace credence::repair
