#include "types/lookup.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "base/parallel.h"
#include "types/cell.h"

namespace credence::types {
namespace {

// Lets through every value of a column, and few others.
class Sieve {
 public:
  explicit Sieve(const Cells& values) : bits_(std::bit_ceil((32 * values.size()) + 4096)) {
    for (std::size_t row = 0; row < values.size(); ++row) bits_[place_of({&values, row})] = true;
  }

  [[nodiscard]] bool passes(Cell cell) const { return bits_[place_of(cell)]; }

 private:
  [[nodiscard]] std::size_t place_of(Cell cell) const {
    return (mix(0, fingerprint(cell)) >> 24U) & (bits_.size() - 1);
  }

  std::vector<bool> bits_;
};

// Of the first few columns, the one that lets the fewest of a sample through.
std::pair<std::size_t, Sieve> best_sieve(const SharedColumns& table, const SharedColumns& wanted,
                                         const std::set<std::size_t>& columns) {
  constexpr std::size_t kSample = 500;
  constexpr std::size_t kMostTried = 8;
  const std::size_t rows = table.front()->size();
  std::optional<std::pair<std::size_t, Sieve>> best;
  std::size_t fewest = rows + 1;
  for (std::size_t tried = 0; const std::size_t column : columns) {
    Sieve sieve(*wanted[column]);
    std::size_t passed = 0;
    for (std::size_t row = 0; row < rows; row += 1 + (rows / kSample))
      passed += sieve.passes({table[column].get(), row}) ? 1U : 0U;
    if (passed < fewest) best.emplace(column, std::move(sieve));
    fewest = std::min(fewest, passed);
    if (fewest < kSample / 5 || ++tried == kMostTried) break;
  }
  return std::move(best).value();  // NOLINT(bugprone-unchecked-optional-access): the first column sets it.
}

}  // namespace

std::vector<FoundRow> look_up(const SharedColumns& table, const SharedColumns& wanted,
                              const std::set<std::size_t>& columns, unsigned threads) {
  constexpr std::uint32_t kNone = ~std::uint32_t{0};
  SharedColumns own;
  SharedColumns others;
  for (const std::size_t column : columns) {
    own.push_back(table[column]);
    others.push_back(wanted[column]);
  }
  absl::flat_hash_map<std::uint64_t, std::uint32_t> last_by_hash(others.front()->size());
  std::vector<std::uint32_t> previous(others.front()->size());
  for (std::uint32_t row = 0; row < previous.size(); ++row)
    previous[row] =
        std::exchange(last_by_hash.try_emplace(hash_of_row(others, row), kNone).first->second, row);

  const std::pair<std::size_t, Sieve> sieve = best_sieve(table, wanted, columns);
  const Cells* sieved = table[sieve.first].get();
  const unsigned used = base::threads_for(sieved->size(), threads);
  std::vector<std::vector<FoundRow>> shares(used);
  base::parallel_shares(sieved->size(), used, used,
                        [&](std::size_t share, std::size_t first, std::size_t end) {
                          for (std::size_t row = first; row < end; ++row) {
                            if (!sieve.second.passes({sieved, row})) continue;
                            const auto last = last_by_hash.find(hash_of_row(own, row));
                            for (std::uint32_t each = last == last_by_hash.end() ? kNone : last->second;
                                 each != kNone; each = previous[each]) {
                              if (is_same_row(own, row, others, each))
                                shares[share].push_back({static_cast<std::uint32_t>(row), each});
                            }
                          }
                        });
  std::vector<FoundRow> found;
  for (const std::vector<FoundRow>& share : shares) found.insert(found.end(), share.begin(), share.end());
  return found;
}

std::set<std::size_t> columns_below(std::size_t width) {
  std::set<std::size_t> columns;
  while (columns.size() < width) columns.insert(columns.end(), columns.size());
  return columns;
}

}  // namespace credence::types
