#include "commands/program/query_rules.h"

#include <fmt/format.h>

#include "algebra/transform.h"
#include "types/value_text.h"

namespace credence::commands::program {

namespace {

using algebra::Op;

[[noreturn]] void refuse_query() {
  throw Error(ErrorKind::Invalid, "this query has no counterpart in the solution program",
              "use rules, or SQL with only joins, comparisons of columns and constants, subqueries and set "
              "operations");
}

class QueryWriter {
 public:
  QueryWriter(const Repair& repair, std::function<const std::vector<Column>&(catalog::TableId)> columns)
      : repair_(&repair), writer_(repair.writer), columns_(std::move(columns)) {}

  // Writes rules for `predicate(prefix..., row)`. `outer` binds the variables of the enclosing query.
  // Returns which of the columns are numbers.
  std::vector<bool> define(const std::string& predicate, const algebra::Relation& rows, const Words& prefix,
                           const Words& outer, bool with_columns = true) {
    if (const auto* all = std::get_if<algebra::UnionAll>(&rows->form)) {
      std::vector<bool> numeric;
      for (const algebra::Relation& part : all->parts)
        numeric = define(predicate, part, prefix, outer, with_columns);
      return numeric;
    }
    algebra::Select select;
    if (const auto* given = std::get_if<algebra::Select>(&rows->form)) select = *given;
    if (std::holds_alternative<algebra::PeerTable>(rows->form)) select.outputs = select.add(rows).columns();
    if ((select.from.empty() && !std::holds_alternative<algebra::Select>(rows->form)) || select.group_by ||
        select.construct || select.limit || select.offset > 0)
      refuse_query();
    if (!select.from.empty() && select.from.back().join == algebra::Join::Left)
      return define(predicate, algebra::expand_left_join(select), prefix, outer, with_columns);

    Words atoms = outer;
    for (const algebra::Range& range : select.from) atoms.push_back(scan(range, atoms));
    Words body = atoms;
    for (const algebra::Expr& condition : select.where)
      body = std::move(body) + holds(condition, true, atoms);
    Words head = prefix;
    std::vector<bool> numeric;
    for (const algebra::Expr& output : with_columns ? select.outputs : algebra::Exprs()) {
      head.push_back(term(output));
      numeric.push_back(is_number(output));
    }
    writer_->rule({Writer::atom(predicate, head)}, body);
    return numeric;
  }

 private:
  std::string new_predicate() { return fmt::format("part{}", ++predicates_); }

  std::string variable(const algebra::ColumnRef& ref) {
    return fmt::format("V{}", variables_.try_emplace(ref, variables_.size() + 1).first->second);
  }

  Words variables(const std::vector<algebra::ColumnRef>& refs) {
    Words list;
    for (const algebra::ColumnRef& ref : refs) list.push_back(variable(ref));
    return list;
  }

  // Only null can be cast without a doubt about what it becomes.
  std::string term(const algebra::Expr& expr) {
    if (const auto* ref = std::get_if<algebra::ColumnRef>(&expr->payload)) return variable(*ref);
    if (const auto* fixed = std::get_if<algebra::Constant>(&expr->payload))
      return writer_->constant(fixed->value);
    if (!std::holds_alternative<Type>(expr->payload) || term(expr->args[0]) != "null") refuse_query();
    return "null";
  }

  bool is_number(const algebra::Expr& expr) {
    if (const auto* ref = std::get_if<algebra::ColumnRef>(&expr->payload)) return numeric_[*ref];
    return types::is_numeric(std::holds_alternative<Type>(expr->payload)
                                 ? std::get<Type>(expr->payload)
                                 : std::get<algebra::Constant>(expr->payload).type);
  }

  std::string scan(const algebra::Range& range, const Words& outer) {
    if (range.join != algebra::Join::Inner) refuse_query();
    Words row;
    for (const algebra::Expr& column : range.columns()) row.push_back(term(column));
    if (const auto* table = std::get_if<algebra::PeerTable>(&range.relation->form)) {
      for (std::size_t i = 0; i < row.size(); ++i)
        numeric_[{range.id, i}] = types::is_numeric(columns_(table->table)[i].type);
      return repair_->annotated(table->table, row, "tss");
    }
    const Words given = variables(algebra::outer_columns(range.relation));
    const std::string predicate = new_predicate();
    const std::vector<bool> numeric =
        define(predicate, range.relation, given, given.empty() ? Words() : outer);
    for (std::size_t i = 0; i < row.size(); ++i) numeric_[{range.id, i}] = numeric[i];
    return Writer::atom(predicate, given + row);
  }

