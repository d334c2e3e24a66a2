#include "answer/candidates.h"

#include <algorithm>

#include "types/cell.h"

namespace credence::answer {

Candidates::Candidates(const AnswerRows& found, const algebra::Query& query, Reasoner& reasoner)
    : found_(&found),
      layout_(query),
      reasoner_(&reasoner),
      literals_(std::span(found.batch.columns).subspan(layout_.literals())) {
  if (layout_.is_scattered) gather(query.is_bag);
}

bool Candidates::is_settled(std::uint32_t row) const {
  return std::ranges::all_of(literals_,
                             [&](const types::Cells& cells) { return cells.words()[row] == repair::kTrue; });
}

bool Candidates::repeats(std::uint32_t first) const {
  return std::ranges::all_of(
      std::span(found_->batch.columns).first(layout_.width),
      [&](const types::Cells& cells) { return types::is_same({&cells, first}, {&cells, position_}); });
}

std::optional<Candidate> Candidates::next() {
  if (layout_.is_scattered)
    return position_ < gathered_.size() ? std::optional(gathered_[position_++]) : std::nullopt;
  if (position_ == found_->batch.size) return std::nullopt;
  const std::uint32_t first = position_++;
  bool settled = is_settled(first);
  for (; !found_->one_each && position_ < found_->batch.size && repeats(first); ++position_)
    settled = settled || is_settled(position_);
  if (settled) return Candidate{first, first, repair::kTrue};
  derivations_.clear();
  for (std::uint32_t each = first; each < position_; ++each)
    derivations_.push_back(reasoner_->formulas.lineage(literals_, each));
  return Candidate{first, first, reasoner_->circuit.any_of(derivations_)};
}

void Candidates::gather(bool is_bag) {
  const std::span<const std::int64_t> numbers = found_->batch.columns[layout_.number()].words();
  const auto count = static_cast<repair::Index>(numbers.empty() ? 0 : std::ranges::max(numbers));
  const auto answers = repair::Lists<repair::Index>::gather(count, [&](auto add) {
    for (repair::Index row = 0; row < numbers.size(); ++row)
      add(static_cast<repair::Index>(numbers[row] - 1), row);
  });
  std::vector<repair::Index> rows;
  for (repair::Index answer = 0; answer < count; ++answer) {
    reasoner_->decider.space().budget().check();
    rows.clear();
    derivations_.clear();
    for (const repair::Index row : answers[answer]) {
      const repair::Literal lineage = reasoner_->decider.settled(reasoner_->formulas.lineage(literals_, row));
      if (lineage == repair::kFalse) continue;
      rows.push_back(row);
      derivations_.push_back(lineage);
    }
    if (!rows.empty()) is_bag ? add_copies(rows) : add_answer(rows);
  }
  std::ranges::sort(gathered_, {}, &Candidate::row);
}

// It stands at the first place that any solution gives it.
void Candidates::add_answer(std::span<const repair::Index> rows) {
  const auto settled =
      static_cast<std::size_t>(std::ranges::find(derivations_, repair::kTrue) - derivations_.begin());
  gathered_.push_back(
      {rows.front(), rows[std::min(settled, rows.size() - 1)], reasoner_->circuit.any_of(derivations_)});
}

// The number of copies is a count of derivations. The settled ones stand at their own places, and the others
// as early as they can.
void Candidates::add_copies(std::span<const repair::Index> rows) {
  std::vector<repair::Index> open;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    derivations_[i] == repair::kTrue ? gathered_.push_back({rows[i], rows[i], repair::kTrue})
                                     : open.push_back(rows[i]);
  }
  if (open.empty()) return;
  std::erase(derivations_, repair::kTrue);
  repair::Objective count(reasoner_->decider, derivations_);
  const repair::Exact least = -count.greatest(std::vector<repair::Exact>(open.size(), -1)).value;
  const repair::Exact most = count.greatest(std::vector<repair::Exact>(open.size(), 1)).value;
  for (std::size_t i = 0; repair::Exact(i) < most; ++i)
    gathered_.push_back(
        {open[i], open.back(), repair::Exact(i) < least ? repair::kTrue : Candidate::kDisputed});
}

}  // namespace credence::answer
