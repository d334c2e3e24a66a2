// The window functions that read a frame of rows: the aggregates, and those that pick a row. Where keys are
// fixed and ties do not matter, a frame has a few alternatives by which rows near it are present, and each is
// a stretch of the partition.

#pragma once

#include "ranging/ordering.h"

namespace credence::ranging {

struct Extremes;

// What a call reads. `lag` is `first_value` on a frame of one row.
struct FrameRule {
  FrameRule(const SheetCall& call, const Ordering& ordering, std::size_t row);

  algebra::Frame frame;
  // If it picks a row: which of the frame, from 1 on or from -1 back. 0 gives null.
  std::optional<std::int64_t> picked;
  Operand otherwise;    // If there is no such row.
  bool varies = false;  // The offset of the row is not the same in every solution.
};

class Frames {
 public:
  Frames(Ranger& ranger, const Ordering& ordering, const SheetCall& call);

  Operand of(std::size_t row);

 private:
  struct Edge {
    Literal literal = kTrue;
    std::size_t position = 0;
  };
  using Edges = std::optional<std::vector<Edge>>;

  Edges nth_present(Span span, std::int64_t number, std::size_t missing);
  Edges edge(const algebra::Frame& frame, std::size_t row, bool is_end);
  std::optional<Operand> picked_in(const FrameRule& rule, std::span<const Span> spans);
  std::optional<Operand> value_in(const FrameRule& rule, Span frame, std::size_t row);
  std::optional<Operand> by_edges(const FrameRule& rule, std::size_t row);

  Ranger* ranger_;
  const Ordering* ordering_;
  const SheetCall* call_;
  Type type_;
  std::optional<Measure> measure_;
  Extremes* extremes_ = nullptr;
};

// frame_term.cpp: the general term, which arranges the rows near its own on each solution.
Operand frame_term(Ranger& ranger, const Ordering& ordering, const SheetCall& call, std::size_t row,
                   Measure* measure, Extremes*& shared);
// How a key compares with the current row's key plus an offset, in that direction.
std::weak_ordering compare_offset(const Value& key, const Value& current, std::int64_t offset,
                                  algebra::Direction direction);
// The frame without what it excludes.
std::vector<Span> without_excluded(Span frame, algebra::Frame::Exclude exclude, std::size_t row, Span peers);

}  // namespace credence::ranging
