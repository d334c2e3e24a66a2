// The atoms and rules of one repair within a program. The solution program has just that of the asked peer. A
// manifold program has more, each with predicates of its own, and some in many copies.

#pragma once

#include "commands/program/writer.h"

namespace credence::commands::program {

// Where a repair gets the rows of a table: a predicate, and the arguments that follow the row.
struct Input {
  std::string predicate;
  Words annotation;
};

// The insertion or the deletion of a row.
struct Change {
  catalog::TableId table = 0;
  Words terms;
  bool inserts = false;
  bool operator==(const Change&) const = default;
};

struct Repair {
  Writer* writer = nullptr;
  std::string tag;  // In the names of its predicates. It is empty for the asked peer.
  Words copy;       // The first argument of each atom, if there are copies.
  Words guard;      // What every rule needs: that the copy exists, or that the repair has a solution.
  std::map<catalog::TableId, Input> inputs;  // For the tables whose rows are no facts.
  bool is_datalog = false;  // No row is annotated, and an inserted one joins the stored ones.
  bool shifts = false;      // Disjunctive rules are written as normal ones.
  std::size_t helpers = 0;

  // A row with which the repair starts.
  [[nodiscard]] std::string given(catalog::TableId table, const Words& terms) const;
  [[nodiscard]] std::string annotated_predicate(catalog::TableId table) const;
  [[nodiscard]] std::string annotated(catalog::TableId table, const Words& terms,
                                      const std::string& annotation) const;
  // An atom of a predicate that only this repair has.
  [[nodiscard]] std::string helper(const std::string& name, const Words& terms) const;

  void rule(const Words& head, const Words& body) const { writer->rule(head, guard + body); }
  // That one of the changes is made.
  void change_rule(std::vector<Change> changes, const Words& body);

 private:
  [[nodiscard]] std::string atom_of(const Change& change) const;
  std::string other_change(const Change& own, const Change& other, const Words& body);
};

}  // namespace credence::commands::program
