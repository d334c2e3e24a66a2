// A key with a period, as blocks. Periods that overlap in pairs all contain one moment, so one sweep in the
// order of their starts finds every largest set of them. At most one row of such a set can stay, and two rows
// conflict exactly if some set has both.

#include <algorithm>

#include "ground/memory/grounders.h"

namespace credence::ground::memory {
namespace {

class PeriodGrounder final : public Grounder {
 public:
  PeriodGrounder(Table& table, const catalog::PeriodKey& key, const Limits& limits)
      : table_(&table), key_(&key), index_(&table.index(key.columns)), limits_(limits) {}

  [[nodiscard]] std::size_t progress() const override { return 1 + table_->insertable(); }

  void touch() override {
    overlapping_.truncate(0);
    members_ = 0;
    std::vector<Row> rows;
    for (const Row last : index_->crowded()) {
      const auto is_null = [&](std::size_t column) { return table_->at(last, column).is_null(); };
      if (key_->nulls_distinct && std::ranges::any_of(key_->columns, is_null)) continue;
      rows.clear();
      for (Row row = last; row != kNoRow; row = index_->previous(row)) {
        if (table_->may_be_present(row) && !ends_before(row, row)) rows.push_back(row);
      }
      sweep(rows);
    }
  }

  void emit(repair::Problem& problem) override {
    for (repair::Index set = 0; set < overlapping_.size(); ++set) {
      std::size_t sides = 0;
      for (const Row row : overlapping_[set]) {
        if (table_->is_copy(row)) continue;
        problem.lists.add(std::array{table_->number(row)});
        ++sides;
      }
      sides > 1 ? problem.close(repair::GroundConstraint::Kind::Block) : problem.abandon();
    }
  }

 private:
  // Whether the period of `a` is over when that of `b` starts. Null is no end, and no start.
  [[nodiscard]] bool ends_before(Row a, Row b) const {
    const Cell start = table_->at(b, key_->start);
    return !start.is_null() && types::compare(table_->at(a, key_->end), start) <= 0;
  }

  void sweep(std::vector<Row>& rows) {
    limits_.budget->check();
    std::ranges::sort(rows, [&](Row a, Row b) {
      const Cell first = table_->at(a, key_->start);
      const Cell second = table_->at(b, key_->start);
      return !second.is_null() && (first.is_null() || types::compare(first, second) < 0);
    });
    const auto ends_later = [&](Row a, Row b) {
      return types::compare(table_->at(a, key_->end), table_->at(b, key_->end)) > 0;
    };
    std::vector<Row> running;  // A heap, whose top ends first.
    for (const Row row : rows) {
      if (!running.empty() && ends_before(running.front(), row)) note(running);
      for (; !running.empty() && ends_before(running.front(), row); running.pop_back())
        std::ranges::pop_heap(running, ends_later);
      running.push_back(row);
      std::ranges::push_heap(running, ends_later);
    }
    note(running);
  }

  void note(std::span<const Row> rows) {
    if (rows.size() < 2) return;
    members_ += rows.size();
    // A pair is one match, and has two members.
    if (members_ / 2 > limits_.size) fail_too_large(limits_.size);
    overlapping_.add(rows);
    for (const Row row : rows) table_->threaten(row);
  }

  Table* table_;
  const catalog::PeriodKey* key_;
  const Index* index_;
  Limits limits_;
  repair::Lists<Row> overlapping_;
  std::size_t members_ = 0;
};

}  // namespace

std::unique_ptr<Grounder> period_grounder(Table& table, const catalog::PeriodKey& key, const Limits& limits) {
  return std::make_unique<PeriodGrounder>(table, key, limits);
}

}  // namespace credence::ground::memory
