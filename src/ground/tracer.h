#pragma once

#include <map>
#include <optional>
#include <vector>

#include "ground/repaired_table.h"
#include "repair/judge.h"
#include "store/engine.h"

namespace credence::ground {

// A relation on all solutions at once. Its last `literals` columns hold literals, and a solution has a row
// if it makes them all true.
struct Traced {
  model::Relation rows;
  std::size_t literals = 0;

  [[nodiscard]] std::size_t width() const { return model::width_of(rows) - literals; }
  // For a range over `rows`: its literal columns, and that they are all true.
  [[nodiscard]] model::Exprs literals_in(const model::Range& range) const;
  [[nodiscard]] model::Expr is_settled(const model::Range& range) const;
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
  Tracer(store::Engine& engine, const RepairedTables& tables, TraceOptions options, repair::Circuit& circuit,
         repair::Judge& judge);

  Traced trace(const model::Relation& rows) { return trace(rows, nullptr); }
  // The distinct rows, each with exactly one literal: that some derivation of it holds.
  Traced merge(const Traced& traced);
  // The circuit's literal for a value of a literal column.
  [[nodiscard]] repair::Literal literal(std::int64_t stored) const;
  // The circuit's literal for a derivation, given the batch's literal columns.
  repair::Literal lineage(std::span<const model::Cells> literals, std::size_t row);

 private:
  // The values that an enclosing query gives to a subquery. Traced rows carry them after their own columns.
  struct Domain {
    std::vector<model::ColumnRef> columns;
    model::Relation rows;

    [[nodiscard]] model::Exprs values() const;
  };

  Traced trace(const model::Relation& rows, const Domain* domain);
  Traced trace_form(const model::Relation& rows, const Domain* domain);
  Traced trace_union(const model::UnionAll& all, const Domain* domain);
  Traced trace_select(model::Select select, const Domain* domain);
  [[nodiscard]] Traced trace_plain(const model::Relation& rows, const Domain* domain) const;
  void read_gates(const model::Relation& merged, const Traced& derivations);

  // subqueries.cpp
  void trace_subqueries(model::Select& select, model::Exprs& literals);
  std::optional<Domain> domain_of(const model::Relation& subquery, const model::Select& outer);
  model::Expr join_subquery(const model::Relation& subquery, const model::Select& outer,
                            model::Select& select);
  // obstacles.cpp
  model::Relation clear_obstacle(model::Select select, const Domain* domain);
  model::Relation certain_rows(const Traced& traced, const model::Obstacle& obstacle);

  [[nodiscard]] RepairedTable table(model::TableId id) const;
  [[nodiscard]] bool has_disputed_subquery(const model::Expr& expr) const;
  [[nodiscard]] bool is_disputed(const model::Relation& rows) const;
  [[nodiscard]] bool is_disputed_subquery(const model::Expr& expr) const;
  [[nodiscard]] model::Relation plain(const model::Relation& rows) const;

  store::Engine* engine_;
  const RepairedTables* tables_;
  TraceOptions options_;
  repair::Circuit* circuit_;
  repair::Judge* judge_;
  std::map<model::Relation, Traced> traced_;  // A query can use a relation in several places.
  std::vector<repair::Literal> conjuncts_;
  std::vector<repair::Literal> gates_;  // For each gate number that the engine has handed out.
};

}  // namespace credence::ground
