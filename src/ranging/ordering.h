// The rows of one partition, in the order of a window as far as it is known. They are sorted by the earliest
// keys that they can have. Around each row lie those that may come before or after it, or tie with it, and
// the rest are known to be on their side.

#pragma once

#include "ranging/measure.h"

namespace credence::ranging {

class Ordering {
 public:
  // `name` is the same wherever the query has a copy of the window, so that all copies break ties alike. The
  // sheet must be kept by the ranger.
  Ordering(Ranger& ranger, const Sheet& sheet, std::span<const Index> rows, std::span<const std::size_t> keys,
           std::span<const algebra::Direction> directions, std::size_t name);

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] const Sheet& sheet() const { return *sheet_; }
  [[nodiscard]] std::span<const Index> rows() const { return rows_; }
  [[nodiscard]] std::span<const Literal> literals() const { return literals_; }
  // No key varies, so the rows around one are its peers.
  [[nodiscard]] bool is_fixed() const { return latest_.empty(); }
  [[nodiscard]] Span around(std::size_t row) const { return around_[row]; }
  // Whether it makes a difference in which order ties within the span are broken.
  [[nodiscard]] bool has_ties(Span span) const {
    return !is_fixed() || tied_before_[span.end] > tied_before_[span.first];
  }
  [[nodiscard]] std::size_t settled_in(Span span) const {
    return settled_before_[span.end] - settled_before_[span.first];
  }
  // How many settled rows are known to come before it, and how many of those are known to differ.
  [[nodiscard]] std::pair<std::size_t, std::size_t> settled_ahead_of(std::size_t row) const;
  // Where keys vary: the first key of any row that has fewer than so many rows before it.
  [[nodiscard]] Enclosure keys_up_to(std::size_t place) const;
  // The rows that can be at most so many places before it, or after it. Nothing stands for any number.
  [[nodiscard]] Span reach(std::size_t row, std::optional<std::size_t> before,
                           std::optional<std::size_t> after) const;
  // How many rows are present between two positions.
  Operand count(Ranger& ranger, Span span) const;

  [[nodiscard]] Operand key(std::size_t row, std::size_t index) const {
    return sheet_->columns[keys_[index]].at(rows_[row]);
  }
  [[nodiscard]] std::span<const algebra::Direction> directions() const { return directions_; }
  std::weak_ordering compare(World& world, std::size_t a, std::size_t b) const;
  // The present rows of the span, with tied ones in their positions' order.
  std::vector<Index> sorted(World& world, Span span) const;
  // Moves the next of the tied rows to the front of those that are left.
  void draw(World& world, std::span<Index> tied, std::size_t drawn) const;
  // Says what would make the row come later.
  void push(Pull& pull, std::size_t row, double weight) const;

  // For fixed keys: leaves out the rows that have so many settled ones before them.
  static std::vector<Index> leading(const Sheet& sheet, std::span<const Index> rows,
                                    std::span<const std::size_t> keys,
                                    std::span<const algebra::Direction> directions, std::size_t count);

 private:
  // An open end of a key that cannot be null comes before or after all its values.
  struct Bound {
    Value value;
    int beyond = 0;
  };
  using Bounds = std::vector<Bound>;

  static Bound bound_of(const Enclosure& values, algebra::Direction direction, int side);
  void arrange_fixed(Ranger& ranger);
  void arrange_varying(Ranger& ranger);
  [[nodiscard]] bool ties_matter(Ranger& ranger, Span peers) const;
  [[nodiscard]] bool precedes(const Bounds& a, const Bounds& b) const;

  const Sheet* sheet_;
  std::vector<std::size_t> keys_;
  std::vector<algebra::Direction> directions_;
  std::size_t name_;
  std::vector<Index> rows_;
  std::vector<Literal> literals_;
  std::vector<Span> around_;
  std::vector<std::size_t> settled_before_{0};
  std::vector<std::size_t> tied_before_{0};
  // If keys vary.
  std::vector<Bounds> earliest_;
  std::vector<Bounds> latest_;
  std::vector<Index> settled_by_latest_;
  std::vector<Index> apart_by_latest_;  // Some of those, each of which is known to come before the next.
  mutable const SumList* counts_ = nullptr;
  mutable absl::flat_hash_map<std::pair<std::size_t, std::size_t>, Operand> counted_;
};

}  // namespace credence::ranging
