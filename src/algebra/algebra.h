// The typed tree that stands for SQL. Queries compile to it, grounding builds it, and sqlgen prints it.
// Columns are known by position and ranges by number, so no user's name ever reaches generated SQL.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "base/span.h"
#include "credence/value.h"

namespace credence::algebra {

using TableId = std::size_t;  // Unique in the whole system.

struct ExprNode;
struct RelationNode;
using Expr = std::shared_ptr<const ExprNode>;
using Exprs = std::vector<Expr>;
using Relation = std::shared_ptr<const RelationNode>;

enum class Op : std::uint8_t {
  Column,
  Constant,
  Exists,
  Scalar,  // A subquery of one column and at most one row.
  Cast,
  Widen,  // A cast that keeps the number, or in a double the nearest there is.
  Align,  // The same for an operand of a comparison, which is right even if the number does not fit.
  Function,
  Varying,  // An aggregate whose value depends on the solution: see lineage/symbolic.h. No engine sees it.
  // Logic, with SQL's three values.
  And,
  Or,
  Not,
  IsTrue,
  IsNull,
  IsNotNull,
  Equal,
  NotEqual,
  Same,  // Equal, with null as an ordinary value.
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  In,    // The first argument is among the others.
  Case,  // Pairs of condition and result, then the result otherwise.
  Coalesce,
  Add,
  Subtract,
  Multiply,
  Negate,
  // Aggregates.
  CountRows,
  Count,
  Min,
  Max,
  AnyTrue,
  Agree,     // Whether the values other than null are all equal. Null if there is none.
  AnyValue,  // One of the values other than null.
  // Over all rows of the select.
  RowNumber,  // From 1, in the order of the arguments.
  MinAmong,   // The least first argument among the rows that agree on the others.
};

struct ColumnRef {
  std::uint64_t range = 0;
  std::size_t index = 0;
  auto operator<=>(const ColumnRef&) const = default;
};

struct Constant {
  Value value;
  Type type;
  bool operator==(const Constant&) const = default;
};

struct Direction {
  bool descending = false;
  bool nulls_first = false;
  bool operator==(const Direction&) const = default;
};

// The rows of its partition that a window function sees.
struct Frame {
  enum class Unit : std::uint8_t { Range, Rows, Groups };
  enum class Exclude : std::uint8_t { Nothing, CurrentRow, Group, Ties };
  Unit unit = Unit::Range;
  // Relative to the current row. Empty for unbounded.
  std::optional<std::int64_t> from;
  std::optional<std::int64_t> to = 0;
  Exclude exclude = Exclude::Nothing;
  bool operator==(const Frame&) const = default;
};

// A part of a query whose rows do not each come from a few rows of its input, such as an aggregation or a
// window.
struct Construct {
  std::string name;
  base::Span span;
};

// Where a call was written, for messages. Calls from two places are alike all the same.
struct Origin {
  std::shared_ptr<const Construct> construct;
  bool operator==(const Origin& /*other*/) const { return true; }
};

// A scalar, aggregate or window function with PostgreSQL's meaning. Its name comes from a fixed list, never
// from a query's text. The node's arguments are the function's own, its filter, its partition, then its
// order.
struct Function {
  std::string name;
  bool distinct = false;
  bool filtered = false;
  bool within_group = false;
  std::size_t partition = 0;
  std::vector<Direction> order;
  std::optional<Frame> frame;  // Set for a window function.
  // If its value depends on the order of rows that tie: how many keys end the order just to pick one such
  // order.
  std::optional<std::size_t> tie_breakers;
  std::optional<std::int64_t> last_wanted;  // Of a rank. Rows with a greater one may be left out.
  Origin origin;
  bool operator==(const Function&) const = default;
};

struct ExprNode {
  Op op = Op::Constant;
  Exprs args;
  std::variant<std::monostate, ColumnRef, Constant, Relation, Type, Function> payload;
  std::size_t weight = 1;  // The number of nodes once shared ones are written out.
};

// A table inside an engine. It never changes, and is dropped when the last relation lets go of it.
struct StoredTable {
  std::string name;
  std::size_t width = 0;
  std::size_t size = 0;

  // Set for a scan, which reads files anew in each statement. It is called after the statement, with its
  // error if there was one. It throws if a file has changed, or that error with the file's own name.
  std::function<void(const Error*)> check_files;

