#pragma once

// The typed tree that stands for SQL. Queries compile to it, grounding builds it, and an engine prints it.
// Columns are known by position and ranges by number, so no user's name ever reaches generated SQL.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "credence/value.h"
#include "model/constraint.h"

namespace credence::model {

struct ExprNode;
struct RelationNode;
using Expr = std::shared_ptr<const ExprNode>;
using Exprs = std::vector<Expr>;
using Relation = std::shared_ptr<const RelationNode>;

enum class Op : std::uint8_t {
  Column,
  Constant,
  Exists,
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
  Case,  // Pairs of condition and result, then the result otherwise.
  Coalesce,
  Add,
  Negate,
  // Aggregates.
  CountRows,
  Count,
  Min,
  Max,
  AnyTrue,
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
};

struct ExprNode {
  Op op = Op::Constant;
  Exprs args;
  std::variant<std::monostate, ColumnRef, Constant, Relation> payload;
};

// A table inside an engine. It never changes, and is dropped when the last relation lets go of it.
struct StoredTable {
  std::string name;
  std::size_t width = 0;
  std::size_t size = 0;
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

  explicit Range(Relation rows);
  [[nodiscard]] Expr operator[](std::size_t index) const;
  // Its first `count` columns, or all of them.
  [[nodiscard]] Exprs columns(std::optional<std::size_t> count = {}) const;
};

struct SortKey {
  Expr expr;
  bool descending = false;
  bool nulls_first = false;
};

struct Select {
  std::vector<Range> from;
  Exprs where;
  std::optional<Exprs> group_by;  // Set if it aggregates; an empty list makes one group.
  Exprs having;
  Exprs outputs;
  bool distinct = false;
  std::vector<SortKey> order_by;
  std::optional<std::int64_t> limit;

  Range add(Relation rows);
  void attach(Join join, Range range, Exprs on);
};

struct UnionAll {
  std::vector<Relation> parts;
};

struct RelationNode {
  std::variant<std::shared_ptr<const StoredTable>, PeerTable, Select, UnionAll> form;
};

Expr column(ColumnRef ref);
// The value must not be null.
Expr constant(const Value& value);
Expr constant(Value value, const Type& type);
Expr integer(std::int64_t number);
Expr call(Op op, Exprs args = {});
Expr exists(Relation rows);
Expr all_of(Exprs conditions);
Expr any_of(Exprs conditions);
// That the two lists are pairwise the same, null being a value.
Exprs same(std::span<const Expr> left, std::span<const Expr> right);
Exprs concat(Exprs first, std::span<const Expr> second);

Relation relation(std::shared_ptr<const StoredTable> table);
Relation relation(PeerTable table);
Relation relation(Select select);
// Of one part or more. Parts known to be empty are left out.
Relation union_all(std::vector<Relation> parts);
Relation project(const Relation& rows, std::span<const std::size_t> columns);
Relation distinct(const Relation& rows);
// The rows of `rows` whose leading columns are not a row of `others`.
Relation without(const Relation& rows, const Relation& others);
// In ascending order of the first `count` columns.
Relation sorted(const Relation& rows, std::size_t count);
// With a last column that counts from `first`, in the order of the others. The rows must be distinct.
Relation numbered(const Relation& rows, std::size_t first);
// With one more column.
Relation extended(const Relation& rows, Expr value);

std::size_t width_of(const Relation& rows);
// True only if the sizes of stored tables show that it has no row.
bool known_empty(const Relation& rows);

}  // namespace credence::model
