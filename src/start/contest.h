// Applies the items of a `prefer` to the sides of one block.

#pragma once

#include <vector>

#include "catalog/key.h"
#include "engine/engine.h"
#include "start/variants.h"

namespace credence::start {

inline constexpr std::uint32_t kNoItem = ~std::uint32_t{0};
inline constexpr std::uint32_t kByDecision =
    kNoItem - 1;  // In place of an item, which a decision comes before.

// Two texts that an item put in one order, and that have the other as the numbers or dates that they spell.
struct TextOrder {
  std::uint32_t item = 0;
  std::string winner;
  std::string loser;
};

class Contest {
 public:
  // That a stored row has a variant on a side. Sides are numbered from 0.
  struct Entry {
    std::uint32_t side = 0;
    Row row = 0;
    auto operator<=>(const Entry&) const = default;
  };

  // Evaluates the items on those stored rows that will compete.
  Contest(engine::Engine& engine, const Variants& variants, std::span<const catalog::Preference> items,
          std::vector<Row> competing);

  // Leaves the entries that all the items keep, sorted. Every side must have an entry. Rows that
  // `is_outvoted` names lose first, unless there are no others.
  void judge(std::vector<Entry>& entries, const std::function<bool(Row)>& is_outvoted = {});
  // The first that any block has shown.
  [[nodiscard]] const std::optional<TextOrder>& text_order() const { return text_order_; }
  // After that: the item that kept no row of the side, or kNoItem if the side wins.
  [[nodiscard]] std::uint32_t lost_by(std::uint32_t side) const { return lost_by_[side]; }

 private:
  struct Item {
    const catalog::Preference* preference = nullptr;
    std::shared_ptr<const types::Cells> values;
    bool is_column = false;  // The values are by stored row, and not by `places_`.
  };

  [[nodiscard]] types::Cell value(const Item& item, Row row) const {
    return {item.values.get(), item.is_column ? row : places_[row]};
  }
  void keep_best(const Item& item, std::vector<Entry>& entries);
  template <class Weight>
  void keep_majority(const Item& item, std::vector<Entry>& entries) const;

  std::vector<Item> items_;
  std::vector<std::uint32_t> places_;
  std::vector<std::uint32_t> lost_by_;
  std::optional<TextOrder> text_order_;
};

}  // namespace credence::start
