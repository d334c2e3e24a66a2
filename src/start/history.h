// Tells what the steps did to the stored rows of a table, for `check`, `explain` and `export`.

#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "start/judged.h"

namespace credence::start {

class History {
 public:
  enum class Fate : std::uint8_t {
    Stays,      // It is among its own variants.
    Mended,     // It has variants, and is none of them.
    Overruled,  // It has none.
  };

  explicit History(const Judged& judged);

  [[nodiscard]] const Variants& variants() const { return progress_->variants; }
  // The rows with a ruling, in ascending order. Of equal rows it has only the first.
  [[nodiscard]] std::span<const Row> ruled() const { return ruled_; }
  [[nodiscard]] Fate fate(Row row) const { return fates_[row]; }
  // Those that bear on its fate, in the order of the steps. For a row that is overruled, they are of the last
  // step.
  [[nodiscard]] std::vector<Ruling> rulings(Row row) const;
  // A stored row with a ruling that has these values.
  [[nodiscard]] std::optional<Row> find(const std::vector<Value>& values) const {
    return find_all({&values, 1}).front();
  }
  [[nodiscard]] std::vector<std::optional<Row>> find_all(std::span<const std::vector<Value>> rows) const;
  // One of which these values are a variant.
  [[nodiscard]] std::optional<Row> find_origin(std::span<const Value> values) const;
  // The rulings in which a side of these values has beaten another under that step, one for each column and
  // side that lost. `key` has the columns that tell the step's blocks apart.
  [[nodiscard]] std::vector<Ruling> victories(std::span<const Value> values, std::uint32_t step,
                                              const Columns& key) const;
  // The stored row with the values that tolerances have given it. Empty if they have given it none.
  [[nodiscard]] std::vector<Value> tolerated(Row row) const;

 private:
  [[nodiscard]] bool has_variant(Bundle bundle, const std::function<types::Cell(std::size_t)>& value) const;

  const Progress* progress_;
  std::vector<Ruling> by_row_;
  std::vector<Row> ruled_;
  std::vector<Fate> fates_;
};

}  // namespace credence::start
