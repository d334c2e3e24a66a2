// Finds the matches of a conjunction in tables in memory, by nested loops over indexes.

#pragma once

#include <algorithm>
#include <deque>
#include <span>
#include <utility>
#include <vector>

#include "base/budget.h"
#include "ground/memory/sorted_index.h"
#include "ground/memory/table.h"
#include "ground/shapes/analysis.h"
#include "ground/workspace.h"

namespace credence::ground::memory {

// The values of one implication's terms: its variables, then its constants.
class Bindings {
 public:
  explicit Bindings(const catalog::Implication& implication) : cells_(implication.variables.size()) {}

  // Where the term's value is kept. A constant gets a place, with this type.
  std::size_t place(const catalog::Term& term, const Type& type);
  Cell& operator[](std::size_t place) { return cells_[place]; }

 private:
  std::vector<Cell> cells_;
  std::deque<types::Cells> constants_;
};

// Matches one conjunction, atom by atom, looking each up by the values that are known by then.
class Matcher {
 public:
  // `known` tells which variables have values before, and is extended by those that the conjunction binds.
  Matcher(const catalog::Implication& implication, const catalog::Conjunction& conjunction, Tables& tables,
          Bindings& bindings, std::vector<bool>& known);

  [[nodiscard]] std::size_t atoms() const { return steps_.size(); }
  [[nodiscard]] Table& table(std::size_t atom) const { return *steps_[atom].table; }
  // In the current match.
  [[nodiscard]] Row row(std::size_t atom) const { return steps_[atom].row; }
  [[nodiscard]] bool scans_in_order() const { return steps_.front().key_columns.empty() && !may_reorder_; }
  [[nodiscard]] bool tests_hold() const;
  // The atom as a row, where a variable that the conjunction itself would bind is null.
  std::span<const Cell> least_row(std::size_t atom);

  // From now on `each` may leave out the matches that one of these satisfies, and finds the second atom's
  // rows by the inequalities that are left for it.
  void sort_by_inequalities(std::span<const Matcher> excuses);
  // From now on, where both atoms are on one sorted table, the first takes the rows in that order too. Each
  // search is then close to the one before, and finds its part of the index in the processor's cache.
  void allow_any_order() { may_reorder_ = true; }
  // Chooses the indexes. Rows added later may or may not be matched.
  void refresh();

  // Calls `visit` on each match whose rows `admits(table, row, atom)` lets in, until it returns false.
  // Returns false if it did. With `patience`, looks at no more rows than that.
  template <class Admits, class Visit>
  bool each(Admits admits, Visit visit, std::size_t atom = 0, std::size_t* patience = nullptr) {
    if (atom == steps_.size()) return (!checks_.empty() && !tests_hold()) || visit();
    Step& step = steps_[atom];
    for (step.row = first_row(step); step.row != kNoRow; step.row = next_row(step)) {
      if (patience != nullptr && std::exchange(*patience, std::max<std::size_t>(*patience, 1) - 1) == 0)
        break;
      if (!step.table->is_gone(step.row) && admits(*step.table, step.row, atom) && bind(step) &&
          !each(admits, visit, atom + 1, patience))
        return false;
    }
    return true;
  }

 private:
  struct Use {
    std::size_t column = 0;
    std::size_t place = 0;
    bool is_new = false;  // It gives the variable its value; otherwise it must have the same.
    bool relevant = false;
  };
  struct Step {
    Table* table = nullptr;
    std::vector<std::size_t> key_columns;
    std::vector<std::size_t> key_places;
    std::vector<Use> uses;
    // The key, split into the places that the index takes and the columns that are left to compare.
    std::vector<std::size_t> looked_up;
    std::vector<Use> compared;
    const Index* index = nullptr;
    std::vector<Inequality> inequalities;
    std::unique_ptr<SortedIndex> sorted;
    SortedIndex::Cursor cursor;
    const SortedIndex* order = nullptr;  // Of a scan, whose place is then `cursor.first`.
    Row end = 0;
    Row row = 0;
  };
  struct Check {
    catalog::Comparison comparison = catalog::Comparison::Equal;
    std::size_t left = 0;
    std::size_t right = 0;
  };

  void add_inequality(const Check& check, bool holds);
  static void choose_index(Step& step);
  Row first_row(Step& step);
  Row last_with_key(const Step& step);
  static Row next_in_order(Step& step);
  static Row next_row(Step& step) {
    if (step.sorted) return step.sorted->next(step.cursor);
    if (step.order != nullptr) return next_in_order(step);
    if (step.index == nullptr) return step.row + 1 < step.end ? step.row + 1 : kNoRow;
    return step.index->previous(step.row);
  }
  bool bind(const Step& step) {
    for (const Use& use : step.compared) {
      if (!types::is_same(step.table->at(step.row, use.column), (*bindings_)[use.place])) return false;
    }
    for (const Use& use : step.uses) {  // NOLINT(readability-use-anyofallof): it also binds.
      const Cell cell = step.table->at(step.row, use.column);
      if (use.is_new ? use.relevant && cell.is_null() : !types::is_same(cell, (*bindings_)[use.place]))
        return false;
      (*bindings_)[use.place] = cell;
    }
    return true;
  }

  Bindings* bindings_;
  std::vector<Step> steps_;
  std::vector<Check> checks_;
  std::vector<Cell> scratch_;
  bool may_reorder_ = false;
};

struct Limits {
  const base::Budget* budget = nullptr;
  std::size_t size = 0;  // See `Workspace::size_limit`.
  bool sorts_inequalities = false;
};

// An implication's antecedent and disjuncts over one set of bindings.
struct Matchers {
  Matchers(const Rule& rule, Tables& tables, const Limits& given);
  Matchers(const Matchers&) = delete;
  Matchers& operator=(const Matchers&) = delete;

  // Calls `visit` on each match of the antecedent that no disjunct of tests alone satisfies.
  template <class Admits, class Visit>
  void each_unexcused(Admits admits, Visit visit) {
    antecedent->refresh();
    antecedent->each([&](const Table& table, Row row,
                         std::size_t atom) { return limits.budget->check(), admits(table, row, atom); },
                     [&] {
                       if (std::ranges::none_of(excuses, &Matcher::tests_hold)) visit();
                       return true;
                     });
  }

  void check_size(std::size_t matches) const {
    if (matches > limits.size) fail_too_large(limits.size);
  }

  Limits limits;
  Bindings bindings;
  std::unique_ptr<Matcher> antecedent;
  std::vector<Matcher> excuses;
  std::vector<Matcher> disjuncts;  // For the rule's witnesses, in their order.
};

inline constexpr auto kMayBePresent = [](const Table& table, Row row, std::size_t /*atom*/) {
  return table.may_be_present(row);
};
inline constexpr auto kAnyRow = [](const Table& /*table*/, Row /*row*/, std::size_t /*atom*/) {
  return true;
};

}  // namespace credence::ground::memory
