// Picks the answers that are shown, and notes what is left out.
#pragma once

#include "answer/candidates.h"
#include "credence/system.h"

namespace credence::answer {

struct Page {
  std::vector<std::uint32_t> rows;
  std::vector<std::uint32_t> certain;  // Those of them that are, if answers are labelled.
  std::size_t disputed = 0;            // As in `Answers`.
  bool more_possible = false;
  bool more_could_rank = false;
  bool is_cut = false;
};

Page page_of(const AnswerRows& found, const algebra::Query& query, const QueryOptions& options,
             Reasoner& reasoner);

}  // namespace credence::answer
