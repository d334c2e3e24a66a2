#include "rewriting/conjunctive.h"

#include "model/rewrite.h"
#include "repair/lists.h"
#include "rewriting/script.h"

namespace credence::rewriting {

namespace {

using model::Op;

const model::Select* plain_select(const model::Relation& rows) {
  const auto* select = std::get_if<model::Select>(&rows->form);
  const auto is_inner = [](const model::Range& range) {
    return range.join == model::Join::Inner || range.join == model::Join::Semi;
  };
  return select != nullptr && !select->group_by && !select->obstacle && !select->limit &&
                 select->offset == 0 && std::ranges::all_of(select->from, is_inner)
             ? select
             : nullptr;
}

class Flattener {
 public:
  Conjunctive query;

  model::Exprs flatten(const model::Relation& rows) {
    if (const auto* table = std::get_if<model::PeerTable>(&rows->form))
      return query.atoms.emplace_back(Conjunctive::Atom{table->table, model::Range(rows)}).range.columns();
    const model::Select* select = plain_select(rows);
    if (select == nullptr)
      refuse("over tables with rival rows, the query must be made of joins and conditions alone");
    for (const model::Range& range : select->from) {
      const model::Exprs columns = flatten(range.relation);
      for (std::size_t i = 0; i < columns.size(); ++i) values_[{range.id, i}] = columns[i];
      for (const model::Expr& condition : range.on) add_condition(condition);
    }
    for (const model::Expr& condition : select->where) add_condition(condition);
    model::Exprs outputs;
    for (const model::Expr& output : select->outputs) outputs.push_back(model::substitution(values_)(output));
    return outputs;
  }

 private:
  void add_condition(const model::Expr& condition) {
    if (condition->op == Op::And) {
      for (const model::Expr& part : condition->args) add_condition(part);
    } else if (condition->op == Op::Exists &&
               plain_select(std::get<model::Relation>(condition->payload)) != nullptr) {
      flatten(std::get<model::Relation>(condition->payload));
    } else {
      query.conditions.push_back(model::substitution(values_)(condition));
    }
  }

  std::map<model::ColumnRef, model::Expr> values_;
};

bool is_equality(const model::Expr& condition) {
  return condition->op == Op::Equal || condition->op == Op::Same;
}

void number_variables(Conjunctive& query) {
  std::size_t columns = 0;
  for (Conjunctive::Atom& atom : query.atoms) {
    while (atom.variables.size() < model::width_of(atom.range.relation)) atom.variables.push_back(columns++);
  }
  repair::Partition tied(columns);
  const auto at = [&](const model::Expr& column) {
    return static_cast<repair::Index>(query.variable(std::get<model::ColumnRef>(column->payload)));
  };
  for (const model::Expr& condition : query.conditions) {
    if (ties_columns(condition)) tied.join(at(condition->args[0]), at(condition->args[1]));
  }
  for (Conjunctive::Atom& atom : query.atoms) {
    for (std::size_t& variable : atom.variables) variable = tied.find(static_cast<repair::Index>(variable));
  }
}

void sort_condition(const model::Expr& condition, Conjunctive& query) {
  const Conjunctive::Variables variables = query.variables_in(condition);
  const auto columns = std::ranges::count(condition->args, Op::Column, &model::ExprNode::op);
  const bool is_plain = columns + std::ranges::count(condition->args, Op::Constant, &model::ExprNode::op) ==
                        std::ssize(condition->args);
  if (is_plain && (condition->op == Op::Equal || condition->op == Op::IsNotNull))
    query.filled.insert(variables.begin(), variables.end());
  if (is_plain && columns == 1 && (is_equality(condition) || condition->op == Op::IsNull))
    query.fixed.insert(variables.begin(), variables.end());
  if (ties_columns(condition)) return;

  const std::vector<model::ColumnRef> used = columns_in(condition);
  const auto owner = std::ranges::find_if(query.atoms, [&](const Conjunctive::Atom& atom) {
    return std::ranges::all_of(used,
                               [&](const model::ColumnRef& each) { return each.range == atom.range.id; });
  });
  (owner == query.atoms.end() ? query.across : owner->filters).push_back(condition);
}

}  // namespace

bool ties_columns(const model::Expr& condition) {
  return is_equality(condition) && condition->args[0]->op == Op::Column &&
         condition->args[1]->op == Op::Column;
}

std::vector<model::ColumnRef> columns_in(const model::Expr& expr) {
  return model::outer_columns(model::relation(model::Select{.outputs = {expr}}));
}

std::size_t Conjunctive::variable(const model::ColumnRef& column) const {
  return std::ranges::find_if(atoms, [&](const Atom& atom) { return atom.range.id == column.range; })
      ->variables[column.index];
}

Conjunctive::Variables Conjunctive::variables_in(const model::Expr& expr) const {
  Variables found;
  for (const model::ColumnRef& column : columns_in(expr)) found.insert(variable(column));
  return found;
}

Conjunctive as_conjunctive(const model::Relation& body) {
  Flattener flattener;
  const model::Exprs outputs = flattener.flatten(body);
  Conjunctive query = std::move(flattener.query);
  query.outputs = outputs;
  number_variables(query);
  for (const model::Expr& condition : query.conditions) sort_condition(condition, query);
  for (const model::Expr& output : outputs) {
    if (output->op == Op::Column) query.shown.merge(query.variables_in(output));
  }
  return query;
}

}  // namespace credence::rewriting
