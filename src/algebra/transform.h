// Walks the algebra tree, and rebuilds it with parts replaced.

#pragma once

#include <functional>
#include <map>
#include <set>

#include "algebra/algebra.h"

namespace credence::algebra {

// Each function returns the replacement for a node, or null to keep the node and look inside it. What has no
// replacement in it stays the same object.
struct Rewriter {
  std::function<Expr(const Expr&)> on_expr;
  std::function<Relation(const Relation&)> on_relation;

  Expr operator()(const Expr& expr) const;
  Relation operator()(const Relation& rows) const;
};

// From the leaves up: `make` gets each relation, and its node with the parts rebuilt. What is shared stays
// so.
Relation rebuild(const Relation& rows, std::map<Relation, Relation>& done,
                 const std::function<Relation(const Relation&, RelationNode)>& make);

// Calls `visit` on every expression that the select holds directly.
void for_each_expr(Select& select, const std::function<void(Expr&)>& visit);

// Calls the visitors on every expression and relation that the node holds directly.
void for_each_part(RelationNode& node, const std::function<void(Expr&)>& on_expr,
                   const std::function<void(Relation&)>& on_relation);

// Whether the two are written alike. Subqueries are alike only if they are the same object.
bool alike(const Expr& a, const Expr& b);

// Whether `found` holds of the expression or a part of it, inside subqueries too.
bool contains(const Expr& expr, const std::function<bool(const Expr&)>& found);

bool has_columns(const Expr& expr);
bool has_subquery(const Expr& expr);

// For a select whose last range is a left join: the rows that find a partner, and those that find none.
Relation expand_left_join(const Select& select);

std::set<TableId> peer_tables(const Relation& rows);

// The columns it takes from an enclosing query, in the order in which it first names them.
std::vector<ColumnRef> outer_columns(const Relation& rows);
std::vector<ColumnRef> columns_in(const Expr& expr);

bool is_window(const Expr& expr);
// Whether `found` holds of the relation or of one inside it.
bool has_part(const Relation& rows, const std::function<bool(const Relation&)>& found);

// The scans among the tables that it reads.
std::set<const StoredTable*> scans_in(const Relation& rows);

Rewriter substitution(std::map<ColumnRef, Expr> replacements);
Rewriter substitution(std::span<const ColumnRef> columns, std::span<const Expr> values);

// An expression of the system file is checked before there is a range for it to read. It has numbered slots
// in place of columns, and is filled in wherever it is used.
Expr slot(std::size_t number);
std::set<std::size_t> slots_in(const Expr& expr);
Expr fill_slots(const Expr& expr, std::span<const Expr> values);

// The rows with each peer's table replaced.
Relation with_tables(const Relation& rows, const std::function<Relation(TableId)>& table);

}  // namespace credence::algebra
