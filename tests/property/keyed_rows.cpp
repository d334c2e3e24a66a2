#include "property/keyed_rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "reference/sqlite.h"

namespace property {

using reference::Tuple;
using reference::Tuples;

namespace {

std::string cells_of(const Tuple& row) {
  std::vector<std::string> cells;
  for (const reference::Cell& cell : row) cells.push_back(cell ? std::to_string(*cell) : "null");
  return fmt::format("{}", fmt::join(cells, ", "));
}

std::string random_comparison(support::Dice& dice) {
  return dice.pick({" < ", " <= ", " = ", " <> ", " >= ", " > "});
}

}  // namespace

KeyedRows::KeyedRows(support::Dice& dice, std::size_t keys, std::size_t disputed, std::size_t values) {
  for (std::size_t key = 0; key < keys; ++key) {
    Tuples& rivals = blocks_.emplace_back();
    while (rivals.size() < (key < disputed ? 2U : 1U)) {
      const bool is_null = key >= disputed && dice.chance(15);
      rivals.insert({key, dice.pick<std::int64_t>({1, 1, 1, 2}),
                     is_null ? reference::Cell() : static_cast<std::int64_t>(dice.below(values)) - 1});
    }
  }
}

std::string KeyedRows::system() const {
  std::vector<std::string> rows;
  for (const Tuples& rivals : blocks_) {
    for (const Tuple& row : rivals) rows.push_back("(" + cells_of(row) + ")");
  }
  return fmt::format("peer p {{ table t(k integer, g integer, v integer) = {{{}}}; primary key t(k); }}",
                     fmt::join(rows, ", "));
}

std::set<Tuples> KeyedRows::results(const std::string& query, bool in_every_order) const {
  std::set<Tuples> found;
  std::size_t solutions = 1;
  for (const Tuples& rivals : blocks_) solutions *= rivals.size();
  for (std::size_t solution = 0; solution < solutions; ++solution) {
    std::vector<std::size_t> order(blocks_.size());
    std::iota(order.begin(), order.end(), 0);
    do {
      found.insert(reference::run_script(script_for(solution, order) + query));
    } while (in_every_order && std::ranges::next_permutation(order).found);
  }
  return found;
}

std::string KeyedRows::script_for(std::size_t solution, std::span<const std::size_t> order) const {
  std::vector<std::string> rows;
  for (const Tuples& rivals : blocks_) {
    rows.push_back(fmt::format(
        "({}, {})",
        cells_of(*std::next(rivals.begin(), static_cast<std::ptrdiff_t>(solution % rivals.size()))),
        order[rows.size()]));
    solution /= rivals.size();
  }
  return fmt::format("create table t(k, g, v, z); insert into t values {};", fmt::join(rows, ", "));
}

std::string random_measure(support::Dice& dice) {
  return dice.pick({"sum(v) - count(*)", "round(100.0 * sum(v) / count(v))",
                    "round(10.0 * sum(v) / sum(k + 1))", "cast(sum(v) as bigint) / count(*)",
                    "cast(sum(v) as bigint) / -3", "2 - 3 * (cast(sum(v + 2) as bigint) / 4)",
                    "coalesce(sum(v), 0) + 1", "sum(v) * count(v)", "max(v) - min(v)",
                    "cast(sum(k) as bigint) / nullif(cast(sum(v) as bigint), 0)",
                    "count(distinct v) + sum(distinct v)", "sum(v) - sum(v)", "abs(sum(v) - 9)",
                    "0 + sum(v) filter (where k > 2)"});
}

std::string random_having(support::Dice& dice) {
  std::string text = dice.chance(30) ? "avg(v)" : random_measure(dice);
  text += random_comparison(dice);
  text += dice.pick(
      {"0", "1", "2", "7", "-2", "count(*)", "(select avg(v) from t)", "(select sum(v) / 2.0 from t)"});
  return dice.chance(20) ? "not (" + text + " or count(*) > 6)" : text;
}

std::string random_inner_aggregate(support::Dice& dice) {
  const std::string pattern = dice.pick({
      "select k from t where v {0} (select avg(v) from t)",
      "select k from t where v {0} (select {1} from t u where u.g = t.g)",
      "select * from (select g, {1} from t group by g) s",
      "select * from (select count(*), sum(v) from t where v {0} (select avg(v) from t)) s",
      "select * from (select sum(n) from (select g, sum(v) as n from t group by g) a) s",
      "select k, cast(v {0} (select {1} from t u where u.k < t.k) as integer) from t where k > 3",
      "select k, (select u.v from t u where u.k = t.k + 1 and u.g = 1) from t",
      "select k from (select k, v, avg(v) over (partition by g) as m from t) s where v {0} m",
      "select k from (select k, rank() over (order by v desc nulls last) as r from t) s where r {0} 3",
      "select k, dense_rank() over (partition by g order by v nulls last) from t",
      "select k, sum(v) over (partition by g order by k) from t",
      "select t.k, s.n from t left join (select g, count(*) as n from t where v > 0 group by g) s on s.g = "
      "t.g",
      "select g from (select g, rank() over (order by sum(v) nulls last) as r from t group by g) s where r = "
      "1",
      "select g, sum(n) over (order by g), n - lag(n) over (order by g) from (select g, sum(v) as n from t "
      "group by g) s",
      "select m, sum(n) over (order by m rows 1 preceding) from (select k % 3 as m, sum(v) as n from t group "
      "by 1) s",
      "select m, rank() over (order by n desc nulls last) from (select k / 8 as m, {1} as n from (select k, "
      "g, v from t union all select k, g, v + 1 from t) u group by 1) s",
      "with recursive w(k) as (select 0 union select t.k from w join t on t.v = w.k + 1) select k from w",
  });
  const std::string comparison = random_comparison(dice);
  return fmt::format(fmt::runtime(pattern), comparison, random_measure(dice));
}

std::string random_tie_pattern(support::Dice& dice) {
  return dice.pick({
      "select k, row_number() over (order by g{0}) from t",
      "select g, v from (select *, row_number() over (partition by g order by v desc nulls last{0}) as r "
      "from t) s where r = 1",
      "select k from (select k from t order by v nulls last{0} limit 2) s",
      "select v from (select v from t order by g{0} limit 2 offset 1) s",
      "select * from (select sum(v) from (select v from t order by g{0} limit 3) a) s",
      "select k, lag(v) over (order by g{0}), lead(k) over (order by g{0}) from t",
      "select k, first_value(k) over (partition by g order by v nulls last{0}) from t",
      "select k, sum(v) over (order by g{0} rows between 1 preceding and current row) from t",
      "select k, ntile(2) over (order by v nulls last{0}) from t",
      "select k, last_value(k) over (order by g{0} range between unbounded preceding and unbounded "
      "following) from t",
      "select k, nth_value(v, 2) over (order by g{0} rows between unbounded preceding and current row) from "
      "t",
      "select k, (select u.k from t u where u.g = t.g order by u.v nulls last{0} limit 1) from t",
      "with w as (select k from t order by g{0} limit 1) select k from t where k in (select k from w) or k "
      "not in (select k from w)",
  });
}

}  // namespace property
