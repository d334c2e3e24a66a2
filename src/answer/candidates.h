// Walks the arranged rows, and gives each answer that they may hold with its lineage.
#pragma once

#include <optional>

#include "answer/arrangement.h"
#include "answer/reasoner.h"

namespace credence::answer {

struct AnswerRows {
  types::Batch batch;
  bool one_each = true;  // If not, a run of equal outputs is the derivations of one answer.
};

struct Candidate {
  // In place of a literal, for a copy in a bag that some solutions have and some do not.
  static constexpr repair::Literal kDisputed = 0;

  std::uint32_t row = 0;
  std::uint32_t latest_row = 0;  // Its last place in the order, if it has several.
  repair::Literal lineage = repair::kFalse;
};

class Candidates {
 public:
  Candidates(const AnswerRows& found, const algebra::Query& query, Reasoner& reasoner);

  std::optional<Candidate> next();

 private:
  [[nodiscard]] bool is_settled(std::uint32_t row) const;
  [[nodiscard]] bool repeats(std::uint32_t first) const;
  void gather(bool is_bag);
  void add_answer(std::span<const repair::Index> rows);
  void add_copies(std::span<const repair::Index> rows);

  const AnswerRows* found_;
  Layout layout_;
  Reasoner* reasoner_;
  std::span<const types::Cells> literals_;
  std::uint32_t position_ = 0;
  std::vector<repair::Literal> derivations_;
  std::vector<Candidate> gathered_;  // If the rows of an answer are scattered.
};

}  // namespace credence::answer
