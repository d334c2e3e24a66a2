#include "planner/conjunctive.h"

#include <algorithm>

#include "algebra/transform.h"
#include "repair/problem/lists.h"

namespace credence::planner {

namespace {

using algebra::Op;

const algebra::Select* plain_select(const algebra::Relation& rows) {
  const auto* select = std::get_if<algebra::Select>(&rows->form);
  const auto is_inner = [](const algebra::Range& range) {
    return range.join == algebra::Join::Inner || range.join == algebra::Join::Semi;
  };
  return select != nullptr && !select->group_by && !select->construct && !select->limit &&
                 select->offset == 0 && std::ranges::all_of(select->from, is_inner)
             ? select
             : nullptr;
}

class Flattener {
 public:
  Conjunctive query;
  bool is_conjunctive = true;

  algebra::Exprs flatten(const algebra::Relation& rows) {
    if (const auto* table = std::get_if<algebra::PeerTable>(&rows->form))
      return query.atoms.emplace_back(Conjunctive::Atom{table->table, algebra::Range(rows)}).range.columns();
    const algebra::Select* select = plain_select(rows);
    is_conjunctive = is_conjunctive && select != nullptr;
    if (select == nullptr) return algebra::Range(rows).columns();
    for (const algebra::Range& range : select->from) {
      const algebra::Exprs columns = flatten(range.relation);
      for (std::size_t i = 0; i < columns.size(); ++i) values_[{range.id, i}] = columns[i];
      for (const algebra::Expr& condition : range.on) add_condition(condition);
    }
    for (const algebra::Expr& condition : select->where) add_condition(condition);
    algebra::Exprs outputs;
    for (const algebra::Expr& output : select->outputs)
      outputs.push_back(algebra::substitution(values_)(output));
    return outputs;
  }

 private:
  void add_condition(const algebra::Expr& condition) {
    if (condition->op == Op::And) {
      for (const algebra::Expr& part : condition->args) add_condition(part);
    } else if (condition->op == Op::Exists &&
               plain_select(std::get<algebra::Relation>(condition->payload)) != nullptr) {
      flatten(std::get<algebra::Relation>(condition->payload));
    } else {
      query.conditions.push_back(algebra::substitution(values_)(condition));
    }
  }

  std::map<algebra::ColumnRef, algebra::Expr> values_;
};

bool is_equality(const algebra::Expr& condition) {
  return condition->op == Op::Equal || condition->op == Op::Same;
}

void number_variables(Conjunctive& query) {
  std::size_t columns = 0;
  for (Conjunctive::Atom& atom : query.atoms) {
    while (atom.variables.size() < algebra::width_of(atom.range.relation))
      atom.variables.push_back(columns++);
  }
  repair::Partition tied(columns);
  const auto at = [&](const algebra::Expr& column) {
    return static_cast<repair::Index>(query.variable(std::get<algebra::ColumnRef>(column->payload)));
  };
  for (const algebra::Expr& condition : query.conditions) {
    if (ties_columns(condition)) tied.join(at(condition->args[0]), at(condition->args[1]));
  }
  for (Conjunctive::Atom& atom : query.atoms) {
    for (std::size_t& variable : atom.variables) variable = tied.find(static_cast<repair::Index>(variable));
  }
}

void sort_condition(const algebra::Expr& condition, Conjunctive& query) {
  const Conjunctive::Variables variables = query.variables_in(condition);
  const auto columns = std::ranges::count(condition->args, Op::Column, &algebra::ExprNode::op);
  const bool is_plain = columns + std::ranges::count(condition->args, Op::Constant, &algebra::ExprNode::op) ==
                        std::ssize(condition->args);
  if (is_plain && (condition->op == Op::Equal || condition->op == Op::IsNotNull))
    query.filled.insert(variables.begin(), variables.end());
  if (is_plain && columns == 1 && (is_equality(condition) || condition->op == Op::IsNull))
    query.fixed.insert(variables.begin(), variables.end());
  if (ties_columns(condition)) return;

  const std::vector<algebra::ColumnRef> used = columns_in(condition);
  const auto owner = std::ranges::find_if(query.atoms, [&](const Conjunctive::Atom& atom) {
    return std::ranges::all_of(used,
                               [&](const algebra::ColumnRef& each) { return each.range == atom.range.id; });
  });
  (owner == query.atoms.end() ? query.across : owner->filters).push_back(condition);
}

}  // namespace

bool ties_columns(const algebra::Expr& condition) {
  return is_equality(condition) && condition->args[0]->op == Op::Column &&
         condition->args[1]->op == Op::Column;
}

std::size_t Conjunctive::variable(const algebra::ColumnRef& column) const {
  return std::ranges::find_if(atoms, [&](const Atom& atom) { return atom.range.id == column.range; })
      ->variables[column.index];
}

std::set<std::size_t> Conjunctive::columns_read(const Atom& atom) const {
  std::set<std::size_t> read;
  for (const algebra::Expr& each : algebra::concat(conditions, outputs)) {
    for (const algebra::ColumnRef& column : columns_in(each)) {
      if (column.range == atom.range.id) read.insert(column.index);
    }
  }
  return read;
}

Conjunctive::Variables Conjunctive::variables_in(const algebra::Expr& expr) const {
  Variables found;
  for (const algebra::ColumnRef& column : columns_in(expr)) found.insert(variable(column));
  return found;
}

std::optional<Conjunctive> as_conjunctive(const algebra::Relation& body) {
  Flattener flattener;
  const algebra::Exprs outputs = flattener.flatten(body);
  if (!flattener.is_conjunctive) return std::nullopt;
  Conjunctive query = std::move(flattener.query);
  query.outputs = outputs;
  number_variables(query);
  for (const algebra::Expr& condition : query.conditions) sort_condition(condition, query);
  for (const algebra::Expr& output : outputs) {
    if (output->op == Op::Column) query.shown.merge(query.variables_in(output));
  }
  return query;
}

}  // namespace credence::planner
