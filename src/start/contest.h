// Applies the items of a `prefer` to the sides of one block.

#pragma once

#include <vector>

#include "start/block_search.h"
#include "start/lessons.h"

namespace credence::start {

class Contest {
 public:
  // That a stored row has a variant on a side. Sides are numbered from 0.
  struct Entry {
    std::uint32_t side = 0;
    Row row = 0;
    auto operator<=>(const Entry&) const = default;
  };
  struct Loss {
    std::uint32_t item = kNoItem;  // The one that kept no row of the side.
    Weighing weighing;
  };

  // Evaluates the items on those stored rows that will compete. The rows that a decision outvotes will lose
  // first, unless there are no others.
  Contest(const Clause& clause, const Variants& variants, const std::vector<Row>& competing,
          const Marks& marks, const Context& context);

  // Leaves the entries that all the items keep, sorted. Every side must have an entry. `column` is the one
  // that the sides differ in, or kWholeRow.
  void judge(std::vector<Entry>& entries, std::size_t column);
  // These two tell what `judge` has just found.
  [[nodiscard]] bool wins(std::uint32_t side) const { return losses_[side].item == kNoItem; }
  [[nodiscard]] const Loss& loss(std::uint32_t side) const { return losses_[side]; }

  // The first that any block has shown.
  [[nodiscard]] const std::optional<TextOrder>& text_order() const { return text_order_; }
  [[nodiscard]] Reliabilities reliabilities() const;

 private:
  struct Item {
    const catalog::Preference* preference = nullptr;
    RowValues values;  // Under `reliable`, the sources.
    std::shared_ptr<const Lessons> lessons;
    RowValues is_audited;
  };

  void apply(const Item& item, std::vector<Entry>& entries, std::size_t column);
  void keep_best(const Item& item, std::vector<Entry>& entries);
  template <class Weight>
  void keep_majority(const Item& item, std::vector<Entry>& entries) const;
  void keep_reliable(const Item& item, std::vector<Entry>& entries, std::size_t column);
  // Returns false, and keeps all, if no value is known.
  bool keep_known(const Item& item, std::vector<Entry>& entries);

  std::vector<Item> items_;
  const Marks* marks_;
  Scale scale_;
  std::optional<TextOrder> text_order_;

  // For the block at hand.
  std::vector<Loss> losses_;
  std::vector<double> weights_;  // By side.
  std::vector<Lessons::Source> sources_;
};

}  // namespace credence::start
