// A system as the brute-force reference sees it. Nothing in this folder uses the engine's code.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace reference {

using Cell = std::optional<std::int64_t>;
using Tuple = std::vector<Cell>;
using Tuples = std::set<Tuple>;
// By "peer.table".
using Instance = std::map<std::string, Tuples>;

// The copies of each row, by "peer.table".
using Bags = std::map<std::string, std::map<Tuple, std::size_t>>;
using Binding = std::map<std::string, Cell>;

// A variable if it has a name, which may end in `?`. Each `_` is a new variable.
struct Term {
  std::string name;
  Cell constant;
};

struct Atom {
  std::string table;
  std::vector<Term> terms;
};

struct Test {
  std::string op;  // A comparison, "is null" or "is not null".
  Term left;
  Term right;
  // Set for an SQL condition, whose text is then `op`. Its constants stand in `left` and `right`.
  std::function<bool(const Binding&)> condition;
};

struct Conjunction {
  std::vector<Atom> atoms;
  std::vector<Test> tests;
  bool adds_rows = true;
};

struct Implication {
  Conjunction antecedent;
  std::vector<Conjunction> disjuncts;
};

// SQL over one row. True is 1 and false 0.
struct Expression {
  std::string text;
  std::function<Cell(const Tuple&)> value;
  std::set<std::size_t> reads;
};

struct Preference {
  bool is_majority = false;
  Expression by;  // Under a plain majority its value is 1.
  bool descending = false;
  std::int64_t least_percent = 0;
  // Of a `reliable` whose rows all have one source, and so one weight: the condition that makes a row known.
  std::optional<Expression> judged_by;
};

struct Tolerance {
  std::size_t column = 0;
  std::function<bool(std::int64_t, std::int64_t)> are_alike;  // Empty if all values are, and null too.
};

// A key, or with `right` a dependency.
struct Key {
  std::string table;
  Expression left;
  Expression where;
  bool nulls_distinct = true;
  std::set<std::size_t> right;
  bool merges = false;
  std::vector<Preference> preferences;
  std::function<bool(const Tuple&)> has_period;  // For a key with one: that it is not empty.
  std::vector<Tolerance> tolerances;

  [[nodiscard]] bool applies(const Tuple& row) const {
    return where.value(row) == 1 && (!nulls_distinct || left.value(row)) && (!has_period || has_period(row));
  }
};

// A derived table or a view: some columns of some tables, one after the other.
struct Definition {
  std::vector<std::pair<std::string, std::vector<std::size_t>>> parts;
  bool is_view = false;
  // A `match` that adds the last column, if its text is not empty.
  std::string match;
  Expression id;
  std::function<bool(const Tuple&, const Tuple&)> links;
};

// `text` goes into the system file, and `meaning` is what the semantics says it means.
struct Constraint {
  std::string text;
  std::vector<Implication> meaning;
  std::set<std::string> tables;
  std::optional<Key> key;
};

struct Peer {
  std::string name;
  Instance stored;
  std::map<std::string, bool> trusts_more;
  std::vector<Constraint> constraints;
  std::map<std::string, Definition> definitions;  // Such a table has no stored rows.
  std::set<std::string> keeps_duplicates;
};

// Some rows are written twice, which without `keep duplicates` changes only the votes.
inline std::size_t stored_copies(const Tuple& row) { return row.back() == 2 ? 2 : 1; }

using System = std::vector<Peer>;

struct Rule {
  std::vector<Term> head;
  Conjunction body;
  std::vector<Atom> negated;
};

inline std::string owner_of(const std::string& table) { return table.substr(0, table.find('.')); }

}  // namespace reference
