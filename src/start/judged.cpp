#include "start/judged.h"

#include <algorithm>

#include "start/evaluation.h"

namespace credence::start {
namespace {

using algebra::call;
using algebra::Op;
using Steps = std::span<const Clause>;

// If not, a merge can move a row into a block where it had no place as stored.
bool blocks_stay(Steps steps) {
  Columns merged;
  for (const Clause& step : steps) {
    if (std::ranges::any_of(step.rule->key->reads(),
                            [&](std::size_t column) { return merged.contains(column); }))
      return false;
    merged.insert(step.rule->merged.begin(), step.rule->merged.end());
  }
  return true;
}

algebra::Relation crowded_keys(const algebra::Relation& rows, const catalog::BlockKey& key) {
  algebra::Select keyed;
  const algebra::Exprs row = keyed.add(rows).columns();
  keyed.where = key.applies(row);
  keyed.outputs = key.values(row);
  algebra::Select crowded{.having = {call(Op::Greater, {call(Op::CountRows), algebra::integer(1)})}};
  crowded.outputs = crowded.group_by.emplace(crowded.add(algebra::relation(std::move(keyed))).columns());
  return algebra::relation(std::move(crowded));
}

algebra::Relation joined(const algebra::Relation& rows, algebra::Join join, const algebra::Relation& keys,
                         const catalog::BlockKey& key) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  const algebra::Range other(keys);
  algebra::Exprs on;
  for (const algebra::Expr& value : key.values(select.outputs))
    on.push_back(call(key.nulls_distinct ? Op::Equal : Op::Same, {value, other[on.size()]}));
  if (key.where) on.push_back(key.applies(select.outputs).front());
  select.attach(join, other, std::move(on));
  return algebra::relation(std::move(select));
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
        rivals.push_back(joined(rest, algebra::Join::Semi, keys, *step.rule->key));
        rest = joined(rest, algebra::Join::Anti, keys, *step.rule->key);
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
      apply_step(steps[i], judged.progress, *context.engine, *context.budget, context.threads);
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
