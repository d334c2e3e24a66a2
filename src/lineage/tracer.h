// Evaluates a query on all solutions at once. Each result row comes with its lineage, a formula that says in
// which solutions it is: if a join pairs a row under literal x with one under y, the result is there under "x
// and y".

#pragma once

#include <map>
#include <optional>
#include <vector>

#include "engine/engine.h"
#include "ground/repaired_table.h"
#include "repair/sat/decider.h"

namespace credence::lineage {

// A relation on all solutions at once. Its last `literals` columns hold literals, and a solution has a row
// if it makes them all true.
struct Traced {
  algebra::Relation rows;
  std::size_t literals = 0;

  [[nodiscard]] std::size_t width() const { return algebra::width_of(rows) - literals; }
  // For a range over `rows`: its literal columns, and that they are all true.
  [[nodiscard]] algebra::Exprs literals_in(const algebra::Range& range) const;
  [[nodiscard]] algebra::Expr is_settled(const algebra::Range& range) const;
};

struct TraceOptions {
  // A row that a source holds twice must still be one derivation.
  bool counts_rows = false;
  // Take subqueries apart even where no row is disputed, and so leave the engine none to decorrelate.
  bool traces_all = false;
};

// Evaluates a query once, in the engine, so that each row comes with its lineage.
class Tracer {
 public:
  Tracer(engine::Engine& engine, const ground::RepairedTables& tables, TraceOptions options,
         repair::Circuit& circuit, repair::Decider& decider);

  Traced trace(const algebra::Relation& rows) { return trace(rows, nullptr); }
  // The distinct rows, each with exactly one literal: that some derivation of it holds.
  Traced merge(const Traced& traced);
  // The circuit's literal for a value of a literal column.
  [[nodiscard]] repair::Literal literal(std::int64_t stored) const;
  // The circuit's literal for a derivation, given the batch's literal columns.
  repair::Literal lineage(std::span<const types::Cells> literals, std::size_t row);

 private:
  // The values that an enclosing query gives to a subquery. Traced rows carry them after their own columns.
  struct Domain {
    std::vector<algebra::ColumnRef> columns;
    algebra::Relation rows;

    [[nodiscard]] algebra::Exprs values() const;
  };

  Traced trace(const algebra::Relation& rows, const Domain* domain);
  Traced trace_form(const algebra::Relation& rows, const Domain* domain);
  Traced trace_union(const algebra::UnionAll& all, const Domain* domain);
  Traced trace_select(algebra::Select select, const Domain* domain);
  [[nodiscard]] Traced trace_plain(const algebra::Relation& rows, const Domain* domain) const;
  void read_gates(const algebra::Relation& merged, const Traced& derivations);

  // subqueries.cpp
  void trace_subqueries(algebra::Select& select, algebra::Exprs& literals);
  std::optional<Domain> domain_of(const algebra::Relation& subquery, const algebra::Select& outer);
  algebra::Expr join_subquery(const algebra::Relation& subquery, const algebra::Select& outer,
                              algebra::Select& select);
  // obstacles.cpp
  algebra::Relation evaluate_opaque(algebra::Select select, const Domain* domain);
  algebra::Relation certain_rows(const Traced& traced, const algebra::Opaque& opaque);

  [[nodiscard]] ground::RepairedTable table(catalog::TableId id) const;
  [[nodiscard]] bool has_disputed_subquery(const algebra::Expr& expr) const;
  [[nodiscard]] bool is_disputed(const algebra::Relation& rows) const;
  [[nodiscard]] bool is_disputed_subquery(const algebra::Expr& expr) const;
  [[nodiscard]] algebra::Relation plain(const algebra::Relation& rows) const;

  engine::Engine* engine_;
  const ground::RepairedTables* tables_;
  TraceOptions options_;
  repair::Circuit* circuit_;
  repair::Decider* decider_;
  std::map<algebra::Relation, Traced> traced_;  // A query can use a relation in several places.
  std::vector<repair::Literal> conjuncts_;
  std::vector<repair::Literal> gates_;  // For each gate number that the engine has handed out.
};

}  // namespace credence::lineage
