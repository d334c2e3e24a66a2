// Writes the programs of the peers behind the asked one, so that one program has only stored rows as its
// facts.
//
// Under `--transport cores` a repair must see what holds in all of a neighbor's models. As in Faber and
// Woltran, "Manifold Answer-Set Programs for Meta-reasoning", 2009, the neighbor's program is copied. The
// copy `base` gives one solution, whose rows are the candidates for the core. Each candidate has a copy of
// its own, and a weak constraint makes that copy lose it if any solution does. The core is what the copies
// keep.
//
// Under `--transport solutions` one model of the neighbor's program is one pick, so its solution is simply
// the input. Each reader picks for itself, and so gets a program of its own.
//
// Either way, a repair without a solution must not rule out the models of those behind it, or they would be
// bent to fit. So each may declare itself inconsistent, at a cost. The constraints that name its peer are
// then dropped. All the costs of a repair outrank those of the repairs that read it.
//
// The unit is the group, and not the peer, since peers may point at each other without a cycle of needs.

#pragma once

#include "commands/program/sections.h"

namespace credence::commands::program {

// The most rows that all the copies of the neighbors' programs may have together.
inline constexpr std::size_t kMostCopiedRows = 250'000;

class Manifold {
 public:
  // Throws, before anything is repaired, if the program would be beyond the limit.
  Manifold(Sections& sections, catalog::PeerId peer);

  // Writes what the constraints of a repair read, gives it its inputs, and returns where each constraint
  // applies.
  Applied connect(Repair& repair, catalog::PeerId peer,
                  const std::vector<catalog::ConstraintId>& constraints);
  // The groups whose programs have been written.
  [[nodiscard]] const std::set<planner::GroupId>& groups() const { return groups_; }

 private:
  // The program of one group.
  struct Unit {
    Repair repair;
    std::string failure;     // The atom for "it has no solution". Empty if it always has one.
    std::size_t height = 0;  // The length of the longest chain of units behind it.
    std::set<catalog::TableId> cores;
  };
  using Units = std::map<planner::GroupId, Unit>;

  Applied connect(Repair& repair, catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints,
                  std::size_t& height);
  Unit& unit_of(planner::GroupId id, Units& units);
  Input input_from(Unit& unit, catalog::TableId table);
  [[nodiscard]] std::size_t lowest_level(const Unit& unit) const;

  Sections* sections_;
  mesh::Mesh* mesh_;
  bool passes_cores_;
  std::size_t most_height_ = 0;
  std::size_t written_ = 0;
  Units shared_;  // Under cores, a group has one program for all its readers.
  std::set<planner::GroupId> groups_;
};

// Lets the repair have no solution at a cost on that level. The atom then holds.
void write_failure(Writer& writer, const std::string& failure, std::size_t level);

}  // namespace credence::commands::program