  // SQL's comparison, which is neither true nor false on null.
  Words compared(const algebra::Expr& left, catalog::Comparison comparison, const algebra::Expr& right,
                 bool truth) {
    const Words sides{term(left), term(right)};
    return writer_->compare(sides[0], comparison, sides[1], truth, is_number(left)).front() + not_null(sides);
  }

  static Words not_null(const Words& terms) {
    Words list;
    for (const std::string& each : terms) {
      if (each == "null" || std::isupper(each.front()) != 0) list.push_back(each + " != null");
    }
    return list;
  }

  Words connected(const algebra::Expr& expr, const algebra::Exprs& parts, bool needs_all, bool truth,
                  const Words& atoms) {
    Words all;
    const std::string any =
        needs_all ? ""
                  : Writer::atom(new_predicate(), variables(algebra::outer_columns(
                                                      algebra::relation(algebra::Select{.where = {expr}}))));
    for (const algebra::Expr& part : parts) {
      const Words literals = holds(part, truth, atoms);
      all = std::move(all) + literals;
      if (!needs_all) writer_->rule({any}, atoms + literals);
    }
    return needs_all ? all : Words{any};
  }

  // Literals for "the condition is true", or for "it is false".
  Words holds(const algebra::Expr& expr, bool truth, const Words& atoms) {
    using enum catalog::Comparison;
    static const std::map<Op, catalog::Comparison> comparisons{
        {Op::Equal, Equal},         {Op::NotEqual, NotEqual}, {Op::Less, Less},
        {Op::LessEqual, LessEqual}, {Op::Greater, Greater},   {Op::GreaterEqual, GreaterEqual}};
    const algebra::Exprs& args = expr->args;
    if (comparisons.contains(expr->op)) return compared(args[0], comparisons.at(expr->op), args[1], truth);
    switch (expr->op) {
      case Op::Not: return holds(args[0], !truth, atoms);
      case Op::And:
      case Op::Or: return connected(expr, args, (expr->op == Op::And) == truth, truth, atoms);
      case Op::IsTrue:
        return truth ? holds(args[0], true, atoms)
                     : Words{"not " + connected(expr, args, false, true, atoms).front()};
      case Op::Same: return writer_->compare(term(args[0]), Equal, term(args[1]), truth, false).front();
      case Op::IsNull:
      case Op::IsNotNull:
        return writer_->compare(term(args[0]), IsNull, "", truth == (expr->op == Op::IsNull), false).front();
      case Op::In: {
        algebra::Exprs cases;
        for (const algebra::Expr& each : std::span(args).subspan(1))
          cases.push_back(algebra::call(Op::Equal, {args[0], each}));
        return connected(expr, cases, !truth, truth, atoms);
      }
      case Op::Exists: {
        const auto& rows = std::get<algebra::Relation>(expr->payload);
        const Words given = variables(algebra::outer_columns(rows));
        const std::string predicate = new_predicate();
        define(predicate, rows, given, given.empty() ? Words() : atoms, false);
        return {(truth ? "" : "not ") + Writer::atom(predicate, given)};
      }
      default: return {term(expr) + (truth ? " = true" : " = false")};
    }
  }

  const Repair* repair_;
  Writer* writer_;
  std::function<const std::vector<Column>&(catalog::TableId)> columns_;
  std::map<algebra::ColumnRef, std::size_t> variables_;
  std::map<algebra::ColumnRef, bool> numeric_;
  std::size_t predicates_ = 0;
};

}  // namespace

void write_query_rules(const Repair& repair, const algebra::Query& query,
                       const std::function<const std::vector<Column>&(catalog::TableId)>& columns) {
  if (query.grouping || query.limit || query.offset > 0 ||
      !std::ranges::equal(query.outputs, query.answer.columns(algebra::width_of(query.body)), algebra::alike))
    refuse_query();
  QueryWriter(repair, columns).define("ans", query.body, {}, {});
}

}  // namespace credence::commands::program
