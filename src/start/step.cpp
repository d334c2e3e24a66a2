#include "start/step.h"

#include <algorithm>
#include <functional>
#include <map>

#include "start/contest.h"
#include "start/tolerance.h"

namespace credence::start {
namespace {

// A bundle must be in one block, so it is split on the columns that decide which. A tolerance also
// takes one value at a time.
void split_on(const Columns& columns, Progress& progress) {
  Variants& variants = progress.variants;
  for (const std::size_t column : columns) {
    for (Bundle bundle = 0; variants.is_touched(column) && bundle < variants.bundles(); ++bundle) {
      if (variants.is_live(bundle)) variants.split(bundle, column);
    }
  }
}

class Step {
 public:
  Step(const Clause& clause, Progress& progress, Contest contest)
      : rule_(clause.rule),
        progress_(&progress),
        variants_(&progress.variants),
        contest_(std::move(contest)),
        number_(static_cast<std::uint32_t>(progress.ties.size())) {
    if (std::ranges::any_of(rule_->merged,
                            [&](std::size_t column) { return progress.read_by_merges.contains(column); }))
      has_several_ = variants_->rows_with_several();
  }

  [[nodiscard]] const Contest& contest() const { return contest_; }

  // Returns whether several sides win.
  bool judge(Block block) {
    if (!rule_->merges && !rule_->right) return judge_rows({block.begin(), block.end()});
    // A bundle that one column drops still takes part in the others, since all are judged on the same rows.
    bool is_tied = false;
    for (const std::size_t column : rule_->judged) is_tied = judge_column(block, column) || is_tied;
    return is_tied;
  }

 private:
  void rule(Ruling::Kind kind, Bundle bundle, Row rival, std::size_t column, Contest::Loss loss) {
    progress_->rulings.push_back({kind, number_, variants_->origin(bundle), rival,
                                  static_cast<std::uint32_t>(column), loss.item, loss.weighing});
  }

  // Whether two bundles share some of their values there, but not all.
  [[nodiscard]] bool overlap_in(Block block, std::size_t column) const {
    if (!variants_->is_touched(column)) return false;
    const auto precedes = [&](Row a, Row b) {
      return types::compare(variants_->cell(a, column), variants_->cell(b, column)) < 0;
    };
    std::map<Row, Bundle, decltype(precedes)> holders(precedes);
    return std::ranges::any_of(block, [&](Bundle bundle) {
      return std::ranges::any_of(variants_->values(bundle, column), [&](Row value) {
        return variants_->compare(holders.try_emplace(value, bundle).first->second, bundle, column) != 0;
      });
    });
  }

  // Once any two bundles are equal or share no variant, all the variants of one fare alike, and it can stand
  // for a side.
  bool judge_rows(std::vector<Bundle> block) {
    for (std::size_t column = 0; column < variants_->width(); ++column) {
      if (!overlap_in(block, column)) continue;
      progress_->split.insert(column);
      auto added = static_cast<Bundle>(variants_->bundles());
      for (const Bundle bundle : block) variants_->split(bundle, column);
      while (added < variants_->bundles()) block.push_back(added++);
    }
    std::ranges::sort(block, [&](Bundle a, Bundle b) { return variants_->compare(a, b) < 0; });
    std::vector<std::uint32_t> sides;
    entries_.clear();
    for (std::size_t i = 0; i < block.size(); ++i) {
      sides.push_back(i == 0 ? 0 : sides.back() + (variants_->compare(block[i - 1], block[i]) == 0 ? 0 : 1));
      entries_.push_back({sides.back(), variants_->origin(block[i])});
    }
    contest_.judge(entries_, kWholeRow);
    for (std::size_t i = 0; i < block.size(); ++i) {
      if (contest_.wins(sides[i])) continue;
      variants_->drop(block[i]);
      rule(Ruling::Kind::Overruled, block[i], entries_.front().row, kWholeRow, contest_.loss(sides[i]));
    }
    return entries_.front().side != entries_.back().side;
  }

  [[nodiscard]] auto by_value(std::size_t column) const {
    return [this, column](Row a, Row b) {
      return types::compare(variants_->cell(a, column), variants_->cell(b, column)) < 0;
    };
  }

  [[nodiscard]] std::uint32_t side_of(Row value, std::size_t column) const {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(sides_, value, by_value(column)) -
                                      sides_.begin());
  }

  [[nodiscard]] std::span<const Row> values_but_null(Bundle bundle, std::size_t column) const {
    const std::span<const Row> values = variants_->values(bundle, column);
    return variants_->cell(values.front(), column).is_null() ? std::span<const Row>() : values;
  }

