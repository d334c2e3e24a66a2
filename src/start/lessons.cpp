#include "start/lessons.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "algebra/transform.h"
#include "start/tolerance.h"

namespace credence::start {
namespace {

// The model takes a wrong claim to have one of so many values, and a copier to copy that share of its claims.
constexpr double kWrongValues = 10;
constexpr double kCopiedShare = 0.8;
// A source starts as if it had made so many claims, and had been right as often as all sources are.
constexpr double kPriorClaims = 6;

double smoothed_accuracy(std::size_t right, std::size_t wrong) {
  return static_cast<double>(right + 1) / static_cast<double>(right + wrong + 2);
}

// The stored rows of the blocks in which a row is known. Null if there can be none.
algebra::Relation rows_beside_known(const Clause& clause, const catalog::Preference& item,
                                    engine::Engine& engine) {
  const catalog::BlockKey& key = *clause.rule->key;
  std::vector<algebra::Relation> keys;
  const auto add_keys = [&](const algebra::Relation& rows, const algebra::Expr& condition) {
    algebra::Select known;
    const algebra::Exprs row = known.add(rows).columns();
    known.where = key.applies(row);
    if (condition) known.where.push_back(algebra::fill_slots(condition, row));
    known.outputs = key.values(row);
    keys.push_back(algebra::relation(std::move(known)));
  };
  if (item.judged_by) add_keys(clause.evidence, item.judged_by);
  if (!clause.kept.empty())
    add_keys(engine.upload(types::numbered_batch(clause.types, clause.kept)), nullptr);
  if (keys.empty()) return nullptr;
  const algebra::Relation known = engine.store(algebra::distinct(algebra::union_all(std::move(keys))));
  return engine::size_of(known) == 0 ? nullptr
                                     : rows_by_key(clause.evidence, algebra::Join::Semi, known, key);
}

}  // namespace

// It reads the rows as they are stored, but for the clause's own tolerances, so that a source is judged by
// what it said and not by what an earlier merge made of that.
class Learner {
 public:
  Learner(const Clause& clause, const catalog::Preference& item, const algebra::Relation& rows,
          const Context& context)
      : progress_{Variants(context.engine->columns_of(rows, std::nullopt), clause.rule->reads_places())},
        blocks_(blocks_of(variants(), *clause.rule->key, *context.engine, context.threads)),
        members_(rows_in(blocks_, variants())),
        marks_(variants(), clause),
        sources_(*context.engine, variants(), members_, item.source),
        is_audited_(*context.engine, variants(), members_, item.judged_by),
        budget_(context.budget) {
    tolerate(*clause.rule, blocks_, marks_, progress_, context);
  }

  void teach(const Columns& columns, Lessons& lessons) {
    if (members_.empty()) return;
    number_sources(lessons.sources_.emplace(sources_.cells()->type()));
    for (const std::size_t column : columns) {
      Lessons::Scorecard card = score(column);
      if (card.known > 0) lessons.scorecards_[column] = std::move(card);
    }
    if (!lessons.scorecards_.empty()) lessons.scorecards_[kWholeRow] = for_whole_rows(lessons.scorecards_);
  }

 private:
  [[nodiscard]] const Variants& variants() const { return progress_.variants; }
  [[nodiscard]] bool is_audited(Row row) const { return is_true(is_audited_, row); }

  void number_sources(types::Cells& names) {
    std::ranges::sort(members_, [&](Row a, Row b) { return types::compare(sources_[a], sources_[b]) < 0; });
    numbers_.resize(variants().rows());
    for (const Row row : members_) {
      if (names.size() == 0 || !types::is_same({&names, names.size() - 1}, sources_[row]))
        names.push(*sources_.cells(), sources_[row].row);
      numbers_[row] = static_cast<Lessons::Source>(names.size() - 1);
    }
    count_ = names.size();
  }

  // A decision is later than any audit, so where it keeps a value, no other is known.
  void add_claims(Block block, std::size_t column, Lessons::Scorecard& card) {
    const auto value = [&](Row row) {
      return variants().cell(variants().values(row, column).front(), column);
    };
    std::vector<Row> rows(block.begin(), block.end());
    std::erase_if(rows, [&](Row row) { return value(row).is_null(); });
    const bool is_decided = std::ranges::any_of(rows, [&](Row row) { return marks_.is_kept(row); });
    const auto is_known = [&](Row row) { return is_decided ? marks_.is_kept(row) : is_audited(row); };
    if (std::ranges::none_of(rows, is_known)) return;
    ++card.known;
    card.decided += is_decided ? 1 : 0;
    ++cell_;
    std::ranges::sort(rows, [&](Row a, Row b) { return types::compare(value(a), value(b)) < 0; });
    std::uint32_t side = 0;
    for (auto first = rows.begin(); first != rows.end(); ++side) {
      const auto end = std::find_if(first, rows.end(),
                                    [&](Row row) { return !types::is_same(value(row), value(*first)); });
      const Lessons::Claim claim{cell_, side, std::any_of(first, end, is_known)};
      for (; first != end; ++first) add_claim(claim, *first, card.records[numbers_[*first]]);
    }
  }

  // Copies of a row are one claim. An audit agrees with itself, which says nothing of sources in general.
  void add_claim(const Lessons::Claim& claim, Row row, Lessons::Record& record) {
    if (!is_audited(row)) ++(claim.is_right ? all_right_ : all_wrong_);
    if (!record.claims.empty() && record.claims.back() == claim) return;
    record.claims.push_back(claim);
    ++(claim.is_right ? record.right : record.wrong);
  }

