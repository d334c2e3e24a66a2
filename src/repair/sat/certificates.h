// Decides whether some solution of a reference graph has some rows and lacks others, by looking only at the
// rows above them. This is the shortcut reference-reasoning. The solver would go over the whole component for
// each row.
//
// A *certificate* is some present rows and some absent ones. The present rows violate nothing by themselves.
// Each absent stored row has a present rival, or a need whose witnesses are all absent. For each present
// stub, some present row has a need whose other witnesses are all absent. From the present rows alone,
// restoring whatever can be restored ends in a solution that agrees with the certificate. And every solution
// is itself a certificate, so where there is none, there is no solution.

#pragma once

#include <array>
#include <span>

#include "base/budget.h"
#include "repair/sat/reference_graph.h"

namespace credence::repair {

class CertificateSearch {
 public:
  struct Goal {
    Row row = 0;
    bool is_present = false;
  };

  CertificateSearch(const Problem& component, const ReferenceGraph& graph, const base::Budget& budget);

  // Nothing if the search would take long.
  std::optional<bool> is_possible(std::span<const Goal> goals);

 private:
  enum class State : std::uint8_t { Open, Present, Absent };
  static constexpr Index kNone = ~Index{0};

  // To meet a present row's need, or with kNone to give the row the reason for its state.
  struct Task {
    Row row = 0;
    Index need = kNone;
  };
  // One way to do a task: a row to make present, and a rule whose other witnesses are to be absent.
  struct Way {
    Row present = kNone;
    Index starved = kNone;
  };
  struct Choice {
    std::size_t task = 0;
    std::size_t next_way = 0;
    std::size_t first_way = 0;
    std::size_t trail = 0;  // How long these two lists were before the choice.
    std::size_t tasks = 0;
    Index least_present = 0;
  };

  std::optional<bool> decide(std::span<const Goal> goals);
  std::optional<bool> search();
  [[nodiscard]] bool only_starving_is_left(std::size_t next) const;
  [[nodiscard]] bool is_done(const Task& task) const;
  void add_ways(const Task& task);
  void add_ways_to_meet(Index need);
  void add_way(Way way, std::size_t first);
  bool take_next_way(Choice& choice);
  bool assign(Row row, bool is_present, bool needs_reason = true);
  void undo(std::size_t trail);
  [[nodiscard]] bool is_stub(Row row) const { return problem_->stored[row] == 0; }
  [[nodiscard]] Row row_of(Index list) const { return problem_->lists[list].front(); }
  std::optional<bool>& verdict(Goal goal) { return verdicts_[goal.row].at(goal.is_present ? 1 : 0); }

  const Problem* problem_;
  const ReferenceGraph* graph_;
  const base::Budget* budget_;
  std::vector<std::array<std::optional<bool>, 2>> verdicts_;
  std::size_t steps_ = 0;
  bool has_swept_ = false;

  std::vector<State> states_;
  std::vector<std::pair<Index, Row>>
      sides_;  // For each block: the side that has a present stored row, and its first.
  std::vector<Row> trail_;
  std::vector<Task> tasks_;
  std::vector<Way> ways_;
  Index least_present_ = kNone;  // The least rank of a present row.
  bool has_skipped_ways_ = false;
};

}  // namespace credence::repair
