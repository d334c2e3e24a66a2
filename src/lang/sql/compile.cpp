// The outermost SELECT, whose aggregates become ranges and whose ORDER BY and LIMIT apply to the answers.

#include "lang/sql/compile.h"

#include <algorithm>
#include <numeric>

#include "algebra/transform.h"
#include "lang/sql/translator.h"

namespace credence::lang::sql {
namespace {

// The aggregate that the expression is, if it is just one.
std::optional<std::size_t> bare_aggregate(const algebra::Expr& expr, const Stage& stage) {
  const auto* ref = std::get_if<algebra::ColumnRef>(&expr->payload);
  if (ref == nullptr || ref->range != stage.out.id || ref->index < stage.keys.size()) return std::nullopt;
  return ref->index - stage.keys.size();
}

// `ends` gives, for a column of the block, its expression or the two ends of its range.
template <class Ends>
void set_outputs(const Block& block, algebra::Query& query, Ends ends) {
  for (std::size_t i = 0; i < block.fields.size(); ++i) {
    const algebra::Exprs values = ends(i);
    const std::string& name = block.fields[i].name;
    query.outputs.push_back(values.front());
    query.names.push_back(block.aggregated[i] ? name + "_min" : name);
    if (!block.aggregated[i]) continue;
    query.ranges.push_back(query.outputs.size() - 1);
    query.outputs.push_back(values.back());
    query.names.push_back(name + "_max");
  }
  for (std::size_t i = 0; i < block.order.size(); ++i) {
    const auto& [column, direction] = block.order[i];
    algebra::Exprs values = ends(column);
    if (const auto end = block.range_ends.find(i); end != block.range_ends.end()) {
      values = {end->second ? values.back() : values.front()};
    }
    for (const algebra::Expr& value : values) query.order.push_back({value, direction});
  }
}

void compile_ranges(const Block& block, const Stage& stage, algebra::Query& query) {
  const std::size_t keys = stage.keys.size();
  algebra::Grouping& grouping = query.grouping.emplace(algebra::Grouping{.keys = keys});
  algebra::Select input = std::get<algebra::Select>(stage.in.relation->form);
  input.outputs.resize(keys);
  for (const auto& ranged : stage.ranged) {
    if (!ranged) continue;
    input.outputs.push_back(ranged->first);
    grouping.aggregates.push_back(ranged->second);
  }
  query.body = algebra::relation(std::move(input));

  std::map<algebra::ColumnRef, algebra::Expr> to_answer;
  const auto shown = std::span(block.select.outputs).first(block.fields.size());
  for (std::size_t key = 0; key < keys; ++key) {
    to_answer[{stage.out.id, key}] = query.answer[key];
    grouping.shows_keys = grouping.shows_keys && std::ranges::any_of(shown, [&](const auto& each) {
                            return algebra::alike(each, stage.out[key]);
                          });
  }
  const algebra::Rewriter on_keys = algebra::substitution(std::move(to_answer));
  set_outputs(block, query, [&](std::size_t column) -> algebra::Exprs {
    const std::optional<std::size_t> index = bare_aggregate(block.select.outputs[column], stage);
    if (!index) return {on_keys(block.select.outputs[column])};
    return {query.answer[keys + (2 * *index)], query.answer[keys + (2 * *index) + 1]};
  });
}

// The sort key as a function of the answer, or null if it depends on more.
algebra::Expr in_terms_of_answer(const algebra::Expr& key, const Block& block, const algebra::Range& answer) {
  const algebra::Expr rewritten =
      algebra::Rewriter{.on_expr = [&](const algebra::Expr& part) -> algebra::Expr {
        for (std::size_t i = 0; i < block.fields.size(); ++i) {
          if (part->op != algebra::Op::Constant && algebra::alike(part, block.select.outputs[i]))
            return answer[i];
        }
        return nullptr;
      }}(key);
  const bool needs_more =
      algebra::has_subquery(rewritten) || algebra::contains(rewritten, [&](const algebra::Expr& part) {
        const auto* ref = std::get_if<algebra::ColumnRef>(&part->payload);
        return ref != nullptr && ref->range != answer.id;
      });
  return needs_more ? nullptr : rewritten;
}

void compile_rows(const Block& block, algebra::Query& query) {
  algebra::Exprs columns = query.answer.columns(block.fields.size());
  for (const algebra::Expr& key : std::span(block.select.outputs).subspan(columns.size())) {
    columns.push_back(in_terms_of_answer(key, block, query.answer));
  }
  algebra::Select select = block.select;
  for (std::size_t i = 0; i < block.fields.size() && block.aggregation; ++i) {
    const std::optional<std::size_t> index = bare_aggregate(block.fields[i].value.expr, *block.aggregation);
    const auto& ranged = index ? block.aggregation->ranged[*index] : std::nullopt;
    if (!ranged || ranged->second.kind != algebra::Aggregate::Kind::Sum) continue;
    select.outputs[i] = algebra::call(
        algebra::Op::Coalesce, {select.outputs[i], algebra::cast(algebra::integer(0), ranged->second.type)});
  }
  if (!block.hidden_key || std::ranges::find(columns, nullptr) == columns.end()) {
    select.outputs.resize(block.fields.size());
    query.body = algebra::relation(std::move(select));
  } else {
    // An answer takes the place of its first derivation.
    std::vector<std::size_t> shown(block.fields.size());
    std::iota(shown.begin(), shown.end(), 0);
    columns = query.answer.columns(columns.size());
    query.body = algebra::first_of_each(
        algebra::relation(std::move(select)), shown, block.order,
        algebra::Opaque{"ORDER BY on what is not in the select list", *block.hidden_key});
  }
  set_outputs(block, query, [&](std::size_t column) { return algebra::Exprs{columns[column]}; });
}

}  // namespace

algebra::Query Translator::outermost() {
  const SelectNode& node = statement_->select();
  const Block top = block(node, nullptr);
  for (std::size_t i = 0; i < top.fields.size(); ++i) {
    if (!top.fields[i].value.type.interval) continue;
    refuse(i < node.n_target_list ? at(*node.target_list[i]) : at(0), "an interval as a result",
           "take a number from it, as in extract(epoch from ...)");
  }
  algebra::Query query{.counts_rows = counts_rows_, .limit = top.limit, .offset = top.offset};
  if (top.has_ranges && top.aggregation && !top.aggregation->ranged.empty()) {
    compile_ranges(top, *top.aggregation, query);
  } else {
    compile_rows(top, query);
  }
  if (scope_->wants_bag &&
      (query.grouping ? !query.grouping->shows_keys : algebra::width_of(query.body) > top.fields.size()))
    refuse(at(0), "--duplicates with a GROUP BY or ORDER BY on what is not in the select list",
           "select that column too");
  query.is_bag = scope_->wants_bag && !query.grouping;
  query.counts_rows = query.counts_rows || query.is_bag;
  check_weight(query.body->weight, at(0));
  return query;
}

algebra::Query compile(const std::shared_ptr<const base::Document>& document, const Scope& scope) {
  const Statement statement(document);
  return Translator(statement, scope).outermost();
}

}  // namespace credence::lang::sql
