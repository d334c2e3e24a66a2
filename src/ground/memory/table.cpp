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

Table::Table(types::SharedColumns base, bool changeable, std::optional<std::size_t> key)
    : base_(std::move(base)),
      base_rows_(base_.empty() ? 0 : checked_size(base_.front()->size())),
      changeable_(changeable),
      touched_(base_rows_),
      key_(key),
      all_columns_(base_.size()) {
  for (const auto& cells : base_) {
    added_.columns.emplace_back(cells->type());
    nulls_.columns.emplace_back(cells->type()).push_null();
  }
  std::iota(all_columns_.begin(), all_columns_.end(), 0);
}

void Table::read(Row row, std::vector<Cell>& cells) const {
  cells.resize(width());
  for (std::size_t i = 0; i < width(); ++i) cells[i] = at(row, i);
}

std::optional<Row> Table::find_nearby(std::span<const Cell> row) const {
  if (!key_ || by_key_ == nullptr) return std::nullopt;
  Row each = by_key_->find(row.subspan(*key_, 1));
  if (each != kNoRow && !by_key_->is_short(each)) return std::nullopt;
  Row first = kNoRow;
  for (; each != kNoRow; each = by_key_->previous(each)) {
    if (std::ranges::all_of(all_columns_, [&](std::size_t i) { return types::is_same(row[i], at(each, i)); }))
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
  for (Row row = 0; row < size(); ++row) made.add(row);
  return made;
}

// Equal rows match alike, so if one is touched, all are.
void Table::number_rows(repair::Problem& problem) {
  const std::size_t count = deletable_ + insertable_;
  if (count == 0) return;
  check_room(problem, count);
  numbers_.resize(size());
  if (key_) by_key_ = &index({*key_});
  // For the rows that the clustered column cannot find.
  Index crowds(*this, all_columns_, by_key_ != nullptr && by_key_->all_short() ? 0 : count);
  std::vector<Row> numbered;
  for (Row row = 0; row < size(); ++row) {
    if (!is_touched(row)) continue;
    read(row, scratch_);
    const std::optional<Row> first = find_nearby(scratch_);
    const Row same = first ? *first : std::min(crowds.add(row), row);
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
  std::erase_if(nullable,
                [&](std::size_t i) { return !base_[i]->has_nulls() && !added_.columns[i].has_nulls(); });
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
