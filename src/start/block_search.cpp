#include "start/block_search.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <numeric>

#include "algebra/transform.h"
#include "start/blocks.h"
#include "start/evaluation.h"

namespace credence::start {
namespace {

Blocks plain_blocks(const Variants& variants, const std::vector<std::size_t>& columns, bool nulls_distinct,
                    unsigned threads) {
  const auto cell = [&](Bundle bundle, std::size_t column) {
    return variants.cell(variants.values(bundle, column).front(), column);
  };
  return crowded_classes(
      variants.bundles(),
      [&](Bundle bundle) {
        return variants.is_live(bundle) &&
               (!nulls_distinct ||
                std::ranges::none_of(columns, [&](std::size_t i) { return cell(bundle, i).is_null(); }));
      },
      [&](Bundle bundle) {
        std::uint64_t hash = 0;
        for (const std::size_t i : columns) hash = types::mix(hash, types::fingerprint(cell(bundle, i)));
        return hash;
      },
      [&](Bundle a, Bundle b) {
        return std::ranges::all_of(columns,
                                   [&](std::size_t i) { return types::is_same(cell(a, i), cell(b, i)); });
      },
      threads);
}

Blocks computed_blocks(const Variants& variants, const catalog::BlockKey& key, engine::Engine& engine) {
  std::vector<Bundle> live;
  std::vector<std::size_t> places(variants.bundles());
  for (Bundle bundle = 0; bundle < variants.bundles(); ++bundle) {
    places[bundle] = live.size();
    if (variants.is_live(bundle)) live.push_back(bundle);
  }
  if (live.empty()) return {};
  algebra::Exprs row;
  while (row.size() < variants.width()) row.push_back(algebra::slot(row.size()));
  const types::SharedColumns parts = evaluate(
      engine, variants, live, false, algebra::concat({algebra::all_of(key.applies(row))}, key.values(row)));
  return crowded_classes(
      variants.bundles(),
      [&](Bundle bundle) { return variants.is_live(bundle) && parts.front()->words()[places[bundle]] != 0; },
      [&](Bundle bundle) { return types::hash_of_row(parts, places[bundle]); },
      [&](Bundle a, Bundle b) { return types::is_same_row(parts, places[a], parts, places[b]); });
}

}  // namespace

Blocks blocks_of(const Variants& variants, const catalog::BlockKey& key, engine::Engine& engine,
                 unsigned threads) {
  const std::optional<std::vector<std::size_t>> columns = key.plain_columns();
  return columns ? plain_blocks(variants, *columns, key.nulls_distinct, threads)
                 : computed_blocks(variants, key, engine);
}

std::vector<Row> all_rows(const Variants& variants) {
  std::vector<Row> all(variants.rows());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

std::vector<Row> rows_in(const Blocks& blocks, const Variants& variants) {
  std::vector<Row> rows;
  for (repair::Index i = 0; i < blocks.size(); ++i) {
    for (const Bundle bundle : blocks[i]) rows.push_back(variants.origin(bundle));
  }
  return rows;
}

void prefetch_after(repair::Index place, const Blocks& blocks, const Variants& variants) {
  constexpr repair::Index kAhead = 3;
  if (place + (2 * kAhead) >= blocks.size()) return;
  for (std::size_t column = 0; column < variants.width(); ++column) {
    for (const Bundle bundle : blocks[place + kAhead])
      variants.cell(variants.origin(bundle), column).prefetch();
    for (const Bundle bundle : blocks[place + (2 * kAhead)])
      variants.cell(variants.origin(bundle), column).prefetch_place();
  }
}

algebra::Relation crowded_keys(const algebra::Relation& rows, const catalog::BlockKey& key) {
  algebra::Select keyed;
  const algebra::Exprs row = keyed.add(rows).columns();
  keyed.where = key.applies(row);
  keyed.outputs = key.values(row);
  algebra::Select crowded{
      .having = {
          algebra::call(algebra::Op::Greater, {algebra::call(algebra::Op::CountRows), algebra::integer(1)})}};
  crowded.outputs = crowded.group_by.emplace(crowded.add(algebra::relation(std::move(keyed))).columns());
  return algebra::relation(std::move(crowded));
}

algebra::Relation rows_by_key(const algebra::Relation& rows, algebra::Join join,
                              const algebra::Relation& keys, const catalog::BlockKey& key) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  const algebra::Range other(keys);
  algebra::Exprs on;
  for (const algebra::Expr& value : key.values(select.outputs))
    on.push_back(algebra::call(key.nulls_distinct ? algebra::Op::Equal : algebra::Op::Same,
                               {value, other[on.size()]}));
  if (key.where) on.push_back(key.applies(select.outputs).front());
  select.attach(join, other, std::move(on));
  return algebra::relation(std::move(select));
}

void for_each_among(const Variants& variants, std::span<const Row> searched,
                    std::span<const std::vector<Value>> rows,
                    const std::function<void(Row, std::size_t)>& use) {
  std::vector<Type> types;
  for (const auto& cells : variants.stored()) types.push_back(cells->type());
  types::SharedColumns wanted = types::share(types::numbered_batch(types, rows));
  wanted.pop_back();
  absl::flat_hash_map<std::uint64_t, Row> last_with_hash(rows.size());
  std::vector<Row> previous(rows.size());
  for (Row row = 0; row < rows.size(); ++row)
    previous[row] = std::exchange(
        last_with_hash.try_emplace(types::hash_of_row(wanted, row), kNoMember).first->second, row);
  for (const Row row : searched) {
    const auto found = last_with_hash.find(types::hash_of_row(variants.stored(), row));
    for (Row other = found == last_with_hash.end() ? kNoMember : found->second; other != kNoMember;
         other = previous[other]) {
      if (types::is_same_row(wanted, other, variants.stored(), row)) use(row, other);
    }
  }
}

std::vector<bool> rows_among(const Variants& variants, std::span<const std::vector<Value>> rows) {
  if (rows.empty()) return {};
  std::vector<bool> is_among(variants.rows());
  for_each_among(variants, all_rows(variants), rows,
                 [&](Row row, std::size_t /*number*/) { is_among[row] = true; });
  return is_among;
}

}  // namespace credence::start
