#include "start/judged.h"

#include <algorithm>

#include "start/block_search.h"

namespace credence::start {
namespace {

using Steps = std::span<const Clause>;

// If not, a merge or a tolerance can move a row into a block where it had no place as stored.
bool blocks_stay(Steps steps) {
  Columns merged;
  for (const Clause& step : steps) {
    if (std::ranges::any_of(step.rule->key->reads(),
                            [&](std::size_t column) { return merged.contains(column); }))
      return false;
    merged.merge(step.rule->changed());
  }
  return true;
}

// Tables that are not resident may not fit in memory, so there the engine keeps the rows that have no rival.
Judged fetch_rivals(const algebra::Relation& stored, Steps steps, const Context& context) {
  engine::Engine& engine = *context.engine;
  const bool has_places = reads_places(steps);
  if (!context.resident && blocks_stay(steps)) {
    try {
      algebra::Relation rest = stored;
      std::vector<algebra::Relation> rivals;
      for (const Clause& step : steps) {
        const algebra::Relation keys = engine.keep(crowded_keys(stored, *step.rule->key));
        rivals.push_back(rows_by_key(rest, algebra::Join::Semi, keys, *step.rule->key));
        rest = rows_by_key(rest, algebra::Join::Anti, keys, *step.rule->key);
      }
      return {{Variants(engine.columns_of(algebra::union_all(std::move(rivals)), std::nullopt), has_places)},
              has_places ? algebra::first_columns(rest, algebra::width_of(rest) - 2) : rest};
    } catch (const Error& error) {
      // With all the rows at hand, the step finds the one on which its key fails.
      if (!engine::is_fault_of_value(error)) throw;
    }
  }
  const std::vector<std::size_t> columns =
      steps.front().rule->key->plain_columns().value_or(std::vector<std::size_t>());
  return {{Variants(engine.columns_of(
                        stored, columns.empty() ? std::nullopt : std::optional(std::ranges::min(columns))),
                    has_places)},
          nullptr};
}

Columns tied_columns(const Variants& variants) {
  Columns tied;
  for (std::size_t column = 0; column < variants.width(); ++column) {
    for (Bundle bundle = 0;
         variants.is_touched(column) && bundle < variants.bundles() && !tied.contains(column); ++bundle) {
      if (variants.is_changed(bundle) && variants.values(bundle, column).size() > 1) tied.insert(column);
    }
  }
  return tied;
}

}  // namespace

bool reads_places(Steps steps) {
  return std::ranges::any_of(steps, [](const Clause& step) { return step.rule->reads_places(); });
}

Judged judge(const algebra::Relation& stored, Steps steps, const Context& context) {
  const auto timer = context.budget->time(base::Stage::Ground);
  Judged judged = fetch_rivals(stored, steps, context);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    try {
      apply_step(steps[i], judged.progress, context);
    } catch (const FailedOnRow& error) {
      throw FailedStep(error, i, error.row);
    } catch (const Error& error) {
      if (!engine::is_fault_of_value(error)) throw;
      throw FailedStep(error, i, nullptr);
    }
  }
  judged.tied = tied_columns(judged.progress.variants);
  return judged;
}

}  // namespace credence::start
