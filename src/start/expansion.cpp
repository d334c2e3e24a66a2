#include "start/expansion.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "base/parallel.h"
#include "start/blocks.h"

namespace credence::start {
namespace {

// Variants, as the stored row that gives each value.
class Expansion {
 public:
  Expansion(const Variants& variants, const Thinning& thinning)
      : variants_(&variants),
        thinning_(&thinning),
        tied_picks_(variants.width()),
        values_(variants.width()) {}

  [[nodiscard]] std::span<const Row> origins() const { return origins_; }

  double count(Bundle bundle) {
    choose(bundle);
    return std::accumulate(
        values_.begin(), values_.end(), 1.0,
        [](double product, std::span<const Row> each) { return product * static_cast<double>(each.size()); });
  }

  void add(Bundle bundle) {
    if (!variants_->is_tied(bundle)) {
      origins_.push_back(variants_->origin(bundle));
      untied_.push_back(bundle);
      return;
    }
    if (count(bundle) + static_cast<double>(origins_.size()) > static_cast<double>(variants_->size_limit()))
      fail_too_many_variants(variants_->size_limit());
    const auto size = static_cast<std::size_t>(count(bundle));
    origins_.insert(origins_.end(), size, variants_->origin(bundle));
    untied_.insert(untied_.end(), size, kTied);
    for (std::size_t column = 0, stride = 1; column < values_.size(); ++column) {
      if (!variants_->is_touched(column)) continue;
      const std::span<const Row> values = values_[column];
      for (std::size_t i = 0; i < size; ++i)
        tied_picks_[column].push_back(values[i / stride % values.size()]);
      stride *= values.size();
    }
  }

  // Two bundles of one stored row can share a variant, which must not count as two copies.
  void drop_repeats() {
    std::map<std::size_t, std::vector<Row>> touched;
    for (std::size_t column = 0; column < values_.size(); ++column) {
      if (variants_->is_touched(column)) touched[column] = picks(column);
    }
    const repair::Lists<std::uint32_t> repeats = crowded_classes(
        origins_.size(), [](std::size_t /*row*/) { return true; },
        [&](std::size_t row) {
          std::uint64_t hash = types::mix(0, origins_[row]);
          for (const auto& [column, rows] : touched)
            hash = types::mix(hash, types::fingerprint(variants_->cell(rows[row], column)));
          return hash;
        },
        [&](std::size_t a, std::size_t b) {
          return origins_[a] == origins_[b] && std::ranges::all_of(touched, [&](const auto& each) {
                   const auto& [column, rows] = each;
                   return types::is_same(variants_->cell(rows[a], column), variants_->cell(rows[b], column));
                 });
        });
    is_repeat_ = all_but_first(repeats, origins_.size());
  }

  [[nodiscard]] types::SharedColumns columns(unsigned threads) const {
    types::SharedColumns built(values_.size());
    base::parallel_for(built.size(), base::threads_for(origins_.size(), threads), [&](std::size_t column) {
      built[column] = std::make_shared<types::Cells>(variants_->stored()[column]->gather(picks(column)));
    });
    return built;
  }

 private:
  static constexpr Bundle kTied = ~Bundle{0};

  // For each variant, the stored row that has its value in the column.
  [[nodiscard]] std::vector<Row> picks(std::size_t column) const {
    std::vector<Row> rows = origins_;
    for (std::size_t i = 0, next = 0; variants_->is_touched(column) && i < rows.size(); ++i)
      rows[i] =
          untied_[i] == kTied ? tied_picks_[column][next++] : variants_->values(untied_[i], column).front();
    if (is_repeat_.empty()) return rows;
    std::vector<Row> kept;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (!is_repeat_[i]) kept.push_back(rows[i]);
    }
    return kept;
  }

  // It looks only at the values that one merge gave, which are the same throughout that merge's block.
  void choose(Bundle bundle) {
    for (std::size_t column = 0; column < values_.size(); ++column)
      values_[column] = variants_->values(bundle, column);
    for (const auto& [free, wanted, keeps_doubt] : *thinning_) {
      bool is_disputed = !keeps_doubt || std::ranges::any_of(wanted, [&](std::size_t column) {
        return values_[column].size() > 1;
      });
      for (const std::size_t column : free) {
        if (values_[column].size() > 1 && !wanted.contains(column))
          values_[column] =
              variants_->leading_values(bundle, column).first(std::exchange(is_disputed, true) ? 1 : 2);
      }
    }
  }

  const Variants* variants_;
  const Thinning* thinning_;
  std::vector<Row> origins_;
  std::vector<Bundle> untied_;                // For each variant: its bundle, or kTied if that has a tie.
  std::vector<std::vector<Row>> tied_picks_;  // For each touched column, the picks of the kTied variants.
  std::vector<bool> is_repeat_;               // Empty if none is to be dropped.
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

double count_variants(const Judged& judged, const Thinning& thinning) {
  const Variants& variants = judged.progress.variants;
  Expansion expansion(variants, thinning);
  double count = 0;
  for (Bundle bundle = 0; bundle < variants.bundles(); ++bundle)
    count += variants.is_changed(bundle) ? expansion.count(bundle) : 0;
  return count;
}

Starting starting_rows(const Judged& judged, const Thinning& thinning, bool keeps_copies,
                       const Context& context) {
  const auto timer = context.budget->time(base::Stage::Ground);
  const Variants& variants = judged.progress.variants;
  const std::vector<bool> is_repeat =
      keeps_copies || judged.tied.empty()
          ? std::vector<bool>(variants.bundles())
          : repeated_bundles(variants, [&](Bundle bundle) { return variants.is_tied(bundle); });
  Expansion expansion(variants, thinning);
  // Most resident rows stay as they are stored, and are not copied.
  auto stays = std::make_shared<types::Cells>(Type{TypeKind::Boolean});
  stays->reserve(variants.rows());
  for (Bundle bundle = 0; bundle < variants.bundles(); ++bundle) {
    const bool is_shared = context.resident && variants.is_live(bundle) && !variants.is_changed(bundle);
    if (bundle < variants.rows()) stays->push_word(is_shared ? 1 : 0);
    if (is_shared || !variants.is_live(bundle) || is_repeat[bundle]) continue;
    context.budget->check();
    expansion.add(bundle);
  }
  if (keeps_copies && variants.bundles() > variants.rows()) expansion.drop_repeats();
  const types::SharedColumns built = expansion.columns(context.threads);
  const algebra::Relation rows = context.engine->attach(built);
  if (!context.resident) return {judged.unrivalled ? algebra::union_all({judged.unrivalled, rows}) : rows};

  types::SharedColumns marked = variants.stored();
  marked.push_back(stays);
  algebra::Select kept;
  kept.outputs = kept.add(context.engine->attach_present(std::move(marked), 0)).columns(variants.width());
  return {algebra::union_all({algebra::relation(std::move(kept)), rows}),
          types::Patched{variants.stored(), stays, built}};
}

algebra::Relation tied_variants(const Judged& judged, const Thinning& thinning, const Context& context) {
  const Variants& variants = judged.progress.variants;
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
