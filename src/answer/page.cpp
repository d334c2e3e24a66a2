#include "answer/page.h"

#include <algorithm>

#include "base/assert.h"

namespace credence::answer {
namespace {

// The sort keys of a row, from that column on.
struct Place {
  std::uint32_t row = 0;
  std::size_t column = 0;
};

// Watches whether some solution would put an answer on the page that is not shown.
class RankWatch {
 public:
  RankWatch(const types::Batch& rows, const algebra::Query& query)
      : rows_(&rows), query_(&query), layout_(query) {}

  [[nodiscard]] bool is_on() const { return layout_.rank_keys > 0 && query_->limit != 0; }

  void skip(const Candidate& answer, bool is_certain) {
    raise(skipped_, answer);
    has_gaps_ = has_gaps_ || !is_certain;
  }

  // Returns whether an answer that OFFSET skipped could come after it.
  bool show(const Candidate& answer, bool is_certain) {
    raise(shown_, answer);
    has_gaps_ = has_gaps_ || !is_certain;
    return skipped_ && compare(earliest(answer), *skipped_) < 0;
  }

  // For an answer that comes after a full page. Where it is certain, a tie is broken as in any database.
  [[nodiscard]] bool could_enter(const Candidate& answer, bool is_certain) const {
    const auto overtakes = [&](const std::optional<Place>& last) {
      return last && compare(earliest(answer), *last) < (is_certain ? 0 : 1);
    };
    return has_gaps_ || overtakes(shown_) || overtakes(skipped_);
  }

 private:
  [[nodiscard]] Place earliest(const Candidate& answer) const { return {answer.row, layout_.earliest()}; }

  void raise(std::optional<Place>& last, const Candidate& answer) const {
    const Place latest{answer.latest_row, layout_.latest()};
    if (!last || compare(*last, latest) < 0) last = latest;
    if (compare(*last, earliest(answer)) < 0)
      last = earliest(answer);  // An infinite end is null, wherever that sorts.
  }

  [[nodiscard]] int compare(const Place& a, const Place& b) const {
    for (std::size_t key = 0; key < layout_.rank_keys; ++key) {
      const Value first = rows_->columns[a.column + key].value(a.row);
      const Value second = rows_->columns[b.column + key].value(b.row);
      const algebra::Direction direction = query_->earliest[key].direction;
      if (lineage::is_null(first) != lineage::is_null(second))
        return lineage::is_null(first) == direction.nulls_first ? -1 : 1;
      if (lineage::precedes(first, second)) return direction.descending ? 1 : -1;
      if (lineage::precedes(second, first)) return direction.descending ? -1 : 1;
    }
    return 0;
  }

  const types::Batch* rows_;
  const algebra::Query* query_;
  Layout layout_;
  std::optional<Place> shown_;  // The latest that any of them can have.
  std::optional<Place> skipped_;
  bool has_gaps_ = false;  // Some solution lacks one of them.
};

class Pager {
 public:
  Pager(const types::Batch& rows, const algebra::Query& query, const QueryOptions& options,
        repair::Decider& decider)
      : query_(&query), options_(&options), decider_(&decider), watch_(rows, query), to_skip_(query.offset) {}

  void add(const Candidate& answer) {
    if (is_full()) {
      add_beyond(answer);
    } else if (is_wanted(answer)) {
      add_listed(answer);
    } else if (!wants_possible()) {
      leave_out(answer, watch_.is_on());
    }
  }

  // Nothing that follows can change the page.
  [[nodiscard]] bool is_done() const {
    return page_.is_cut && is_full() &&
           (wants_possible() || (page_.more_possible && !options_->count_disputed)) &&
           (!watch_.is_on() || page_.more_could_rank);
  }

  Page take() { return std::move(page_); }

 private:
  [[nodiscard]] bool wants_possible() const { return options_->answers != Certainty::Certain; }
  [[nodiscard]] bool is_full() const { return query_->limit && std::ssize(page_.rows) >= *query_->limit; }
  bool is_possible(const Candidate& answer) {
    return answer.lineage == Candidate::kDisputed || decider_->is_possible(answer.lineage);
  }

  bool is_certain(const Candidate& answer) {
    const bool holds = answer.lineage != Candidate::kDisputed && decider_->is_certain(answer.lineage);
    base::expect(!base::asserts_thoroughly() || !holds || is_possible(answer),
                 "a certain answer is possible");
    return holds;
  }

  bool is_wanted(const Candidate& answer) {
    if (!wants_possible()) return is_certain(answer);
    return is_possible(answer) && (options_->answers != Certainty::Disputed || !is_certain(answer));
  }

  void add_listed(const Candidate& answer) {
    const bool tells_apart =
        options_->answers == Certainty::Labelled || options_->count_disputed || watch_.is_on();
    const bool certain = !wants_possible() || (tells_apart && is_certain(answer));
    if (to_skip_-- > 0) {
      page_.is_cut = true;
      if (watch_.is_on()) watch_.skip(answer, certain);
      return;
    }
    if (watch_.is_on() && watch_.show(answer, certain)) page_.more_could_rank = true;
    page_.rows.push_back(answer.row);
    if (certain && options_->answers == Certainty::Labelled) page_.certain.push_back(answer.row);
    if (!certain) ++page_.disputed;
  }

  // For an answer that is not certain. Whether it is possible is asked only while that can be news.
  void leave_out(const Candidate& answer, bool could_rank) {
    const bool is_news =
        options_->count_disputed || !page_.more_possible || (could_rank && !page_.more_could_rank);
    if (!is_news || !is_possible(answer)) return;
    ++page_.disputed;
    page_.more_possible = true;
    page_.more_could_rank = page_.more_could_rank || could_rank;
  }

  void add_beyond(const Candidate& answer) {
    const bool may_rank = watch_.is_on() && !page_.more_could_rank && watch_.could_enter(answer, false);
    const bool may_be_news = !page_.is_cut || may_rank ||
                             (!wants_possible() && (options_->count_disputed || !page_.more_possible));
    if (!may_be_news) return;
    const bool certain = (may_rank || !wants_possible()) && is_certain(answer);
    if (!certain && !wants_possible()) {
      leave_out(answer, may_rank);
    } else if (certain || is_possible(answer)) {
      page_.is_cut = page_.is_cut || options_->answers != Certainty::Disputed || !is_certain(answer);
      page_.more_could_rank = page_.more_could_rank || (may_rank && watch_.could_enter(answer, certain));
    }
  }

  const algebra::Query* query_;
  const QueryOptions* options_;
  repair::Decider* decider_;
  RankWatch watch_;
  std::int64_t to_skip_;
  Page page_;
};

}  // namespace

Page page_of(const AnswerRows& found, const algebra::Query& query, const QueryOptions& options,
             Reasoner& reasoner) {
  Candidates candidates(found, query, reasoner);
  Pager pager(found.batch, query, options, reasoner.decider);
  while (const std::optional<Candidate> answer = pager.is_done() ? std::nullopt : candidates.next())
    pager.add(*answer);
  return pager.take();
}

}  // namespace credence::answer
