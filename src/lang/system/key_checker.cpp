#include "lang/system/key_checker.h"

#include <fmt/format.h>

#include <algorithm>

#include "algebra/transform.h"
#include "lang/system/formula_checker.h"
#include "lang/system/item_checker.h"
#include "lang/system/shorthand.h"

namespace credence::lang {
namespace {

using algebra::call;
using algebra::Expr;
using algebra::Op;

class KeyChecker {
 public:
  KeyChecker(const syntax::Constraint& written, const Scope& scope)
      : row_(scope.find_table(written.left.table), scope) {
    const syntax::KeyClauses& clauses = written.clauses;
    auto key =
        std::make_shared<catalog::BlockKey>(catalog::BlockKey{.nulls_distinct = clauses.nulls_distinct});
    const auto add_part = [&](const sql::Expression& part) {
      key->parts.push_back(noted(part));
      key->types.push_back(part.type);
    };
    for (const syntax::Name& name : written.left.columns) add_part(row_.column(name));
    for (const base::Span& text : clauses.expressions) add_part(row_.value(text, "a key"));
    if (clauses.where) key->where = noted(row_.condition(*clauses.where, "where"));
    rule_ = {.key = key,
             .is_primary = written.kind == syntax::Constraint::Kind::PrimaryKey,
             .merges = clauses.merges};
    if (written.kind == syntax::Constraint::Kind::Dependency) {
      std::set<std::size_t>& right = rule_.right.emplace();
      for (const syntax::Name& name : written.right.columns)
        right.insert(scope.find_column(row_.table(), name));
    }
    if (clauses.period) check_period(*clauses.period);
    rule_.judged = rule_.right ? *rule_.right : columns_but(key->reads());
    if (rule_.merges) rule_.merged = rule_.judged;
    for (const syntax::Tolerance& item : clauses.tolerances)
      rule_.tolerances.push_back(check_tolerance(item, rule_, row_));
    for (const syntax::Preference& item : clauses.preferences)
      rule_.preferences.push_back(check_preference(item, row_));
  }

  [[nodiscard]] const catalog::KeyRule& rule() const { return rule_; }

  // What it means, where variables alone cannot say it.
  [[nodiscard]] std::vector<catalog::Implication> implications() const {
    if (plain_period_) return without_sql(*plain_period_);
    std::vector<catalog::Implication> all;
    for (const Expr& part : rule_.is_primary ? rule_.key->parts : algebra::Exprs())
      all.push_back(row_.requiring(test(call(Op::IsNotNull, {part}))));
    const auto agree = [&](std::size_t column) {
      return catalog::Test{catalog::Comparison::Equal, column, row_.width() + column};
    };
    if (!rule_.right) {
      catalog::Conjunction& equal = all.emplace_back(rivals()).disjuncts.emplace_back();
      for (const std::size_t column : columns_but({})) equal.tests.push_back(agree(column));
    }
    for (const std::size_t column : rule_.right.value_or(std::set<std::size_t>())) {
      catalog::Implication& pair = all.emplace_back(rivals());
      pair.variables[column].relevant = pair.variables[row_.width() + column].relevant = true;
      pair.disjuncts = {{{}, {agree(column)}}};
    }
    return all;
  }

 private:
  Expr noted(const sql::Expression& expression) {
    constants_.insert(constants_.end(), expression.constants.begin(), expression.constants.end());
    return expression.value;
  }

  [[nodiscard]] catalog::Test test(Expr condition) const {
    return sql_test({std::move(condition), {}, constants_}, false);
  }

  [[nodiscard]] std::set<std::size_t> columns_but(const std::set<std::size_t>& these) const {
    std::set<std::size_t> others;
    for (std::size_t column = 0; column < row_.width(); ++column) {
      if (!these.contains(column)) others.insert(column);
    }
    return others;
  }

  // Null is no end, so only two values can be in the wrong order.
  static Expr starts_before(const Expr& start, const Expr& end) {
    return call(Op::Not, {call(Op::IsTrue, {call(Op::GreaterEqual, {start, end})})});
  }

