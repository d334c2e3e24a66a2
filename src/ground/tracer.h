#pragma once

#include <vector>

#include "ground/repaired_table.h"
#include "store/engine.h"

namespace credence::ground {

// A relation on all solutions at once. Its last `literals` columns hold literals, and a solution has a row
// if it makes them all true.
struct Traced {
  model::Relation rows;
  std::size_t literals = 0;

  [[nodiscard]] std::size_t width() const { return model::width_of(rows) - literals; }
};

// Evaluates a query once, in the engine, so that each row comes with its lineage.
class Tracer {
 public:
  Tracer(store::Engine& engine, const RepairedTables& tables, repair::Circuit& circuit)
      : engine_(&engine), tables_(&tables), circuit_(&circuit) {}

  Traced trace(const model::Relation& rows) { return trace(rows, nullptr); }
  // The distinct rows, each with exactly one literal: that some derivation of it holds.
  Traced merge(const Traced& traced);
  // The circuit's literal for a value of a literal column.
  [[nodiscard]] repair::Literal literal(std::int64_t stored) const;

 private:
  // The values that an enclosing query gives to a subquery. Traced rows carry them after their own columns.
  struct Domain {
    std::vector<model::ColumnRef> columns;
    model::Relation rows;
  };

  Traced trace(const model::Relation& rows, const Domain* domain);
  Traced trace_union(const model::UnionAll& all, const Domain* domain);
  Traced trace_select(model::Select select, const Domain* domain);
  void trace_subqueries(model::Select& select, model::Exprs& literals);
  model::Expr join_subquery(const model::Relation& subquery, const model::Select& outer,
                            model::Select& select);
  void read_gates(const model::Relation& merged, const Traced& derivations);

  [[nodiscard]] bool is_disputed(const model::Relation& rows) const;
  [[nodiscard]] bool is_disputed_subquery(const model::Expr& expr) const;
  [[nodiscard]] model::Relation plain(const model::Relation& rows) const;

  store::Engine* engine_;
  const RepairedTables* tables_;
  repair::Circuit* circuit_;
  std::vector<repair::Literal> gates_;  // For each gate number that the engine has handed out.
};

}  // namespace credence::ground
