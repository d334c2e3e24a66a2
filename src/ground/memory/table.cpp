#include "ground/memory/table.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "credence/error.h"
#include "ground/grounder.h"

namespace credence::ground::memory {
namespace {

Row checked_size(std::size_t rows) {
  if (rows >= kNoRow / 2)
    throw Error(ErrorKind::Limit, ErrorCode::MemoryLimit, "a table has too many rows to keep in memory",
                "set --memory-limit");
  return static_cast<Row>(rows);
}

}  // namespace

Table::Table(types::SharedColumns base, bool changeable, std::optional<std::size_t> key, unsigned threads)
    : base_(std::move(base)),
      base_rows_(base_.empty() ? 0 : checked_size(base_.front()->size())),
      changeable_(changeable),
      threads_(threads),
      touched_(base_rows_),
      key_(key),
      all_columns_(base_.size()) {
  for (const auto& cells : base_) {
    added_.columns.emplace_back(cells->type());
    nulls_.columns.emplace_back(cells->type()).push_null();
  }
  std::iota(all_columns_.begin(), all_columns_.end(), 0);
  std::ranges::copy_if(all_columns_, std::back_inserter(compared_), [&](std::size_t i) { return i != key; });
  std::ranges::stable_partition(compared_, [&](std::size_t i) { return types::is_word(base_[i]->type()); });
}

void Table::apply(const types::Patched& patched) {
  stays_ = patched.stays->words();
  std::vector<Cell> cells(width());
  for (std::size_t row = 0; row < patched.added.front()->size(); ++row) {
    for (std::size_t i = 0; i < width(); ++i) cells[i] = {patched.added[i].get(), row};
    insert(cells);
  }
}

void Table::read(Row row, std::vector<Cell>& cells) const {
  cells.resize(width());
  for (std::size_t i = 0; i < width(); ++i) cells[i] = at(row, i);
}

std::optional<Row> Table::find_nearby(std::span<const Cell> row) const {
  if (!key_ || by_key_ == nullptr) return std::nullopt;
  const Row last = by_key_->find(row.subspan(*key_, 1));
  return last == kNoRow || by_key_->is_short(last) ? std::optional(first_like(row, last)) : std::nullopt;
}

Row Table::first_like(std::span<const Cell> row, Row last) const {
  Row first = kNoRow;
  for (Row each = last; each != kNoRow; each = by_key_->previous(each)) {
    if (std::ranges::all_of(compared_, [&](std::size_t i) { return types::is_same(row[i], at(each, i)); }))
      first = each;
  }
  return first;
}

Row Table::find(std::span<const Cell> row) {
  if (key_ && by_key_ == nullptr) by_key_ = &index({*key_});
  const std::optional<Row> nearby = find_nearby(row);
  return nearby ? *nearby : index(all_columns_).find(row);
}

Row Table::insert(std::span<const Cell> row) {
  scratch_.assign(row.begin(), row.end());
  for (std::size_t i = 0; i < width(); ++i) {
    if (row[i].cells == nullptr) scratch_[i] = {&nulls_.columns[i], 0};
  }
  if (const Row found = find(scratch_); found != kNoRow) return found;
  for (std::size_t i = 0; i < width(); ++i) added_.columns[i].push(*scratch_[i].cells, scratch_[i].row);
  touched_.push_back(0);
  const Row added = checked_size(touched_.size()) - 1;
  for (auto& [columns, entry] : indexes_) entry.add(added);
  return added;
}

std::vector<std::size_t> Table::best_key(const std::vector<std::size_t>& columns) {
  if (!key_ || std::ranges::find(columns, *key_) == columns.end()) return columns;
  const std::vector key{*key_};
  return index(key).all_short() ? key : columns;
}

const Index& Table::index(const std::vector<std::size_t>& columns) {
  if (const auto found = indexes_.find(columns); found != indexes_.end()) return found->second;
  Index& made = indexes_.try_emplace(columns, *this, columns, size()).first->second;
  made.add_all();
  return made;
}

std::vector<bool> Table::crowded_rows() const {
  if (by_key_ != nullptr && by_key_->all_short()) return {};
  std::vector<bool> crowded(size(), by_key_ == nullptr);
  if (by_key_ == nullptr) return crowded;
  for (const Row last : by_key_->crowded()) {
    for (Row row = last; row != kNoRow && !by_key_->is_short(last); row = by_key_->previous(row))
      crowded[row] = true;
  }
  return crowded;
}

// Equal rows match alike, so if one is touched, all are.
void Table::number_rows(repair::Problem& problem) {
  const std::size_t count = deletable_ + insertable_;
  if (count == 0) return;
  check_room(problem, count);
  numbers_.resize(size());
  if (key_) by_key_ = &index({*key_});
  const std::vector<bool> crowded = crowded_rows();
  std::vector<Row> in_crowds;
  for (Row row = 0; row < crowded.size(); ++row) {
    if (crowded[row] && is_touched(row)) in_crowds.push_back(row);
  }
  Index crowds(*this, all_columns_, in_crowds.size());
  crowds.add_each(in_crowds);
  std::vector<Row> numbered;
  for (Row row = 0; row < size(); ++row) {
    if (!is_touched(row)) continue;
    Row same = row;
    if (!crowded.empty() && crowded[row]) {
      same = std::min(crowds.previous(row), row);
    } else if (by_key_ != nullptr && by_key_->previous(row) != kNoRow) {
      read(row, scratch_);
      same = std::min(first_like(scratch_, by_key_->previous(row)), row);
    }
    numbers_[row] = same == row ? problem.rows() : numbers_[same] | kCopy;
    if (same != row) continue;
    problem.stored.push_back(is_stored(row) ? 1 : 0);
    numbered.push_back(row);
  }
  add_says_less(numbered, crowds, problem);
}

// Each row is blanked by each pattern of nulls that occurs, and looked up, as in ground/sql/says_less.cpp.
void Table::add_says_less(std::span<const Row> rows, const Index& crowds, repair::Problem& problem) const {
  std::vector<std::size_t> nullable = all_columns_;
  std::erase_if(nullable, [&](std::size_t i) { return !has_nulls(i); });
  if (nullable.empty()) return;
  std::vector<std::size_t> own;
  const auto read_nulls = [&](Row row) {
    own.clear();
    std::ranges::copy_if(nullable, std::back_inserter(own),
                         [&](std::size_t i) { return at(row, i).is_null(); });
  };
  std::set<std::vector<std::size_t>> patterns;
  for (const Row row : rows) {
    read_nulls(row);
    if (!own.empty()) patterns.insert(own);
  }
  std::vector<Cell> blanked(width());
  for (const Row row : rows) {
    read_nulls(row);
    for (const std::vector<std::size_t>& pattern : patterns) {
      if (pattern.size() == own.size() || !std::ranges::includes(pattern, own)) continue;
      read(row, blanked);
      for (const std::size_t i : pattern) blanked[i] = {&nulls_.columns[i], 0};
      const std::optional<Row> nearby = find_nearby(blanked);
      const Row less = nearby ? *nearby : crowds.find(blanked);
      if (less != kNoRow && is_touched(less)) problem.says_less.emplace_back(number(less), number(row));
    }
  }
}

}  // namespace credence::ground::memory
