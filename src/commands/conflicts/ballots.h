// Counts the votes in the conflicts of a key or dependency: which sources gave which value, and what that
// weighs.

#pragma once

#include "commands/conflicts/listing.h"
#include "start/lessons.h"

namespace credence::commands {

// The rivals of a conflict that have one value in a column, after any tolerance.
struct ValueSide {
  const Value* value = nullptr;
  std::vector<std::size_t> rivals;
  double weight = 0;
};

class Ballots {
 public:
  // The copies of a rival that come from one source.
  struct Vote {
    std::size_t source = 0;  // Its position in `sources`.
    std::size_t copies = 0;
    double weight = 0;  // Of them all, under `majority by`.
  };
  struct Source {
    std::optional<std::string> name;
    start::Lessons::Source judged = 0;
  };

  // `has_blocks` must hold of the constraint.
  Ballots(mesh::Mesh& mesh, catalog::ConstraintId constraint);

  [[nodiscard]] const mesh::ConflictList& listed() const { return *listed_; }
  // Those in which values compete. A column that only names the source is none.
  [[nodiscard]] const std::set<std::size_t>& columns() const { return columns_; }
  // Null without `reliable`.
  [[nodiscard]] const start::Lessons* lessons() const { return lessons_.get(); }
  // Those that have a rival, in the order of their values.
  [[nodiscard]] const std::vector<Source>& sources() const { return sources_; }
  // Empty for a rival that is not stored.
  [[nodiscard]] std::span<const Vote> votes(std::size_t conflict, std::size_t rival) const {
    return votes_[firsts_[conflict] + rival];
  }
  // In the order of their first rivals. Null is a value only where whole rows compete.
  std::vector<ValueSide> sides(std::size_t conflict, std::size_t column);

 private:
  void count_votes(mesh::Mesh& mesh, catalog::ConstraintId constraint, const algebra::Expr& weight);

  const mesh::ConflictList* listed_;
  const catalog::KeyRule* rule_;
  std::set<std::size_t> columns_;
  std::shared_ptr<const start::Lessons> lessons_;
  start::Scale scale_;
  std::vector<Source> sources_;
  std::vector<std::size_t> firsts_;       // For each conflict, the number of its first rival among all.
  std::vector<std::vector<Vote>> votes_;  // By that number.
};

}  // namespace credence::commands
