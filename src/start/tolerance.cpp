#include "start/tolerance.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace credence::start {
namespace {

using ToleranceKind = catalog::Tolerance::Kind;

base::Fraction units_in_one(const Type& type) {
  constexpr int kMicroseconds = 1'000'000;
  return type.kind == TypeKind::Timestamp ? kMicroseconds
                                          : base::Fraction::spelled(fmt::format("1e{}", type.scale));
}

// One item on one block after another.
class Tolerator {
 public:
  Tolerator(const catalog::Tolerance& item, std::uint32_t number, const Marks& marks, Progress& progress)
      : item_(&item),
        number_(number),
        marks_(&marks),
        progress_(&progress),
        variants_(&progress.variants),
        is_near_(variants_->stored()[item.column]->type(), item.within) {}

  void run(const Blocks& blocks, const Context& context) {
    std::vector<repair::Index> differing;
    std::vector<Row> values;
    for (repair::Index i = 0; i < blocks.size(); ++i) {
      const auto differs = [&](Bundle each) {
        return !types::is_same(cell(value_of(each)), cell(value_of(blocks[i].front())));
      };
      if (std::ranges::none_of(blocks[i].subspan(1), differs)) continue;
      differing.push_back(i);
      for (const Bundle bundle : item_->by ? blocks[i] : Block()) {
        if (!cell(value_of(bundle)).is_null()) values.push_back(value_of(bundle));
      }
    }
    likenesses_ = RowValues(*context.engine, *variants_, values, item_->by);
    for (const repair::Index i : differing) {
      context.budget->check();
      count_votes(blocks[i]);
      choose();
      replace(blocks[i]);
    }
  }

 private:
  struct Side {
    Row value = 0;
    bool is_kept = false;
    bool is_outvoted = true;
    std::size_t votes = 0;
    Row becomes = 0;
  };
  // A value that stays, with its turn.
  struct Kept {
    Row value = 0;
    std::size_t turn = 0;
  };

  [[nodiscard]] Row value_of(Bundle bundle) const { return variants_->values(bundle, item_->column).front(); }
  [[nodiscard]] types::Cell cell(Row value) const { return variants_->cell(value, item_->column); }
  [[nodiscard]] types::Cell likeness(Row value) const { return item_->by ? likenesses_[value] : cell(value); }

  // The sides come out from the least value up. A stored row has one vote for each.
  void count_votes(Block block) {
    members_.assign(block.begin(), block.end());
    std::erase_if(members_, [&](Bundle each) { return cell(value_of(each)).is_null(); });
    std::ranges::sort(members_, [&](Bundle a, Bundle b) {
      const std::weak_ordering order = types::compare(cell(value_of(a)), cell(value_of(b)));
      return order == 0 ? variants_->origin(a) < variants_->origin(b) : order < 0;
    });
    sides_.clear();
    side_of_member_.clear();
    for (std::size_t i = 0; i < members_.size(); ++i) {
      const Row origin = variants_->origin(members_[i]);
      const bool is_new = i == 0 || !types::is_same(cell(sides_.back().value), cell(value_of(members_[i])));
      if (is_new) sides_.push_back({value_of(members_[i])});
      if (is_new || origin != variants_->origin(members_[i - 1])) ++sides_.back().votes;
      if (marks_->is_kept(origin)) sides_.back().is_kept = true;
      if (!marks_->is_outvoted(origin)) sides_.back().is_outvoted = false;
      side_of_member_.push_back(sides_.size() - 1);
    }
  }

  [[nodiscard]] bool are_alike(Row a, Row b) const {
    if (item_->kind == ToleranceKind::Within) return is_near_(cell(a), cell(b));
    return item_->kind == ToleranceKind::Always ||
           (!likeness(a).is_null() && types::is_same(likeness(a), likeness(b)));
  }

