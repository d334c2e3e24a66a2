// Walks a parsed statement and builds the algebra. Its members are spread over this folder, by clause.

#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "algebra/query.h"
#include "lang/scope.h"
#include "lang/sql/embedded.h"
#include "lang/sql/level.h"
#include "lang/sql/parameters.h"
#include "lang/sql/statement.h"

namespace credence::lang::sql {

// A relation with named, typed columns. A field's expression matters only if it is an untyped literal.
struct Rows {
  algebra::Relation relation;
  std::vector<Field> fields;
  std::set<std::size_t> with_aggregates;  // As in a block. A union has those of either side.
};

// A FROM list or a join: ranges, the conditions among them, and the columns that they bring into view.
struct From {
  algebra::Select select;
  std::vector<Visible> columns;
};

// A SELECT before its ORDER BY and LIMIT, which mean one thing inside a query and another at its top.
struct Block {
  algebra::Select select;  // Its outputs are the fields, then the sort keys that are none of them.
  std::vector<Field> fields;
  std::vector<std::pair<std::size_t, algebra::Direction>> order;
  std::map<std::size_t, bool>
      range_ends;  // For the sort keys written as n_min or n_max: whether it is the latter.
  std::optional<base::Span> hidden_key;  // Where the first such sort key is written.
  std::optional<std::int64_t> limit;
  std::int64_t offset = 0;
  std::optional<base::Span> limit_span;
  std::vector<bool> aggregated;  // For each of those outputs, whether it uses an aggregate outside a window.
  // Set for the outermost SELECT if one does. The outputs then end with the keys.
  std::optional<algebra::Grouping> grouping;
  bool is_distinct = false;
  std::set<std::size_t> with_aggregates;  // The fields that use one outside a window, at any level.
};

class Translator {
 public:
  Translator(const Statement& statement, const Scope& scope) : statement_(&statement), scope_(&scope) {}

  algebra::Query outermost();  // compile.cpp
  // embedded.cpp
  Expression sole_expression(const ExpressionScope& over, bool is_condition);
  Defined definition(const catalog::Table& table);

 private:
  struct Target {
    std::string name;
    const Node* node = nullptr;
    Typed value;  // For a column of a star.
  };
  struct Named {
    std::string name;
    Rows rows;
  };
  class Nesting;

  // blocks.cpp
  Rows rows(const SelectNode& node, const Level* outer);
  Block block(const SelectNode& node, const Level* outer);
  Block block_over(const Rows& rows, const SelectNode& node, const Level* outer);
  void read_limits(const SelectNode& node, Block& block);
  std::optional<std::int64_t> row_count(const Node& node);
  Rows values(const SelectNode& node, const Level* outer);
  // with.cpp
  void declare(const PgQuery__WithClause& with, const Level* outer);
  Rows recursive(const PgQuery__CommonTableExpr& definition, const Level* outer);
  // set_operations.cpp
  Rows set_operation(const SelectNode& node, const Level* outer);
  // select.cpp
  Block select(const SelectNode& node, const Level* outer);
  std::vector<Target> targets(const SelectNode& node, const Level& level);
  Typed target_value(const Target& target, const Level& level);
  const Target* find_target(const Node& node, const std::vector<Target>& targets);
  std::size_t sort_column(const Node& node, const std::vector<Target>& targets, const Level& level,
                          Block& block);
  void read_order(const SelectNode& node, const std::vector<Target>& targets, const Level& level,
                  Block& block);
  algebra::Exprs qualifying(const SelectNode& node, const Level& level, const Block& block);
  void apply_distinct(const SelectNode& node, std::span<const std::size_t> on, Block& block);
  // grouping.cpp
  GroupingSets grouping_sets(Nodes clause, const std::vector<Target>& targets, const Level& level,
                             Stage& stage);
  GroupingSets grouping_element(const Node& node, const std::vector<Target>& targets, const Level& level,
                                Stage& stage);
  // from.cpp
  From from_list(Nodes items, const Level* outer);
  From from_item(const Node& node, const Level& left);
  From table(const PgQuery__RangeVar& node);
  [[nodiscard]] bool is_own_schema(std::string_view name) const;
  From join(const PgQuery__JoinExpr& node, const Level& left);
  // table_functions.cpp
  From table_function(const PgQuery__RangeFunction& node, const Level& left, const base::Span& span);
  // expressions.cpp
  Typed expression(const Node& node, const Level& level);
  std::vector<Typed> expressions(Nodes nodes, const Level& level);
  algebra::Expr condition(const Node& node, const Level& level);
  Typed dispatch(const Node& node, const Level& level);
  Typed literal(const PgQuery__AConst& node);
  Typed column(const PgQuery__ColumnRef& node, const Level& level);
  Typed case_when(const PgQuery__CaseExpr& node, const Level& level);
  Typed logic(const PgQuery__BoolExpr& node, const Level& level);
  Typed truth_test(const PgQuery__BooleanTest& node, const Level& level);
  Typed one_of(const std::string& name, Nodes args, int location, const Level& level);
  // parameters.cpp
  Typed parameter(const PgQuery__ParamRef& node);
  Typed parameter_value(const PgQuery__ParamRef& node, const Parameter& given,
                        const std::optional<std::string>& text);
  [[nodiscard]] Parameters::Use& use_of(const PgQuery__ParamRef& node) const;
  std::vector<Typed> array_items(const Node& node, const Level& level);
  // The value, or an item of an array, under the cast.
  Typed converted(const Typed& value, const PgQuery__TypeCast& node);
  Typed with_zone(const Typed& value, const base::Span& span);
  std::optional<Typed> clock(const Node& node);
  void check_epoch(const std::string& function, std::span<const Typed> args, const base::Span& span) const;
  // predicates.cpp
  Typed operation(const PgQuery__AExpr& node, const Level& level);
  std::vector<Typed> row(const Node& node, const Level& level);
  algebra::Expr between(const PgQuery__AExpr& node, const Level& level);
  algebra::Expr among(const PgQuery__AExpr& node, const Level& level);
  algebra::Expr like_escape(const PgQuery__AExpr& node, const Level& level);
  // subqueries.cpp
  void add_conditions(const Node& node, const Level& level, algebra::Exprs& conditions);
  Typed subquery(const PgQuery__SubLink& node, const Level& level);
  struct Quantified;
  Quantified quantified(const PgQuery__SubLink& node, const Level& level);
  // calls.cpp
  Typed function_call(const PgQuery__FuncCall& node, const Level& level);
  Typed aggregate_call(const PgQuery__FuncCall& node, const std::string& name, const Level& level);
  struct Clauses;
  Clauses call_clauses(const PgQuery__FuncCall& node, const Level& inner, const Level& level);
  // windows.cpp
  struct Window;
  Window window(const PgQuery__WindowDef& node, Nodes named, const Level& level);
  algebra::Frame frame(const PgQuery__WindowDef& node);
  algebra::Direction direction(const PgQuery__SortBy& node);

