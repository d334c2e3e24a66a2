#pragma once

// Walking and rebuilding the algebra tree.

#include <functional>
#include <map>
#include <set>

#include "model/algebra.h"

namespace credence::model {

// Each function returns the replacement for a node, or null to keep the node and look inside it.
struct Rewriter {
  std::function<Expr(const Expr&)> on_expr;
  std::function<Relation(const Relation&)> on_relation;

  Expr operator()(const Expr& expr) const;
  Relation operator()(const Relation& rows) const;
};

// Calls `visit` on every expression that the select holds directly.
void for_each_expr(Select& select, const std::function<void(Expr&)>& visit);

std::set<TableId> peer_tables(const Relation& rows);

// The columns it takes from an enclosing query.
std::vector<ColumnRef> outer_columns(const Relation& rows);

Rewriter substitution(std::map<ColumnRef, Expr> replacements);

}  // namespace credence::model
