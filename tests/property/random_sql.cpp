#include "property/random_sql.h"

#include <fmt/format.h>

#include "property/random_system.h"

namespace property {
namespace {

// Each step is a statement of its own, since the order in which arguments are evaluated is not fixed.
class SqlMaker {
 public:
  using Columns = std::vector<std::string>;

  explicit SqlMaker(support::Dice& dice) : dice_(&dice) {}

  std::string query(std::size_t width, const Columns& outer, int depth) {
    std::string text = select(width, outer, depth);
    if (depth == 0 || !dice_->chance(25)) return text;
    text += " " + dice_->pick({"union", "union all", "intersect", "except"}) + " ";
    return text + select(width, outer, depth - 1);
  }

  // Adds the columns that come into view.
  std::string from_where(Columns& columns, int depth) {
    const Columns outer = columns;
    std::string text = " from " + item(columns, outer, depth);
    for (auto n = dice_->pick<int>({0, 0, 1, 1, 2}); n > 0; --n) {
      const std::string kind =
          dice_->pick({"join", "join", "left join", "left join", "right join", "full join", "cross join"});
      text += " " + kind + " " + item(columns, outer, depth);
      if (kind == "cross join") continue;
      const Columns own(columns.begin() + std::ssize(outer), columns.end());
      text += " on " + dice_->pick(own) + " = " + own.back();
      if (dice_->chance(25)) text += " and " + condition(own, kind == "left join" ? depth : 0);
    }
    return dice_->chance(60) ? text + " where " + condition(columns, depth) : text;
  }

  std::string value(const Columns& columns, int depth) {
    std::string column = dice_->pick(columns);
    switch (dice_->below(14)) {
      case 0: return "(" + column + " - " + dice_->pick(columns) + ")";
      case 1: return "coalesce(" + column + ", 0)";
      case 2: return "(" + column + dice_->pick({" / 2)", " % 2)", " * -3)"});
      case 3: return "case when " + condition(columns, depth) + " then " + column + " else 2 end";
      default: return column;
    }
  }

  std::string condition(const Columns& columns, int depth) {
    const std::string left = dice_->pick(columns);
    const std::string negation = dice_->pick({"", "not "});
    switch (dice_->below(depth > 0 ? 13 : 7)) {
      case 0: return left + " is " + negation + "null";
      case 1: return left + " " + negation + dice_->pick({"in (1, 2)", "in (3, null)", "between 2 and 3"});
      case 2: return left + " is " + negation + "distinct from " + dice_->pick(columns);
      case 3: return left + " > 1";
      case 7:
      case 8: return negation + "exists (" + query(1, columns, depth - 1) + ")";
      case 9:
      case 10:
        return left + " " + negation + "in (" + query(1, dice_->chance(50) ? columns : Columns(), depth - 1) +
               ")";
      case 11:
      case 12: break;
      default: return left + dice_->pick({" = ", " = ", " <> ", " <= "}) + columns.back();
    }
    std::string text = negation + "(" + condition(columns, depth);
    text += dice_->pick({" and ", " or "});
    return text + condition(columns, depth - 1) + ")";
  }

 private:
  std::string select(std::size_t width, const Columns& outer, int depth) {
    Columns columns = outer;
    const std::string rest = from_where(columns, depth);
    Columns outputs;
    while (outputs.size() < width)
      outputs.push_back(value(columns, depth) + " as " + static_cast<char>('a' + outputs.size()));
    return fmt::format("select {}{}{}", dice_->pick({"", "", "distinct "}), fmt::join(outputs, ", "), rest);
  }

  std::string item(Columns& columns, const Columns& outer, int depth) {
    const std::string alias = fmt::format("x{}", ++aliases_);
    const std::string table = dice_->pick({"r", "r", "s", "s", "t", "u"});
    const std::string source =
        depth > 0 && dice_->chance(20) ? "(" + query(arity(table), outer, depth - 1) + ")" : table;
    for (std::size_t i = 0; i < arity(table); ++i)
      columns.push_back(alias + "." + static_cast<char>('a' + i));
    return source + " " + alias;
  }

  support::Dice* dice_;
  int aliases_ = 0;
};

}  // namespace

std::string random_sql(support::Dice& dice) {
  SqlMaker maker(dice);
  const std::string with = dice.chance(10) ? "with w as (" + maker.query(2, {}, 1) + ") " : "";
  const std::size_t width = dice.between(1, 2);
  const std::string body = maker.query(width, {}, dice.pick<int>({1, 1, 2}));
  return with.empty() ? body
                      : with + "select v.a, w.b from (" + body +
                            ") v left join w on v.a = w.a where w.b is null or v.a in (select b from w)";
}

AggregateQuery random_aggregate(support::Dice& dice) {
  SqlMaker maker(dice);
  SqlMaker::Columns columns;
  const std::string rest = maker.from_where(columns, dice.pick<int>({0, 1}));
  AggregateQuery query{.keys = dice.pick<std::size_t>({0, 1, 1, 2})};
  std::vector<std::string> outputs;
  while (outputs.size() < query.keys) outputs.push_back(maker.value(columns, 0));
  for (std::size_t n = dice.between(1, 3); n > 0; --n) {
    const std::string& function =
        query.functions.emplace_back(dice.pick({"count", "count", "sum", "sum", "min", "max"}));
    const std::string distinct = dice.pick({"", "", "distinct "});
    const bool star = function == "count" && dice.chance(40);
    outputs.push_back(function + "(" + (star ? "*" : distinct + maker.value(columns, 0)) + ")");
    if (dice.chance(15)) outputs.back() += " filter (where " + maker.condition(columns, 0) + ")";
  }
  query.text = fmt::format("select {}{}{}", fmt::join(outputs, ", "), rest,
                           std::array{"", " group by 1", " group by 1, 2"}.at(query.keys));
  return query;
}

std::string random_analytic_sql(support::Dice& dice) {
  const std::string rows = "(" + SqlMaker(dice).query(2, {}, 0) + ") v";
  return fmt::format(
      fmt::runtime(dice.pick({
          "select * from (select a, count(*), sum(b) from {} group by a having count(*) > 1) g",
          "select a, rank() over (order by b nulls last), count(*) over (partition by a) from {}",
          "select * from (select a, b from {} order by a nulls last, b nulls last limit 2) l, u",
          "select a, (select count(*) from {} where v.a = r.b) from r",
          "select a from s where exists (select 1 from {} where v.a = s.a group by v.b having count(*) = 1)",
      })),
      rows);
}

}  // namespace property