  Lessons::Scorecard score(std::size_t column) {
    Lessons::Scorecard card{.records = std::vector<Lessons::Record>(count_ + 1)};
    all_right_ = all_wrong_ = 0;
    for (repair::Index i = 0; i < blocks_.size(); ++i) {
      budget_->check();
      add_claims(blocks_[i], column, card);
    }
    const double usual = smoothed_accuracy(all_right_, all_wrong_);
    for (Lessons::Record& record : card.records) {
      const double odds = (static_cast<double>(record.right) + (kPriorClaims * usual)) /
                          (static_cast<double>(record.wrong) + (kPriorClaims * (1 - usual)));
      record.weight = std::log1p(kWrongValues * odds);
    }
    return card;
  }

  [[nodiscard]] Lessons::Scorecard for_whole_rows(
      const std::map<std::size_t, Lessons::Scorecard>& cards) const {
    Lessons::Scorecard whole{.records = std::vector<Lessons::Record>(count_ + 1, {.weight = 0})};
    for (const auto& [column, card] : cards) {
      whole.known += card.known;
      whole.decided += card.decided;
      for (auto own = card.records.begin(); Lessons::Record & record : whole.records) {
        record.right += own->right;
        record.wrong += own->wrong;
        record.weight += own->weight / static_cast<double>(cards.size());
        record.claims.insert(record.claims.end(), own->claims.begin(), own->claims.end());
        ++own;
      }
    }
    return whole;
  }

  Progress progress_;
  Blocks blocks_;
  std::vector<Row> members_;
  Marks marks_;
  RowValues sources_;
  RowValues is_audited_;
  const base::Budget* budget_;
  std::vector<Lessons::Source> numbers_;  // By row.
  std::size_t count_ = 0;                 // Of sources.
  std::uint32_t cell_ = 0;
  std::size_t all_right_ = 0;  // In the column at hand.
  std::size_t all_wrong_ = 0;
};

Lessons::Lessons(const Clause& clause, const catalog::Preference& item, const Context& context) {
  if (const algebra::Relation rows = rows_beside_known(clause, item, *context.engine))
    Learner(clause, item, rows, context).teach(clause.rule->claimed(), *this);
}

Lessons::Source Lessons::source_of(types::Cell value) const {
  if (!sources_) return 0;
  const auto count = static_cast<Source>(sources_->size());
  Source first = 0;
  for (Source end = count; first < end;) {
    const Source middle = std::midpoint(first, end);
    const std::weak_ordering order = types::compare({&*sources_, middle}, value);
    if (order == 0) return middle;
    order < 0 ? first = middle + 1 : end = middle;
  }
  return count;
}

const Lessons::Scorecard* Lessons::scorecard(std::size_t column) const {
  const auto found = scorecards_.find(column);
  return found == scorecards_.end() ? nullptr : &found->second;
}

// The share of its vote that a source keeps beside another. By Bayes' rule from even odds: a shared wrong
// value speaks strongly for copying, a shared right one weakly, and a difference against it.
double Scale::independence(const Lessons::Record& one, const Lessons::Record& other) {
  if (one.wrong == 0 || other.wrong == 0) return 1;
  const auto [known, is_new] = independences_.try_emplace({&one, &other}, 1);
  if (!is_new) return known->second;
  std::array<double, 3> counts{};  // Both right, both wrong in one way, and different.
  for (auto a = one.claims.begin(), b = other.claims.begin();
       a != one.claims.end() && b != other.claims.end();) {
    const std::uint32_t cell = std::min(a->cell, b->cell);
    if (a->cell == b->cell) ++counts.at(a->side == b->side ? static_cast<std::size_t>(!a->is_right) : 2);
    while (a != one.claims.end() && a->cell == cell) ++a;
    while (b != other.claims.end() && b->cell == cell) ++b;
  }
  if (counts[1] == 0) return 1;
  const double x = smoothed_accuracy(one.right, one.wrong);
  const double y = smoothed_accuracy(other.right, other.wrong);
  const double mean = (x + y) / 2;
  const auto evidence = [](double if_copied) {
    return std::log(1 - kCopiedShare + (kCopiedShare * if_copied));
  };
  const double log_odds = (counts[0] * evidence(mean / (x * y))) +
                          (counts[1] * evidence((1 - mean) * kWrongValues / ((1 - x) * (1 - y)))) +
                          (counts[2] * evidence(0));
  return known->second = 1 - (kCopiedShare / (1 + std::exp(-log_odds)));
}

double Scale::weigh(const Lessons::Scorecard& card, std::span<Lessons::Source> sources) {
  // Holding each source against all the others would cost the square of a block.
  constexpr std::size_t kMostCopied = 100;
  std::ranges::sort(sources, {},
                    [&](Lessons::Source each) { return std::pair(-card.records[each].weight, each); });
  double total = 0;
  heavier_.clear();
  double vote = 0;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    if (i == 0 || sources[i] != sources[i - 1]) {
      const Lessons::Record& record = card.records[sources[i]];
      vote = record.weight;
      for (const Lessons::Record* other : heavier_) vote *= independence(record, *other);
      if (heavier_.size() < kMostCopied) heavier_.push_back(&record);
    }
    total += vote;
  }
  return total;
}

}  // namespace credence::start
