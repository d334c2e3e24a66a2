// Evaluates a query on all solutions at once. Each result row comes with its lineage, a formula that says in
// which solutions it is: if a join pairs a row under literal x with one under y, the result is there under "x
// and y".

#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "algebra/demand.h"
#include "ground/repaired_table.h"
#include "lineage/analytics.h"

namespace credence::lineage {

struct TraceOptions {
  // A row that a source holds twice must still be one derivation.
  bool counts_rows = false;
  // Take subqueries apart even where no row is disputed, and so leave the engine none to decorrelate.
  bool traces_all = false;
  // The tables' literals are free variables and not the space's, so no row can be shown to be impossible.
  bool has_free_variables = false;
};

// Evaluates a query once, in the engine, so that each row comes with its lineage.
class Tracer {
 public:
  Tracer(Formulas& formulas, Analytics& analytics, const ground::RepairedTables& tables,
         TraceOptions options);

  // The rows must have open ties: see algebra/preparation.h.
  Symbolic trace_symbolic(const algebra::Relation& rows) { return trace(rows, nullptr); }
  Traced trace(const algebra::Relation& rows);
  // Promises that no other columns will be read, so that rivals which agree on these may count as one row.
  void restrict_to(const algebra::ColumnsByTable& read);

 private:
  // The values that an enclosing query gives to a subquery. Traced rows carry them after their own columns.
  struct Domain {
    std::vector<algebra::ColumnRef> columns;
    algebra::Relation rows;

    [[nodiscard]] algebra::Exprs values() const;
  };
  // A select on its way from relations of the query to traced ones.
  struct Joining {
    algebra::Select select;
    algebra::Exprs literals;
    algebra::Exprs varying_conditions;
  };

  Symbolic trace(const algebra::Relation& rows, const Domain* domain);
  Symbolic trace_form(const algebra::Relation& rows, const Domain* domain);
  Symbolic trace_union(const algebra::UnionAll& all, const Domain* domain);
  Symbolic trace_construct(const algebra::Select& select, const Domain* domain);
  Symbolic trace_groups(const Symbolic& input, const GroupBy& by, const Domain* domain);
  [[nodiscard]] bool has_varying_partners(const algebra::Select& select) const;
  [[nodiscard]] Traced trace_plain(const algebra::Relation& rows, const Domain* domain) const;

  // joins.cpp
  Symbolic trace_select(algebra::Select select, const Domain* domain);
  void trace_range(Joining& joining, std::size_t position);
  Symbolic finish(Joining joining);
  std::optional<Domain> domain_of(const algebra::Relation& subquery, algebra::Select outer);

  // subqueries.cpp
  void trace_subqueries(Joining& joining);
  algebra::Expr join_exists(const algebra::Relation& subquery, const algebra::Select& outer,
                            algebra::Select& select);
  algebra::Expr join_scalar(const algebra::Relation& subquery, const algebra::Select& outer, Joining& joining,
                            bool needs_values);
  algebra::Expr join_gate(const Traced& inner, const algebra::Exprs& given, algebra::Select& select);

  // recursion.cpp
  Traced trace_recursion(const algebra::Recursion& recursion, const Domain* domain,
                         const algebra::Construct& construct);
  algebra::Relation stand_in(const Traced& traced);

  [[nodiscard]] ground::RepairedTable table(catalog::TableId id) const;
  [[nodiscard]] bool has_disputed_subquery(const algebra::Expr& expr) const;
  [[nodiscard]] bool is_disputed(const algebra::Relation& rows) const;
  [[nodiscard]] bool is_disputed_subquery(const algebra::Expr& expr) const;
  [[nodiscard]] algebra::Relation plain(const algebra::Relation& rows) const;

  Formulas* formulas_;
  Analytics* analytics_;
  const ground::RepairedTables* tables_;
  TraceOptions options_;
  std::map<algebra::Relation, Symbolic> traced_;  // A query can use a relation in several places.
  std::set<algebra::Relation> stand_ins_;
  std::map<catalog::TableId, algebra::Relation> narrowed_;  // In place of the possible rows.
};

}  // namespace credence::lineage
