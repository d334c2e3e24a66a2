// A system file and a rule query as they are written. Names are not yet looked up, and constants not yet
// typed.

#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/fraction.h"
#include "catalog/system.h"

namespace credence::lang::syntax {

struct Name {
  std::string text;
  base::Span span;
};

struct Term {
  enum class Kind : std::uint8_t { Variable, Blank, Null, Text, Number, Boolean, Date, Timestamp };
  Kind kind = Kind::Blank;
  std::string text;
  base::Span span;
  bool marked = false;     // Written with `?`.
  std::size_t binder = 0;  // Which `exists` declares the variable; 0 for none.

  [[nodiscard]] bool is_constant() const { return kind != Kind::Variable && kind != Kind::Blank; }
};

struct TableName {
  std::optional<Name> peer;
  Name table;
};

struct Argument {
  std::optional<Name> column;
  Term term;
};

struct Atom {
  TableName table;
  std::vector<Argument> arguments;
  base::Span span;
};

struct Test {
  catalog::Comparison comparison = catalog::Comparison::Equal;
  Term left;
  std::optional<Term> right;
  base::Span span;  // Of an SQL condition, this is all there is.
};

struct Conjunction {
  std::vector<Atom> atoms;
  std::vector<Test> tests;
  bool adds_rows = true;
};

struct Implication {
  Conjunction antecedent;
  std::vector<Conjunction> disjuncts;  // Multiplied out.
};

struct ColumnList {
  TableName table;
  std::vector<Name> columns;
};

struct Preference {
  bool is_majority = false;
  std::optional<base::Span> value;
  bool descending = false;
  base::Span span;
  std::optional<base::Fraction> least_share;
  std::optional<base::Span> source;  // Of `reliable`.
  std::optional<base::Span> judged_by;
};

struct Tolerance {
  Name column;
  std::optional<base::Fraction> within;
  std::optional<base::Span> by;
  base::Span span;
};

// What a key or dependency has beyond a list of columns.
struct KeyClauses {
  std::vector<base::Span> expressions;  // On its left side, beside the plain columns.
  std::optional<std::array<base::Span, 2>> period;
  bool nulls_distinct = true;
  std::optional<base::Span> where;
  std::optional<base::Span> first_action;  // The first of the words `tolerate`, `merge` and `prefer`.
  std::vector<Tolerance> tolerances;
  bool merges = false;
  std::vector<Preference> preferences;
};

struct Constraint {
  enum class Kind : std::uint8_t {
    General,
    NotNull,
    Dependency,
    Unique,
    PrimaryKey,
    ForeignKey,
    Import,
    Check
  };
  Kind kind = Kind::General;
  std::optional<Name> name;
  base::Span span;
  Implication general;
  ColumnList left;   // Of a shorthand.
  ColumnList right;  // What is determined, referenced or imported into.
  KeyClauses clauses;
  std::optional<base::Span> condition;  // Of a check.
  bool cascades = false;

  [[nodiscard]] bool is_key() const {
    return kind == Kind::Dependency || kind == Kind::Unique || kind == Kind::PrimaryKey;
  }
};

struct Trust {
  Name peer;
  catalog::Trust level = catalog::Trust::More;
};

struct Match {
  TableName table;
  catalog::Match written;
};

struct Peer {
  Name name;
  std::optional<catalog::Remote> remote;
  std::optional<std::vector<Name>> shared;
  std::optional<catalog::Address> decisions;
  std::vector<catalog::Table> tables;
  std::vector<Trust> trusts;
  bool trusts_transitively = false;
  std::vector<Constraint> constraints;
  std::vector<Match> matches;
};

struct Rule {
  Name head;
  std::vector<Term> arguments;
  Conjunction body;
  std::vector<Atom> negated;
};

}  // namespace credence::lang::syntax
