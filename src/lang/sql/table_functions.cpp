// The functions that stand in a FROM list. Those on JSON count through the parts of their argument with a
// series, so that all that follows sees only joins and scalar functions.

#include <fmt/format.h>

#include <algorithm>

#include "algebra/transform.h"
#include "lang/sql/json.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

algebra::Range add_lateral(From& from, const algebra::Relation& rows) {
  algebra::Range range = from.select.add(rows);
  from.select.from.back().lateral = !algebra::outer_columns(rows).empty();
  return range;
}

// The value is checked once, and the series depends only on its number of parts.
std::vector<Field> add_json_parts(From& from, const JsonParts& parts, bool with_ordinality,
                                  const base::Span& span) {
  const algebra::Range given = add_lateral(
      from, algebra::relation(algebra::Select{.outputs = {parts.whole().expr, parts.count().expr}}));
  const algebra::Range number =
      add_lateral(from, series({typed_constant(std::int64_t{1}), {given[1], kInteger}}, span).relation);
  std::vector<Field> fields =
      parts.row(given[0], algebra::call(algebra::Op::Subtract, {number[0], algebra::integer(1)}));
  if (with_ordinality) fields.push_back({"ordinality", {number[0], kInteger}});
  return fields;
}

}  // namespace

void guard_json_parts(algebra::Select& select) {
  for (auto range = select.from.begin(); range != select.from.end(); ++range) {
    const auto* given = std::get_if<algebra::Select>(&range->relation->form);
    const auto* count = given != nullptr && given->from.empty() && given->outputs.size() == 2
                            ? std::get_if<algebra::Function>(&given->outputs[1]->payload)
                            : nullptr;
    if (count == nullptr || !count->name.starts_with("json_count_") || !range->lateral ||
        range->join != algebra::Join::Inner)
      continue;
    const auto comes_later = [&](const algebra::ColumnRef& column) {
      return std::ranges::count(range, select.from.end(), column.range, &algebra::Range::id) > 0;
    };
    algebra::Exprs guards = select.where;
    std::erase_if(guards, [&](const algebra::Expr& each) {
      return algebra::has_subquery(each) || std::ranges::any_of(algebra::columns_in(each), comes_later);
    });
    if (guards.empty()) continue;
    algebra::Select guarded = *given;
    for (algebra::Expr& output : guarded.outputs) {
      const SqlType& type = &output == guarded.outputs.data() ? kText : kInteger;
      output = algebra::call(algebra::Op::Case, {algebra::all_of(guards), output, null_of(type)});
    }
    range->relation = algebra::relation(std::move(guarded));
  }
}

From Translator::table_function(const PgQuery__RangeFunction& node, const Level& left,
                                const base::Span& span) {
  const Node& called = *items_of(*node.functions[0])[0];
  const PgQuery__FuncCall* call =
      called.node_case == PG_QUERY__NODE__NODE_FUNC_CALL ? called.func_call : nullptr;
  const std::string name = call == nullptr ? "" : built_in_name({call->funcname, call->n_funcname});
  const bool is_series = name == "generate_series";
  if (call == nullptr || (!is_series && !JsonParts::knows(name))) {
    refuse(span, fmt::format("the table function {}", span.text()),
           "a query can read the peer's tables, generate_series and the parts of JSON, and nothing more");
  }
  if (node.is_rowsfrom != 0 || (node.ordinality != 0 && is_series) || node.n_coldeflist > 0)
    refuse(span, "this form of " + name, "number its rows with row_number()");
  const std::vector<Typed> args = expressions({call->args, call->n_args}, left.without_calls());

  From from;
  std::vector<Field> fields;
  if (is_series) {
    const Rows values = series(args, span);
    fields = {{name, values_in(values, add_lateral(from, values.relation)).front()}};
  } else {
    fields = add_json_parts(from, JsonParts(name, args, span), node.ordinality != 0, span);
  }
  const std::string table = node.alias == nullptr ? name : node.alias->aliasname;
  if (fields.front().name == name) fields.front().name = table;
  for (const Field& field : fields) from.columns.push_back({table, field});
  // The name of a function that gives one value stands for that value.
  if (fields.size() == 1)
    from.columns.push_back({.table = table, .field = {table, fields.front().value}, .is_hidden = true});
  apply_alias(node.alias, from, span);
  return from;
}

}  // namespace credence::lang::sql