  bool judge_column(Block block, std::size_t column) {
    if (std::ranges::all_of(block.subspan(1), [&](Bundle each) {
          return variants_->compare(block.front(), each, column) == 0;
        }))
      return variants_->values(block.front(), column).size() > 1;
    sides_.clear();
    for (const Bundle bundle : block)
      std::ranges::copy(values_but_null(bundle, column), std::back_inserter(sides_));
    std::ranges::sort(sides_, by_value(column));
    sides_.erase(std::ranges::unique(sides_, std::not_fn(by_value(column))).begin(), sides_.end());
    entries_.clear();
    for (const Bundle bundle : block) {
      for (const Row value : values_but_null(bundle, column))
        entries_.push_back({side_of(value, column), variants_->origin(bundle)});
    }
    contest_.judge(entries_, column);
    winners_.clear();
    for (std::uint32_t side = 0; side < sides_.size(); ++side) {
      if (contest_.wins(side)) winners_.push_back(sides_[side]);
    }
    const Variants::Choice winning = variants_->choice_of(winners_, neutral_winner(block, column));
    const bool guards_rows = !has_several_.empty() && progress_->read_by_merges.contains(column);
    for (const Bundle bundle : block) {
      if (rule_->merges && !(guards_rows && has_several_[variants_->origin(bundle)])) {
        mend(bundle, column, winning);
      } else {
        overrule_losers(bundle, column);
      }
    }
    return winners_.size() > 1;
  }

  // By a hash of the value and of the block's key, so that no value wins throughout the table.
  [[nodiscard]] std::size_t neutral_winner(Block block, std::size_t column) const {
    if (winners_.size() < 2) return 0;
    std::uint64_t of_key = ~std::uint64_t{0};
    for (const Bundle bundle : block) {
      std::uint64_t hash = column;
      for (const std::size_t read : key_columns_)
        hash = types::mix(hash,
                          types::fingerprint(variants_->cell(variants_->values(bundle, read).front(), read)));
      of_key = std::min(of_key, hash);
    }
    const auto hash = [&](Row value) {
      return types::mix(types::mix(of_key, types::fingerprint(variants_->cell(value, column))), 0);
    };
    return static_cast<std::size_t>(std::ranges::min_element(winners_, {}, hash) - winners_.begin());
  }

  // Leaves the bundle's winning values in `kept_`. Returns how the last of the others lost.
  Contest::Loss sift(Bundle bundle, std::size_t column) {
    Contest::Loss loss;
    kept_.clear();
    for (const Row value : values_but_null(bundle, column)) {
      const std::uint32_t side = side_of(value, column);
      if (contest_.wins(side)) {
        kept_.push_back(value);
      } else {
        loss = contest_.loss(side);
      }
    }
    return loss;
  }

  void overrule_losers(Bundle bundle, std::size_t column) {
    const Contest::Loss loss = sift(bundle, column);
    if (loss.item == kNoItem) return;
    kept_.empty() ? variants_->drop(bundle) : variants_->set(bundle, column, variants_->choice_of(kept_));
    rule(Ruling::Kind::Overruled, bundle, entries_.front().row, column, loss);
  }

  void mend(Bundle bundle, std::size_t column, Variants::Choice winning) {
    const Contest::Loss loss = sift(bundle, column);
    if (loss.item == kNoItem && kept_.size() == winners_.size()) return;
    const bool is_tie = loss.item == kNoItem && !kept_.empty();
    const bool has_first = is_tie && side_of(kept_.front(), column) == entries_.front().side;
    rule(is_tie ? Ruling::Kind::Tied : Ruling::Kind::Mended, bundle,
         has_first ? entries_.back().row : entries_.front().row, column, loss);
    variants_->set(bundle, column, winning);
  }

  const catalog::KeyRule* rule_;
  Columns key_columns_ = rule_->key->reads();
  Progress* progress_;
  Variants* variants_;
  Contest contest_;
  std::uint32_t number_;
  std::vector<bool> has_several_;  // Empty unless it merges a column that an earlier merge read.

  // For the block at hand.
  std::vector<Contest::Entry> entries_;
  std::vector<Row> sides_;
  std::vector<Row> winners_;
  std::vector<Row> kept_;
};

}  // namespace

void apply_step(const Clause& clause, Progress& progress, const Context& context) {
  const catalog::KeyRule& rule = *clause.rule;
  const Columns reads = rule.key->reads();
  split_on(reads, progress);
  for (const catalog::Tolerance& each : rule.tolerances) split_on({each.column}, progress);
  // A bundle alone in its block has nothing to lose to: its variants have the same votes and lend the same
  // values.
  const Blocks blocks = blocks_of(progress.variants, *rule.key, *context.engine, context.threads);
  const Marks marks(progress.variants, clause);
  tolerate(rule, blocks, marks, progress, context);
  Step step(clause, progress,
            Contest(clause, progress.variants, rows_in(blocks, progress.variants), marks, context));
  std::size_t ties = 0;
  for (repair::Index i = 0; i < blocks.size(); ++i) {
    context.budget->check();
    prefetch_after(i, blocks, progress.variants);
    if (step.judge(blocks[i])) ++ties;
  }
  if (const std::optional<TextOrder>& order = step.contest().text_order())
    progress.text_orders[progress.ties.size()] = *order;
  progress.ties.push_back(ties);
  progress.reliabilities.push_back(step.contest().reliabilities());
  if (rule.merges) progress.read_by_merges.insert(reads.begin(), reads.end());
}

}  // namespace credence::start
