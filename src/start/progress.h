// What the keys and dependencies of a table are given, and what they have made of its rows so far.

#pragma once

#include <map>
#include <vector>

#include "base/budget.h"
#include "catalog/key.h"
#include "start/evaluation.h"

namespace credence::start {

class Lessons;

inline constexpr std::uint32_t kWholeRow = ~std::uint32_t{0};
inline constexpr std::uint32_t kNoItem = ~std::uint32_t{0};
// In place of an item, which a decision comes before.
inline constexpr std::uint32_t kByDecision = kNoItem - 1;

// How a side fared under `reliable`.
struct Weighing {
  float own = 0;
  float leader = 0;  // The weight of the side that it lost to.
  bool leader_is_known = false;
};

// What a step did to a stored row, or to some of its variants.
struct Ruling {
  enum class Kind : std::uint8_t {
    Overruled,
    Mended,     // Its value lost, or was null.
    Tied,       // Its value won, and so did another.
    Tolerated,  // Its value became the rival's, which is like it. The item is one of `tolerate`.
  };

  Kind kind = Kind::Overruled;
  std::uint32_t step = 0;
  Row row = 0;
  Row rival = 0;  // A stored row of a winning side.
  std::uint32_t column = kWholeRow;
  std::uint32_t item = kNoItem;
  Weighing weighing;
};

// Two texts that an item put in one order, and that have the other as the numbers or dates that they spell.
struct TextOrder {
  std::uint32_t item = 0;
  std::string winner;
  std::string loser;
};

// What one `reliable` item went by.
struct Reliability {
  std::shared_ptr<const Lessons> lessons;
  RowValues sources;
};
using Reliabilities = std::map<std::size_t, Reliability>;  // By item.

struct Progress {
  Variants variants;
  std::vector<Ruling> rulings;
  std::vector<std::size_t> ties;                 // For each step, the blocks in which several sides won.
  std::vector<Reliabilities> reliabilities;      // For each step.
  std::map<std::size_t, TextOrder> text_orders;  // By step.
  Columns read_by_merges;                        // On their left sides and in their `where`.
  Columns split;                                 // Those in which a tie has been taken apart.
};

struct Clause {
  const catalog::KeyRule* rule = nullptr;
  // The stored rows that decisions under it keep, and under a merge those whose values they go against.
  std::vector<std::vector<Value>> kept;
  std::vector<std::vector<Value>> outvoted;
  // For `reliable`: all the table's stored rows, even those that are dropped or not held. If the rule reads
  // places, each is followed by its `_file` and its `_line`.
  algebra::Relation evidence;
  std::vector<Type> types;  // Of the table's columns.
};

struct Context {
  engine::Engine* engine = nullptr;
  const base::Budget* budget = nullptr;
  bool resident = false;
  unsigned threads = 1;
};

}  // namespace credence::start
