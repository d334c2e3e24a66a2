// A system as the brute-force reference sees it.

#pragma once

// Systems as the reference sees them. Nothing in this folder uses the engine's code.

#include <cstdint>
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
};

struct Conjunction {
  std::vector<Atom> atoms;
  std::vector<Test> tests;
};

struct Implication {
  Conjunction antecedent;
  std::vector<Conjunction> disjuncts;
};

// `text` goes into the system file, and `meaning` is what the semantics says it means.
struct Constraint {
  std::string text;
  std::vector<Implication> meaning;
  std::set<std::string> tables;
};

struct Peer {
  std::string name;
  Instance stored;
  std::map<std::string, bool> trusts_more;
  std::vector<Constraint> constraints;
};

using System = std::vector<Peer>;

struct Rule {
  std::vector<Term> head;
  Conjunction body;
  std::vector<Atom> negated;
};

inline std::string owner_of(const std::string& table) { return table.substr(0, table.find('.')); }

}  // namespace reference
