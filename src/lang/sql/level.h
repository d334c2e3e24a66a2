// The names that are in view at one level of a query.

#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "algebra/query.h"
#include "lang/sql/statement.h"
#include "lang/sql/typed.h"

namespace credence::lang::sql {

struct Field {
  std::string name;
  Typed value;
};

// A column that a query can name.
struct Visible {
  std::string table;
  Field field;
  bool only_qualified = false;  // JOIN ... USING has merged it with another.
  bool is_hidden = false;       // No star has it, and any other column of its name comes first.
};

// Aggregating, or computing window functions, as a step of its own: one select computes the values that the
// step needs, and the next has only column references and the calls themselves.
struct Stage {
  algebra::Exprs inputs;
  algebra::Range in{nullptr};
  algebra::Exprs results;
  algebra::Range out{nullptr};
  std::optional<algebra::Construct> construct;
  // The results that were first written as a whole column. That use is the cheapest, so a limit's message
  // points at a later one.
  std::set<std::size_t> first_used_alone;

  // Of an aggregation. Its first inputs and results are the keys.
  std::vector<SqlType> keys;
  // Each returns the column under which the expression is known, adding it if it is new.
  algebra::Expr feed(const algebra::Expr& value);
  algebra::Expr emit(const algebra::Expr& result);
};

// Each set holds positions among the keys.
using GroupingSets = std::vector<std::set<std::size_t>>;

// What an expression can see.
struct Level {
  const Level* outer = nullptr;
  std::span<const Visible> columns;
  // Null where such calls are not allowed.
  Stage* aggregates = nullptr;
  Stage* windows = nullptr;
  Nodes named_windows;

  [[nodiscard]] Level without_calls() const { return {outer, columns}; }
  // In this level alone. Null if there is none.
  [[nodiscard]] const Visible* find(const std::string& table, const std::string& name, const base::Span& span,
                                    bool among_hidden = false) const;
  [[nodiscard]] const Visible* find_even_hidden(const std::string& table, const std::string& name,
                                                const base::Span& span) const;
  [[nodiscard]] bool has_table(const std::string& table) const;
};

// Makes `select` read the groups. `later` are the other expressions that are evaluated on them.
void apply_aggregation(Stage& stage, const GroupingSets& sets, const Level& level, algebra::Select& select,
                       const std::vector<algebra::Exprs*>& later, const base::Span& span);
// Makes `select` read its rows with the window functions' values beside them, as far as they meet the
// conditions.
void apply_windows(Stage& stage, algebra::Select& select, algebra::Exprs conditions);

}  // namespace credence::lang::sql
