// A denial on two rows, as blocks. This is the shortcut `bicliques`. The rows that conflict with the same
// opponents are one side of a block, and those opponents are the other. One row that is out of order among a
// thousand then makes one constraint, and each side can become one variable as twins.
//
// It is sound because every row of one side conflicts with every row of the other, and each conflict is in
// some block. A row that conflicts with itself is in no candidate, so its other conflicts need not be noted.

#include <absl/container/flat_hash_set.h>
#include <absl/hash/hash.h>
#include <absl/types/span.h>

#include <algorithm>
#include <array>
#include <utility>

#include "ground/memory/grounders.h"

namespace credence::ground::memory {
namespace {

// Lists of rows, each of which is kept once.
class DistinctLists {
 public:
  DistinctLists() = default;
  DistinctLists(const DistinctLists&) = delete;
  DistinctLists& operator=(const DistinctLists&) = delete;

  [[nodiscard]] const repair::Lists<Row>& lists() const { return lists_; }

  // Returns its number.
  repair::Index insert(std::span<const Row> rows) {
    lists_.add(rows);
    const auto [found, is_new] = numbers_.insert(lists_.size() - 1);
    if (!is_new) lists_.truncate(lists_.size() - 1);
    return *found;
  }

 private:
  struct ByRows {
    std::size_t operator()(repair::Index list) const {
      return absl::HashOf(absl::MakeConstSpan((*lists)[list]));
    }
    bool operator()(repair::Index a, repair::Index b) const {
      return std::ranges::equal((*lists)[a], (*lists)[b]);
    }
    const repair::Lists<Row>* lists = nullptr;
  };

  repair::Lists<Row> lists_;
  absl::flat_hash_set<repair::Index, ByRows, ByRows> numbers_{0, ByRows{&lists_}, ByRows{&lists_}};
};

class BicliqueGrounder final : public Grounder {
 public:
  BicliqueGrounder(Tables& tables, const Rule& rule, const Limits& limits)
      : matchers_(rule, tables, limits),
        rule_(&rule),
        first_(&matchers_.antecedent->table(0)),
        second_(&matchers_.antecedent->table(1)) {
    matchers_.antecedent->allow_any_order();
  }

  [[nodiscard]] std::size_t progress() const override {
    return (rule_->holds_at_first ? 0 : 1) + first_->insertable() + second_->insertable();
  }

  void touch() override {
    opposed_.clear();
    self_conflicting_.clear();
    const Matcher& antecedent = *matchers_.antecedent;
    std::size_t matches = 0;
    // The matches of one first row come together.
    Row row = kNoRow;
    std::vector<Row> opponents;
    matchers_.each_unexcused(kMayBePresent, [&] {
      matchers_.check_size(++matches);
      if (antecedent.row(0) != row) note(std::exchange(row, antecedent.row(0)), opponents);
      opponents.push_back(antecedent.row(1));
    });
    note(row, opponents);
  }

  void emit(repair::Problem& problem) override {
    const auto sides = repair::Lists<Row>::gather(opponents_.lists().size(), [&](auto add) {
      for (const auto& [opponents, row] : opposed_) add(opponents, row);
    });
    for (repair::Index block = 0; block < sides.size(); ++block) {
      if (sides[block].empty()) continue;  // An earlier pass found fewer opponents.
      add_list(*first_, sides[block], problem);
      add_list(*second_, opponents_.lists()[block], problem);
      problem.close(repair::GroundConstraint::Kind::Block);
    }
    for (const Row row : self_conflicting_) {
      if (first_->is_copy(row)) continue;
      problem.lists.add(std::array{first_->number(row)});
      problem.close(repair::GroundConstraint::Kind::Rule);
    }
  }

 private:
  // Empties `opponents`.
  void note(Row row, std::vector<Row>& opponents) {
    if (opponents.empty()) return;
    first_->threaten(row);
    if (first_ == second_ && std::ranges::find(opponents, row) != opponents.end()) {
      self_conflicting_.push_back(row);
    } else {
      for (const Row opponent : opponents) second_->threaten(opponent);
      opposed_.emplace_back(opponents_.insert(opponents), row);
    }
    opponents.clear();
  }

  // Equal rows have the same conflicts, so the first of them is in the list too.
  void add_list(const Table& table, std::span<const Row> rows, repair::Problem& problem) {
    numbers_.clear();
    for (const Row row : rows) {
      if (!table.is_copy(row)) numbers_.push_back(table.number(row));
    }
    problem.lists.add(numbers_);
  }

  Matchers matchers_;
  const Rule* rule_;
  Table* first_;
  Table* second_;
  DistinctLists opponents_;
  std::vector<std::pair<repair::Index, Row>> opposed_;  // A list of opponents, and a row that has just those.
  std::vector<Row> self_conflicting_;
  std::vector<repair::Row> numbers_;
};

}  // namespace

std::unique_ptr<Grounder> biclique_grounder(Tables& tables, const Rule& rule, const Limits& limits) {
  return std::make_unique<BicliqueGrounder>(tables, rule, limits);
}

}  // namespace credence::ground::memory