  // The rest is for SQL that is not run by the embedded engine.
  struct UserColumn {
    std::string name;
    std::string before;  // What turns the column into a value of its declared type, around the name.
    std::string after;
    bool is_text = false;  // It is text already, and equal where its bytes are. Only its order is changed.
  };
  std::vector<Type> types;
  std::vector<bool> filled;  // For each column, whether it is known to hold no null.
  // Set for a user's table. Conversions keep different values apart.
  std::vector<UserColumn> user_columns;
};

// In a query: a peer's table as each solution has it.
struct PeerTable {
  TableId table = 0;
  std::size_t width = 0;
};

enum class Join : std::uint8_t { Inner, Left, Semi, Anti };

// An entry of a FROM list.
struct Range {
  std::uint64_t id = 0;
  Relation relation;
  Join join = Join::Inner;
  Exprs on;
  Exprs nulls;           // For a left join in a query: a null of each column's type.
  bool lateral = false;  // It uses columns of the ranges before it.

  explicit Range(Relation rows);
  [[nodiscard]] Expr operator[](std::size_t index) const;
  [[nodiscard]] Exprs slice(std::size_t first, std::size_t count) const;
  [[nodiscard]] Exprs columns_at(const std::set<std::size_t>& positions) const;
  // Its first `count` columns, or all of them.
  [[nodiscard]] Exprs columns(std::optional<std::size_t> count = {}) const;
};

struct SortKey {
  Expr expr;
  Direction direction;
};

// A limit that cuts nothing. The engine moves no condition below it.
inline constexpr std::int64_t kNoLimit = std::int64_t{1} << 60U;

struct Select {
  std::vector<Range> from;
  Exprs where;
  std::optional<Exprs> group_by;  // Set if it aggregates; an empty list makes one group.
  Exprs having;
  Exprs outputs;
  bool distinct = false;
  std::vector<SortKey> order_by;
  std::optional<std::int64_t> limit;
  std::int64_t offset = 0;
  std::size_t tie_breakers = 0;  // As in `Function`, under a limit.
  // If it is set, the select has one range and no condition.
  std::optional<Construct> construct;

  Range add(Relation rows);
  // The conditions of an inner join go to `where`, since only the other kinds of range have their own.
  void attach(Join join, Range range, Exprs on);
};

struct UnionAll {
  std::vector<Relation> parts;
};

// Inside the step of a recursion: the rows that the step before found.
struct WorkingTable {
  std::uint64_t id = 0;
  std::size_t width = 0;
};

struct Recursion {
  WorkingTable table;
  Relation seed;
  Relation step;
  bool distinct = false;
};

struct RelationNode {
  std::variant<std::shared_ptr<const StoredTable>, PeerTable, Select, UnionAll, WorkingTable, Recursion> form;
  std::size_t weight = 1;
};

Expr column(ColumnRef ref);
// The value must not be null.
Expr constant(const Value& value);
Expr constant(Value value, const Type& type);
Expr integer(std::int64_t number);
Expr call(Op op, Exprs args = {});
Expr call(Function function, Exprs args);
Expr call(std::string name, Exprs args);
Expr cast(Expr value, const Type& type, Op op = Op::Cast);
Expr exists(Relation rows);
Expr scalar(Relation rows);
Expr all_of(Exprs conditions);
Expr any_of(Exprs conditions);
// That the two lists are pairwise the same, null being a value.
Exprs same(std::span<const Expr> left, std::span<const Expr> right);
Exprs concat(Exprs first, std::span<const Expr> second);

Relation relation(std::shared_ptr<const StoredTable> table);
Relation relation(PeerTable table);
Relation relation(Select select);
Relation relation(WorkingTable table);
Relation relation(Recursion recursion);
// Of one part or more. Parts known to be empty are left out.
Relation union_all(std::vector<Relation> parts);
Relation project(const Relation& rows, std::span<const std::size_t> columns);
Relation first_columns(const Relation& rows, std::size_t count);
Relation distinct(const Relation& rows);
// The rows of `rows` whose leading columns are not a row of `others`.
Relation without(const Relation& rows, const Relation& others);
// Any `count` of the rows.
Relation at_most(const Relation& rows, std::size_t count);
// In ascending order of the first `count` columns.
Relation sorted(const Relation& rows, std::size_t count);
// With a last column that counts from `first`, in the order of the others. The rows must be distinct.
Relation numbered(const Relation& rows, std::size_t first);
// Of the rows that agree on the `key` columns, the first in the order given by `order`, then by all columns.
Relation first_of_each(const Relation& rows, std::span<const std::size_t> key,
                       std::span<const std::pair<std::size_t, Direction>> order,
                       const std::optional<Construct>& construct = {});
// With one more column.
Relation extended(const Relation& rows, Expr value);

std::size_t width_of(const Relation& rows);
// The rows of the stored tables that it reads, a join counting as its largest side.
std::size_t stored_rows(const Relation& rows);
// True only if the sizes of stored tables show that it has no row.
bool known_empty(const Relation& rows);

}  // namespace credence::algebra
