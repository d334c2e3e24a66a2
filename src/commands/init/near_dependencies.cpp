#include "commands/init/near_dependencies.h"

#include <algorithm>
#include <optional>

#include "start/blocks.h"
#include "types/cell.h"

namespace credence::commands {
namespace {

using Blocks = repair::Lists<std::uint32_t>;
constexpr std::uint32_t kNull = ~std::uint32_t{0};

struct Coded {
  Blocks blocks;                     // Of rows with one value.
  std::vector<std::uint32_t> codes;  // For each row, the first that has its value.
  std::size_t filled = 0;
  std::size_t most_frequent = 1;
};

Coded coded(const types::Cells& cells, std::size_t rows) {
  Coded column{start::crowded_classes(
      rows, [&](std::size_t row) { return !cells.is_null(row); },
      [&](std::size_t row) { return types::mix(0, types::fingerprint({&cells, row})); },
      [&](std::size_t a, std::size_t b) { return types::is_same({&cells, a}, {&cells, b}); })};
  for (std::uint32_t row = 0; row < rows; ++row) column.codes.push_back(cells.is_null(row) ? kNull : row);
  column.filled = rows - static_cast<std::size_t>(std::ranges::count(column.codes, kNull));
  for (repair::Index i = 0; i < column.blocks.size(); ++i) {
    for (const std::uint32_t row : column.blocks[i]) column.codes[row] = column.blocks[i].front();
    column.most_frequent = std::max(column.most_frequent, column.blocks[i].size());
  }
  return column;
}

// The odd values, if they are few. The first row of a block agrees with itself, which is no evidence; and a
// column that is mostly one value agrees everywhere by chance. Reports on one thing may disagree far more
// often.
std::optional<std::size_t> odd_values(const Blocks& blocks, const Coded& right, bool are_reports) {
  constexpr std::size_t kLeastEvidence = 20;
  std::vector<std::size_t> counts(right.codes.size());
  std::size_t tried = 0;
  std::size_t odd = 0;
  for (repair::Index i = 0; i < blocks.size(); ++i) {
    std::size_t size = 0;
    std::size_t most = 0;
    for (const std::uint32_t row : blocks[i]) {
      if (right.codes[row] == kNull) continue;
      ++size;
      most = std::max(most, ++counts[right.codes[row]]);
    }
    for (const std::uint32_t row : blocks[i]) {
      if (right.codes[row] != kNull) counts[right.codes[row]] = 0;
    }
    tried += std::max<std::size_t>(size, 1) - 1;
    odd += size - most;
  }
  const bool beats_chance = 4 * odd * right.filled < tried * (right.filled - right.most_frequent);
  const bool agree_often =
      3 * odd <= 2 * tried && (tried - odd) * right.filled >= 3 * tried * right.most_frequent;
  const bool holds = (10 * odd <= tried && beats_chance) || (are_reports && agree_often);
  return tried >= kLeastEvidence && holds ? std::optional(odd) : std::nullopt;
}

// Whether every row names its subject in the column, and hardly any source reports twice on one.
bool names_subjects(const Coded& column, const Coded& source) {
  std::set<std::pair<std::uint32_t, std::uint32_t>> reports;
  for (std::size_t row = 0; row < column.codes.size(); ++row)
    reports.emplace(column.codes[row], source.codes[row]);
  return column.filled == column.codes.size() && 100 * reports.size() >= 95 * column.filled;
}

}  // namespace

std::vector<NearDependency> near_dependencies(const types::SharedColumns& table, const KnownColumns& known,
                                              const base::Budget& budget) {
  constexpr std::size_t kMostRows = 100'000;
  constexpr std::size_t kMostColumns = 40;
  constexpr std::size_t kMostFound = 6;
  const std::size_t rows = std::min(table.front()->size(), kMostRows);
  std::vector<Coded> columns;
  for (const auto& cells : std::span(table).first(std::min(table.size(), kMostColumns)))
    columns.push_back(coded(*cells, rows));
  std::vector<NearDependency> found;
  for (std::size_t left = 0; left < columns.size(); ++left) {
    std::size_t repeats = 0;
    for (repair::Index i = 0; i < columns[left].blocks.size(); ++i)
      repeats += columns[left].blocks[i].size() - 1;
    // A column that is nearly a key determines everything, and says nothing.
    if (known.keys.contains(left) || 3 * repeats < rows) continue;
    const std::size_t source = known.source.value_or(columns.size());
    const bool are_reports =
        source < columns.size() && source != left && names_subjects(columns[left], columns[source]);
    NearDependency dependency{.left = left, .rows = rows};
    for (std::size_t right = 0; right < columns.size(); ++right) {
      budget.check();
      const std::optional<std::size_t> odd =
          right == left || right == source || known.key_parts.contains(right)
              ? std::nullopt
              : odd_values(columns[left].blocks, columns[right], are_reports);
      if (odd) dependency.right.push_back(right);
      dependency.odd_values += odd.value_or(0);
    }
    if (!dependency.right.empty()) found.push_back(std::move(dependency));
  }
  std::ranges::sort(found, [](const NearDependency& a, const NearDependency& b) {
    return std::pair(b.right.size(), a.left) < std::pair(a.right.size(), b.left);
  });
  // Columns that determine each other would give the same line over and over.
  std::set<std::size_t> determined;
  std::vector<NearDependency> chosen;
  for (NearDependency& each : found) {
    const auto is_told = [&](std::size_t column) { return determined.contains(column); };
    if (chosen.size() == kMostFound || (is_told(each.left) && std::ranges::all_of(each.right, is_told)))
      continue;
    determined.insert(each.left);
    determined.insert(each.right.begin(), each.right.end());
    chosen.push_back(std::move(each));
  }
  return chosen;
}

}  // namespace credence::commands
