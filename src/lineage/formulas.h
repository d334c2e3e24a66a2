// The engine holds the lineage of a row as a few integer columns. This translates between those and the
// circuit.
#pragma once

#include <functional>
#include <vector>

#include "engine/engine.h"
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
  // Whether the rows come from joins and conditions alone, and so are the same each time they are computed.
  [[nodiscard]] bool is_repeatable() const;
};

// The rows of all the parts, which are of one width.
Traced united(std::span<const Traced> parts);

// Some rows of a traced relation, in memory.
struct Fetched {
  types::Batch rows;
  std::vector<repair::Literal> lineages;  // In the circuit.

  [[nodiscard]] std::size_t size() const { return rows.size; }
  [[nodiscard]] bool agree(std::size_t a, std::size_t b, std::span<const std::size_t> columns) const;
  // The end of the rows from `first` on that agree with it, and come before `end`.
  [[nodiscard]] std::size_t run_end(std::size_t first, std::size_t end,
                                    std::span<const std::size_t> columns) const;
};

// 0, 1, and so on.
std::vector<std::size_t> first_columns(std::size_t count);
types::Batch gathered(const types::Batch& rows, std::span<const std::uint32_t> picked);
types::Cells integers(std::span<const std::int64_t> values);

// "None of the literals so far", for a list that grows. The gates form a shallow tree, where a chain could be
// too deep to walk.
class NoneSoFar {
 public:
  explicit NoneSoFar(repair::Circuit& circuit) : circuit_(&circuit) {}

  void add(repair::Literal literal);
  [[nodiscard]] repair::Literal literal() const { return literal_; }

 private:
  repair::Circuit* circuit_;
  std::vector<repair::Literal> blocks_;  // One for each bit of the count.
  std::size_t count_ = 0;
  repair::Literal literal_ = repair::kTrue;
};

class Formulas {
 public:
  Formulas(engine::Engine& engine, repair::Circuit& circuit, repair::Decider& decider);

  [[nodiscard]] engine::Engine& engine() const { return *engine_; }
  [[nodiscard]] repair::Circuit& circuit() const { return *circuit_; }
  [[nodiscard]] repair::Decider& decider() const { return *decider_; }
  [[nodiscard]] repair::Space& space() const { return decider_->space(); }

  // False only if no solution makes it true. It asks nothing that could take a hard search.
  bool may_hold(repair::Literal literal) {
    return circuit_->has_long_sum(literal) || decider_->is_possible(literal);
  }

  // The circuit's literal for a derivation, given the batch's literal columns.
  repair::Literal lineage(std::span<const types::Cells> literals, std::size_t row);
  // Numbers for so many gates that the engine will hand out. Returns the one before the first.
  std::int64_t reserve_gates(std::size_t count);
  void define_gate(std::int64_t number, repair::Literal literal);

  Traced kept(const Traced& traced) { return {engine_->keep(traced.rows), traced.literals}; }
  // For rows that are read a few times: `kept`, unless they are repeatable and come from files. A pass that
  // wants only the disputed rows of one table then does not open its files.
  Traced reusable(const Traced& traced);
  // Sorted by those columns, in those directions as far as they are given.
  Fetched fetch(const Traced& traced, std::span<const std::size_t> sort = {},
                std::span<const algebra::Direction> directions = {});
  // The rows, each under its literal of the circuit.
  Traced upload(types::Batch rows, std::span<const repair::Literal> lineages);

  algebra::Relation upload_integers(std::span<const std::int64_t> values);

  // The distinct rows, each with exactly one literal: that some derivation of it holds.
  Traced merge(const Traced& traced);
  // The settled rows, and the others whose lineage passes the test.
  Traced filter(const Traced& traced, const std::function<bool(repair::Literal)>& passes);
  Traced possible(const Traced& traced);

 private:
  void read_gates(const algebra::Relation& merged, const Traced& derivations);

  engine::Engine* engine_;
  repair::Circuit* circuit_;
  repair::Decider* decider_;
  std::vector<repair::Literal> conjuncts_;
  std::vector<repair::Literal> gates_;  // For each gate number that the engine knows.
};

}  // namespace credence::lineage
