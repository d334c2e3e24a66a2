#include "lang/system/item_checker.h"

#include <fmt/format.h>

#include "algebra/transform.h"
#include "base/names.h"
#include "types/value_text.h"

namespace credence::lang {

catalog::Tolerance check_tolerance(const syntax::Tolerance& item, const catalog::KeyRule& rule,
                                   const RowScope& row) {
  using enum catalog::Tolerance::Kind;
  const std::string& name = item.column.text;
  const sql::Expression column = row.column(item.column);
  catalog::Tolerance checked{.column = *algebra::slots_in(column.value).begin(),
                             .text = base::on_one_line(item.span.text())};
  if (rule.key->reads().contains(checked.column) && !rule.judged.contains(checked.column)) {
    item.column.span.fail(
        fmt::format("column '{}' cannot be tolerated, since it tells which rows are rivals", name),
        "for keys that are nearly equal, key on an expression such as lower(name), or use match");
  }
  if (!rule.judged.contains(checked.column)) {
    item.column.span.fail(
        fmt::format("column '{}' is not on the right side, so its values may differ anyway", name),
        "leave it out");
  }
  if (item.within) {
    const TypeKind kind = column.type.kind;
    if (!types::is_numeric(column.type) && kind != TypeKind::Date && kind != TypeKind::Timestamp) {
      item.span.fail(fmt::format("within needs a number, a date or a timestamp, and column '{}' is {}", name,
                                 to_string(column.type)),
                     fmt::format("declare the column with its type, or write {0} by lower({0})",
                                 item.column.span.text()));
    }
    checked.kind = Within;
    checked.within = *item.within;
  }
  if (item.by) {
    checked.kind = By;
    checked.by = row.value(*item.by, "tolerate").value;
    if (algebra::slots_in(checked.by) != std::set{checked.column})
      item.by->fail(fmt::format("this expression must read column '{}', and no other", name),
                    fmt::format("write it as in {0} by lower({0})", item.column.span.text()));
  }
  return checked;
}

catalog::Preference check_preference(const syntax::Preference& item, const RowScope& row) {
  catalog::Preference checked{.is_majority = item.is_majority,
                              .descending = item.descending,
                              .text = base::on_one_line(item.span.text()),
                              .least_share = item.least_share};
  const auto noted = [&](const sql::Expression& part) {
    checked.columns.merge(algebra::slots_in(part.value));
    checked.reads_place = checked.reads_place || row.reads_place(part);
    return part.value;
  };
  if (item.value) {
    const sql::Expression value = row.placed_value(*item.value, "prefer");
    if (item.is_majority && !types::is_numeric(value.type))
      item.value->fail("the weight of a vote must be a number, not " + to_string(value.type),
                       "write majority by a column or an expression that is one");
    if (!item.is_majority && algebra::slots_in(value.value).empty())
      item.value->fail("this is the same for every row, so it prefers none",
                       "name a column, without single quotes");
    checked.value = noted(value);
    checked.type = value.type;
  }
  if (item.source) {
    const sql::Expression source = row.placed_value(*item.source, "reliable");
    if (algebra::slots_in(source.value).empty())
      item.source->fail("this is the same for every row, so it tells no sources apart",
                        "name a column, or _file");
    checked.source = noted(source);
    checked.type = source.type;
  }
  if (item.judged_by) checked.judged_by = noted(row.placed_condition(*item.judged_by, "judged by"));
  checked.columns.erase(checked.columns.lower_bound(row.width()), checked.columns.end());
  return checked;
}

}  // namespace credence::lang
