#include <algorithm>

#include "base/parallel.h"
#include "ground/memory/grounders.h"

namespace credence::ground::memory {
namespace {

class DependencyGrounder final : public Grounder {
 public:
  DependencyGrounder(Table& table, const KeyedDependencies& keyed)
      : table_(&table),
        index_(&table.index({keyed.key.columns.begin(), keyed.key.columns.end()})),
        key_not_null_(keyed.key.not_null) {
    for (const auto& [not_null, values, covers_row] : keyed.dependencies)
      dependencies_.push_back(
          {{not_null.begin(), not_null.end()}, {values.begin(), values.end()}, covers_row});
    touches_copies_ =
        table.is_changeable() && std::ranges::any_of(dependencies_, &Dependency::covers_row) &&
        std::ranges::none_of(key_not_null_, [&](std::size_t i) { return table.base()[i]->has_nulls(); });
    table.copies_are_touched = table.copies_are_touched || touches_copies_;
  }

  [[nodiscard]] std::size_t progress() const override { return 1 + table_->insertable(); }

  void touch() override {
    contested_.truncate(0);
    const std::vector<Row> lasts = index_->crowded();
    std::vector<repair::Lists<Row>> shares(base::threads_for(table_->size(), table_->threads()));
    base::parallel_shares(lasts.size(), shares.size(), table_->threads(),
                          [&](std::size_t share, std::size_t first, std::size_t end) {
                            shares[share] = contested_among(std::span(lasts).subspan(first, end - first));
                          });
    for (const repair::Lists<Row>& share : shares) {
      for (repair::Index key = 0; key < share.size(); ++key) {
        contested_.add(share[key]);
        for (const Row row : share[key]) table_->touch(row);
      }
    }
  }

  void emit(repair::Problem& problem) override {
    if (!table_->is_changeable()) {
      if (contested_.size() > 0) problem.add_contradiction();
      return;
    }
    std::vector<Row> members;
    for (repair::Index key = 0; key < contested_.size(); ++key) {
      for (const Dependency& dependency : dependencies_) {
        members.clear();
        std::ranges::copy_if(contested_[key], std::back_inserter(members), [&](Row row) {
          return !table_->is_copy(row) && !has_null(row, dependency.not_null);
        });
        add_sides(members, dependency, problem) > 1 ? problem.close(repair::GroundConstraint::Kind::Block)
                                                    : problem.abandon();
      }
    }
  }

 private:
  // With the columns side by side in memory, since they are walked for every row.
  struct Dependency {
    std::vector<std::size_t> not_null;
    std::vector<std::size_t> values;
    bool covers_row = false;
  };

  template <class Columns>
  [[nodiscard]] bool has_null(Row row, const Columns& columns) const {
    return std::ranges::any_of(columns, [&](std::size_t i) { return table_->at(row, i).is_null(); });
  }

  [[nodiscard]] std::weak_ordering compare(Row a, Row b, const Dependency& dependency) const {
    for (const std::size_t i : dependency.values) {
      if (const auto order = types::compare(table_->at(a, i), table_->at(b, i)); order != 0) return order;
    }
    return std::weak_ordering::equivalent;
  }

  [[nodiscard]] bool disagree(std::span<const Row> rows, const Dependency& dependency) const {
    Row first = kNoRow;
    return std::ranges::any_of(rows, [&](Row row) {
      if (has_null(row, dependency.not_null)) return false;
      if (first == kNoRow) first = row;
      return compare(first, row, dependency) != 0;
    });
  }

  // The rows of each key that must be touched, among the keys with these last rows.
  [[nodiscard]] repair::Lists<Row> contested_among(std::span<const Row> lasts) const {
    repair::Lists<Row> contested;
    std::vector<Row> rows;
    for (const Row last : lasts) {
      if (has_null(last, key_not_null_)) continue;
      rows.clear();
      for (Row row = last; row != kNoRow; row = index_->previous(row)) {
        if (table_->may_be_present(row)) rows.push_back(row);
      }
      const auto is_violated = [&](const Dependency& dependency) { return disagree(rows, dependency); };
      if (rows.size() > 1 && (touches_copies_ || std::ranges::any_of(dependencies_, is_violated)))
        contested.add(rows);
    }
    return contested;
  }

  // Returns how many there are.
  std::size_t add_sides(std::span<Row> members, const Dependency& dependency, repair::Problem& problem) {
    // Most keys have one large side and a few odd rows, so the first few sides are split off before
    // sorting.
    constexpr std::size_t kSplitOff = 3;
    std::size_t sides = 0;
    for (; !members.empty(); ++sides) {
      const auto like_first = [&, first = members.front()](Row row) {
        return compare(first, row, dependency) == 0;
      };
      auto end = members.begin() + 1;
      if (!dependency.covers_row && sides < kSplitOff) end = std::partition(end, members.end(), like_first);
      if (!dependency.covers_row && sides >= kSplitOff)
        end = std::find_if_not(end, members.end(), like_first);
      numbers_.clear();
      std::transform(members.begin(), end, std::back_inserter(numbers_),
                     [&](Row row) { return table_->number(row); });
      problem.lists.add(numbers_);
      members = {end, members.end()};
      if (!dependency.covers_row && sides + 1 == kSplitOff) {
        std::ranges::sort(members, [&](Row a, Row b) { return compare(a, b, dependency) < 0; });
      }
    }
    return sides;
  }

  Table* table_;
  const Index* index_;
  Columns key_not_null_;
  std::vector<Dependency> dependencies_;
  // A key that is repeated is touched even if its rows are equal. No untouched row is then there twice.
  bool touches_copies_ = false;
  repair::Lists<Row> contested_;
  std::vector<repair::Row> numbers_;
};

}  // namespace

std::unique_ptr<Grounder> dependency_grounder(Table& table, const KeyedDependencies& keyed) {
  return std::make_unique<DependencyGrounder>(table, keyed);
}

}  // namespace credence::ground::memory