  [[nodiscard]] base::Span at(int location) const { return statement_->at(location); }
  [[nodiscard]] base::Span at(const Node& node) const { return statement_->at(node); }

  const Statement* statement_;
  const Scope* scope_;
  std::deque<Named> named_;  // The WITH queries in view, innermost last.
  std::size_t depth_ = 0;
  bool counts_rows_ = false;
  bool reads_places_ = false;  // As in `Defined`.
  bool has_zoned_time_ = false;
  std::string_view clause_;  // Of an expression in a system file.
  std::vector<Value> literals_;
  const SelectNode* ranged_ = nullptr;  // The SELECT whose aggregates become ranges.
};

// Counts how deep the translation has gone.
class Translator::Nesting {
 public:
  Nesting(Translator& translator, const base::Span& span);
  ~Nesting() { --*depth_; }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;

 private:
  std::size_t* depth_;
};

struct Translator::Window {
  algebra::Exprs partition;
  std::vector<algebra::SortKey> order;
  algebra::Frame frame;
};

// For a block that reads the groups, and has yet to apply HAVING and its windows.
void add_ranges(Block& block, const Stage& aggregates, const Stage& windows, const algebra::Exprs& having,
                bool lists_every_group);
// After its windows.
void finish_ranges(Block& block);

// Keeps a function such as jsonb_array_elements from the rows that the select's conditions reject, as it may
// fail on them.
void guard_json_parts(algebra::Select& select);
// The rows of generate_series.
Rows series(std::vector<Typed> args, const base::Span& span);
void apply_alias(const PgQuery__Alias* alias, From& from, const base::Span& span);
void check_weight(std::size_t weight, const base::Span& span);

// The columns of `rows` as seen through `range`.
std::vector<Typed> values_in(const Rows& rows, const algebra::Range& range);
// Gives the leading fields the names of an alias list.
void rename(std::vector<Field>& fields, Nodes names, const base::Span& span);
// Converts the columns of both to common types, as a set operation does.
void unify_columns(Rows& left, Rows& right, const std::string& operation, const base::Span& span);
// Compares two rows of values pairwise, by `=` or `<>`; or two single values by any operator.
algebra::Expr compare_rows(const std::string& symbol, std::span<const Typed> left,
                           std::span<const Typed> right, const base::Span& span);

}  // namespace credence::lang::sql
