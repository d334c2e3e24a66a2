#include "start/expansion.h"

#include <algorithm>
#include <numeric>

#include "base/parallel.h"
#include "start/blocks.h"

namespace credence::start {
namespace {

// Variants, as the stored row that gives each value.
class Expansion {
 public:
  Expansion(const Variants& variants, const Thinning& thinning)
      : variants_(&variants), thinning_(&thinning), picks_(variants.width()), values_(variants.width()) {}

  [[nodiscard]] std::span<const Row> origins() const { return origins_; }

  double count(Bundle bundle) {
    choose(bundle);
    return std::accumulate(
        values_.begin(), values_.end(), 1.0,
        [](double product, std::span<const Row> each) { return product * static_cast<double>(each.size()); });
  }

  void add(Bundle bundle) {
    std::size_t size = 1;
    if (variants_->is_tied(bundle)) {
      if (count(bundle) + static_cast<double>(origins_.size()) > static_cast<double>(variants_->size_limit()))
        fail_too_many_variants(variants_->size_limit());
      size = static_cast<std::size_t>(count(bundle));
    }
    origins_.insert(origins_.end(), size, variants_->origin(bundle));
    for (std::size_t column = 0, stride = 1; column < picks_.size(); ++column) {
      if (!variants_->is_touched(column)) continue;
      const std::span<const Row> values =
          size == 1 ? variants_->values(bundle, column).first(1) : values_[column];
      for (std::size_t i = 0; i < size; ++i) picks_[column].push_back(values[i / stride % values.size()]);
      stride *= values.size();
    }
  }

  // Two bundles of one stored row can share a variant, which must not count as two copies.
  void drop_repeats() {
    const auto cell = [&](std::size_t row, std::size_t column) {
      return variants_->cell(picks_[column][row], column);
    };
    std::vector<std::size_t> touched;
    for (std::size_t column = 0; column < picks_.size(); ++column) {
      if (variants_->is_touched(column)) touched.push_back(column);
    }
    const repair::Lists<std::uint32_t> repeats = crowded_classes(
        origins_.size(), [](std::size_t /*row*/) { return true; },
        [&](std::size_t row) {
          std::uint64_t hash = types::mix(0, origins_[row]);
          for (const std::size_t column : touched)
            hash = types::mix(hash, types::fingerprint(cell(row, column)));
          return hash;
        },
        [&](std::size_t a, std::size_t b) {
          return origins_[a] == origins_[b] && std::ranges::all_of(touched, [&](std::size_t column) {
                   return types::is_same(cell(a, column), cell(b, column));
                 });
        });
    const std::vector<bool> is_repeat = all_but_first(repeats, origins_.size());
    const auto drop_from = [&](std::vector<Row>& list) {
      std::vector<Row> kept;
      for (std::size_t i = 0; i < list.size(); ++i) {
        if (!is_repeat[i]) kept.push_back(list[i]);
      }
      list = std::move(kept);
    };
    drop_from(origins_);
    std::ranges::for_each(picks_, drop_from);
  }

  [[nodiscard]] types::SharedColumns columns(unsigned threads) const {
    constexpr std::size_t kWorthThreads = 20'000;
    types::SharedColumns built(picks_.size());
    base::parallel_for(built.size(), origins_.size() < kWorthThreads ? 1 : threads, [&](std::size_t column) {
      built[column] = std::make_shared<types::Cells>(
          variants_->stored()[column]->gather(variants_->is_touched(column) ? picks_[column] : origins_));
    });
    return built;
  }

 private:
  // It looks only at the values that one merge gave, which are the same throughout that merge's block.
  void choose(Bundle bundle) {
    for (std::size_t column = 0; column < values_.size(); ++column)
      values_[column] = variants_->values(bundle, column);
    for (const auto& [free, wanted] : *thinning_) {
      bool is_disputed =
          std::ranges::any_of(wanted, [&](std::size_t column) { return values_[column].size() > 1; });
      for (const std::size_t column : free) {
        if (values_[column].size() > 1 && !wanted.contains(column))
          values_[column] = values_[column].first(std::exchange(is_disputed, true) ? 1 : 2);
      }
    }
  }

  const Variants* variants_;
  const Thinning* thinning_;
  std::vector<Row> origins_;
  std::vector<std::vector<Row>> picks_;  // Of the touched columns.
  std::vector<std::span<const Row>> values_;
};

// The bundles that `takes` accepts, and that are like an earlier such one.
template <class Takes>
std::vector<bool> repeated_bundles(const Variants& variants, Takes takes) {
  return all_but_first(crowded_classes(
                           variants.bundles(), takes, [&](Bundle bundle) { return variants.hash(bundle); },
                           [&](Bundle a, Bundle b) { return variants.compare(a, b) == 0; }),
                       variants.bundles());
}

}  // namespace

double count_variants(const Decided& decided, const Thinning& thinning) {
  const Variants& variants = decided.progress.variants;
  Expansion expansion(variants, thinning);
  double count = 0;
  for (Bundle bundle = 0; bundle < variants.bundles(); ++bundle)
    count += variants.is_changed(bundle) ? expansion.count(bundle) : 0;
  return count;
}

algebra::Relation starting_rows(const Decided& decided, const Thinning& thinning, bool keeps_copies,
                                const Context& context) {
  const auto timer = context.budget->time(base::Stage::Ground);
  const Variants& variants = decided.progress.variants;
  const std::vector<bool> is_repeat =
      keeps_copies || decided.tied.empty()
          ? std::vector<bool>(variants.bundles())
          : repeated_bundles(variants, [&](Bundle bundle) { return variants.is_tied(bundle); });
  Expansion expansion(variants, thinning);
  for (Bundle bundle = 0; bundle < variants.bundles(); ++bundle) {
    context.budget->check();
    if (variants.is_live(bundle) && !is_repeat[bundle]) expansion.add(bundle);
  }
  if (keeps_copies && variants.bundles() > variants.rows()) expansion.drop_repeats();
  const algebra::Relation rows = context.engine->attach(expansion.columns(context.threads));
  return decided.unrivalled ? algebra::union_all({decided.unrivalled, rows}) : rows;
}

algebra::Relation tied_variants(const Decided& decided, const Thinning& thinning, const Context& context) {
  const Variants& variants = decided.progress.variants;
  const std::vector<bool> has_several = variants.rows_with_several();
  const auto takes = [&](Bundle bundle) {
    return variants.is_live(bundle) && has_several[variants.origin(bundle)];
  };
  const std::vector<bool> is_repeat = repeated_bundles(variants, takes);
  Expansion expansion(variants, thinning);
  for (Bundle bundle = 0; bundle < variants.bundles(); ++bundle) {
    if (takes(bundle) && !is_repeat[bundle]) expansion.add(bundle);
  }
  types::Cells numbers({TypeKind::Integer});
  for (const Row origin : expansion.origins()) numbers.push_word(origin);
  types::SharedColumns columns = expansion.columns(context.threads);
  columns.push_back(std::make_shared<types::Cells>(std::move(numbers)));
  return context.engine->attach(std::move(columns));
}

}  // namespace credence::start
