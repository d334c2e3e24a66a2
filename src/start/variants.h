// The rows of a table while `prefer` and `merge` act on them.
//
// Ties multiply: a row with a tie in each of twenty columns has 2^20 variants. So variants are held in
// bundles. A bundle descends from one stored row, has a set of values for each column, and stands for all
// their combinations. Every value is one that some stored row has in that column, and is held as the number
// of that row.

#pragma once

#include <array>
#include <compare>
#include <deque>
#include <set>
#include <span>
#include <vector>

#include "types/cell.h"

namespace credence::start {

using Row = std::uint32_t;     // A stored row. Each copy has a number of its own.
using Bundle = std::uint32_t;  // At first there is one for each stored row, with that row's number.
using Columns = std::set<std::size_t>;

class Variants {
 public:
  // One value or several, in a form that many bundles can share.
  enum class Choice : std::uint32_t {};

  // With `has_places`, the last two columns are the `_file` and `_line` of each row, and no part of it.
  explicit Variants(const types::SharedColumns& stored, bool has_places = false);

  [[nodiscard]] const types::SharedColumns& stored() const { return stored_; }
  // A stored column, or after those one of the two that tell the place.
  [[nodiscard]] const std::shared_ptr<const types::Cells>& slot(std::size_t number) const {
    return number < width() ? stored_[number] : places_[number - width()];
  }
  [[nodiscard]] bool has_places() const { return !places_.empty(); }
  [[nodiscard]] std::size_t rows() const { return stored_.front()->size(); }
  [[nodiscard]] std::size_t width() const { return stored_.size(); }
  [[nodiscard]] std::size_t bundles() const { return origins_.size(); }
  [[nodiscard]] types::Cell cell(Row row, std::size_t column) const { return {stored_[column].get(), row}; }
  [[nodiscard]] std::vector<Value> stored_row(Row row) const;

  [[nodiscard]] Row origin(Bundle bundle) const { return origins_[bundle]; }
  [[nodiscard]] bool is_live(Bundle bundle) const { return states_[bundle] != State::Dropped; }
  [[nodiscard]] bool is_changed(Bundle bundle) const { return states_[bundle] == State::Changed; }
  // Whether any bundle has been given other values there.
  [[nodiscard]] bool is_touched(std::size_t column) const { return !choices_[column].empty(); }
  // In ascending order. Null stands alone. It is valid until the next `split`.
  [[nodiscard]] std::span<const Row> values(Bundle bundle, std::size_t column) const {
    if (!is_touched(column)) return {&origins_[bundle], 1};
    const Row& choice = choices_[column][bundle];
    return choice < kFirstTie ? std::span(&choice, 1) : ties_[choice - kFirstTie];
  }
  // Two of several values. The first is the one that the neutral solution takes.
  [[nodiscard]] std::span<const Row, 2> leading_values(Bundle bundle, std::size_t column) const {
    return leaders_[choices_[column][bundle] - kFirstTie];
  }
  [[nodiscard]] bool is_tied(Bundle bundle) const;
  [[nodiscard]] std::weak_ordering compare(Bundle a, Bundle b, std::size_t column) const;
  [[nodiscard]] std::weak_ordering compare(Bundle a, Bundle b) const;
  // Equal for bundles that compare so.
  [[nodiscard]] std::uint64_t hash(Bundle bundle) const;
  // For each stored row, whether it has more than one variant.
  [[nodiscard]] std::vector<bool> rows_with_several() const;
  // The most variants that may be built.
  [[nodiscard]] std::size_t size_limit() const;

  void drop(Bundle bundle) { states_[bundle] = State::Dropped; }
  // `leader` is the position of the value that the neutral solution takes.
  Choice choice_of(std::span<const Row> values, std::size_t leader = 0);
  void set(Bundle bundle, std::size_t column, Choice choice);
  // Leaves the bundle one value there, and adds a bundle for each of the others.
  void split(Bundle bundle, std::size_t column);

 private:
  enum class State : std::uint8_t { Stored, Changed, Dropped };
  static constexpr Row kFirstTie = Row{1} << 31U;

  types::SharedColumns places_;
  types::SharedColumns stored_;
  std::vector<Row> origins_;
  std::vector<State> states_;
  std::vector<std::vector<Row>> choices_;  // By column and bundle. Empty while all have their stored values.
  std::deque<std::vector<Row>> ties_;
  std::deque<std::array<Row, 2>> leaders_;  // For each tie.
};

[[noreturn]] void fail_too_many_variants(std::size_t limit);

}  // namespace credence::start