  // No two kept values are alike, so in their order only the two around a value can be like it.
  void choose() {
    turns_.clear();
    for (Side& side : sides_) turns_.push_back(&side);
    std::ranges::sort(turns_, [](const Side* a, const Side* b) {
      return std::tie(b->is_kept, a->is_outvoted, b->votes, a) <
             std::tie(a->is_kept, b->is_outvoted, a->votes, b);
    });
    kept_.clear();
    for (Side* side : turns_) {
      const auto above = std::ranges::lower_bound(
          kept_, side->value, [&](Row a, Row b) { return types::compare(likeness(a), likeness(b)) < 0; },
          &Kept::value);
      Kept first{side->value, kept_.size()};
      for (const Kept& near :
           std::span(above - (above == kept_.begin() ? 0 : 1), above + (above == kept_.end() ? 0 : 1))) {
        if (near.turn < first.turn && are_alike(near.value, side->value)) first = near;
      }
      side->becomes = first.value;
      if (first.turn == kept_.size()) kept_.insert(above, first);
    }
  }

  void replace(Block block) {
    for (std::size_t i = 0; i < members_.size(); ++i) {
      const Side& side = sides_[side_of_member_[i]];
      if (side.becomes != side.value) give(members_[i], side.becomes);
    }
    for (const Bundle bundle : item_->kind == ToleranceKind::Always ? block : Block()) {
      if (cell(value_of(bundle)).is_null()) give(bundle, kept_.front().value);
    }
  }

  void give(Bundle bundle, Row value) {
    variants_->set(bundle, item_->column, variants_->choice_of({&value, 1}));
    progress_->rulings.push_back({Ruling::Kind::Tolerated, static_cast<std::uint32_t>(progress_->ties.size()),
                                  variants_->origin(bundle), value, static_cast<std::uint32_t>(item_->column),
                                  number_});
  }

  const catalog::Tolerance* item_;
  std::uint32_t number_;
  const Marks* marks_;
  Progress* progress_;
  Variants* variants_;
  Nearness is_near_;
  RowValues likenesses_;

  // For the block at hand.
  std::vector<Bundle> members_;  // Those with a value, in its order.
  std::vector<std::size_t> side_of_member_;
  std::vector<Side> sides_;
  std::vector<Side*> turns_;
  std::vector<Kept> kept_;  // In the order of their likeness.
};

}  // namespace

Nearness::Nearness(const Type& type, const base::Fraction& limit)
    : limit_(limit),
      units_((limit * units_in_one(type)).floor()),
      rounded_(limit.numerator().to_double(0) / limit.denominator().to_double(0)) {}

bool Nearness::operator()(types::Cell a, types::Cell b) const {
  const TypeKind kind = a.cells->type().kind;
  if (kind == TypeKind::Decimal)
    return (base::Exact(a.cells->unscaled(a.row)) - b.cells->unscaled(b.row)).magnitude() <= units_;
  if (kind != TypeKind::Double) return (base::Exact(a.word()) - b.word()).magnitude() <= units_;
  const auto x = std::bit_cast<double>(a.word());
  const auto y = std::bit_cast<double>(b.word());
  if (!std::isfinite(x) || !std::isfinite(y)) return types::is_same(a, b);
  const double error =
      8 * std::numeric_limits<double>::epsilon() * std::max({std::abs(x), std::abs(y), rounded_});
  if (std::abs(std::abs(x - y) - rounded_) > error) return std::abs(x - y) < rounded_;
  const auto printed = [](double number) { return base::Fraction::spelled(fmt::format("{}", number)); };
  return printed(std::max(x, y)) - printed(std::min(x, y)) <= limit_;
}

void tolerate(const catalog::KeyRule& rule, const Blocks& blocks, const Marks& marks, Progress& progress,
              const Context& context) {
  for (std::uint32_t i = 0; i < rule.tolerances.size(); ++i)
    Tolerator(rule.tolerances[i], i, marks, progress).run(blocks, context);
}

}  // namespace credence::start