  void check_period(const std::array<base::Span, 2>& ends) {
    const sql::Expression from = row_.value(ends[0], "a period");
    const sql::Expression to = row_.value(ends[1], "a period");
    if (from.type.kind != to.type.kind) {
      ends[0].through(ends[1]).fail(fmt::format("this period starts with {}, but ends with {}",
                                                to_string(from.type), to_string(to.type)),
                                    "give both ends the same type");
    }
    period_ = {noted(from), noted(to)};
    rule_.period_is_filled = starts_before(from.value, to.value);
    const std::optional<std::vector<std::size_t>> columns = rule_.key->plain_columns();
    if (columns && from.value->op == Op::Column && to.value->op == Op::Column && from.type == to.type) {
      plain_period_ = {*columns, rule_.key->nulls_distinct, *algebra::slots_in(from.value).begin(),
                       *algebra::slots_in(to.value).begin()};
    }
  }

  // With variables alone it can be grounded in memory. Two rows are excused if either period is empty, if one
  // is over when the other starts, or if they are the same row.
  [[nodiscard]] std::vector<catalog::Implication> without_sql(const catalog::PeriodKey& key) const {
    std::vector<catalog::Implication> all;
    for (const std::size_t column : rule_.is_primary ? key.columns : std::vector<std::size_t>())
      all.push_back(row_.requiring({catalog::Comparison::IsNotNull, column, Value()}));
    catalog::Implication& pair = all.emplace_back(row_.over_rows(1));
    pair.period_key = key;
    catalog::Atom other = pair.antecedent.atoms.front();
    catalog::Conjunction same;
    for (const std::size_t column : columns_but({key.columns.begin(), key.columns.end()})) {
      other.terms[column] = pair.universals++;
      pair.variables.push_back(pair.variables[column]);
      same.tests.push_back({catalog::Comparison::Equal, column, other.terms[column]});
    }
    for (const std::size_t column : key.columns) pair.variables[column].relevant = key.nulls_distinct;
    pair.antecedent.atoms.push_back(std::move(other));
    for (const catalog::Atom& one : pair.antecedent.atoms) {
      for (const catalog::Atom& two : pair.antecedent.atoms)
        pair.disjuncts.push_back(
            {{}, {{catalog::Comparison::GreaterEqual, one.terms[key.start], two.terms[key.end]}}});
    }
    pair.disjuncts.push_back(std::move(same));
    return all;
  }

  // Two rows of one block, or with overlapping periods.
  [[nodiscard]] catalog::Implication rivals() const {
    catalog::Implication pair = row_.over_rows(2);
    const std::array rows{row_.variables_of(0), row_.variables_of(1)};
    const std::array keys{rule_.key->values(rows[0]), rule_.key->values(rows[1])};
    algebra::Exprs conditions;
    for (std::size_t i = 0; i < keys[0].size(); ++i)
      conditions.push_back(call(rule_.key->nulls_distinct ? Op::Equal : Op::Same, {keys[0][i], keys[1][i]}));
    for (std::size_t i = 0; i < 2; ++i) {
      if (rule_.key->where) conditions.push_back(algebra::fill_slots(rule_.key->where, rows.at(i)));
      if (period_.empty()) continue;
      conditions.push_back(algebra::fill_slots(rule_.period_is_filled, rows.at(i)));
      conditions.push_back(starts_before(algebra::fill_slots(period_[0], rows.at(i)),
                                         algebra::fill_slots(period_[1], rows.at(1 - i))));
    }
    pair.antecedent.tests = {test(algebra::all_of(std::move(conditions)))};
    if (period_.empty()) pair.block_key = rule_.key;
    return pair;
  }

  RowScope row_;
  catalog::KeyRule rule_;
  algebra::Exprs period_;
  std::optional<catalog::PeriodKey> plain_period_;
  std::vector<Value> constants_;
};

}  // namespace

catalog::CheckedConstraint check_key(const syntax::Constraint& written, const Scope& scope) {
  const std::vector<syntax::Implication> spelled = spell_out(written, scope);
  const KeyChecker checker(written, scope);
  if (!written.clauses.expressions.empty() || written.clauses.where || written.clauses.period)
    return {checker.implications(), checker.rule()};
  catalog::CheckedConstraint checked{{}, checker.rule()};
  for (const syntax::Implication& part : spelled)
    checked.implications.push_back(check_implication(part, scope));
  return checked;
}

catalog::CheckedConstraint check_row_condition(const syntax::TableName& table, const base::Span& condition,
                                               const Scope& scope) {
  const RowScope row(scope.find_table(table), scope);
  return {{row.requiring(sql_test(row.condition(condition, "check"), true))}, std::nullopt};
}

}  // namespace credence::lang
