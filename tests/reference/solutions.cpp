// The definitions of docs/semantics.md, by trying every subset of the bound. It knows nothing of groups,
// components or which rows a repair can touch.

#include "reference/solutions.h"

#include <algorithm>
#include <bit>

#include "reference/matches.h"

namespace reference {
namespace {

constexpr std::size_t kMostRows = 17;

using Fact = std::pair<std::string, Tuple>;
using Facts = std::uint32_t;  // A set of changeable rows of the bound.

struct Neighborhood {
  Instance instance;
  Names changeable;
  std::vector<Implication> constraints;
};

Names relevant_universals(const Implication& constraint) {
  std::vector<Conjunction> whole = constraint.disjuncts;
  whole.push_back(constraint.antecedent);
  return relevant_in(whole);
}

bool is_tested(const Conjunction& disjunct, const std::string& name) {
  return std::ranges::any_of(
      disjunct.tests, [&](const Test& test) { return test.left.name == name || test.right.name == name; });
}

void add_for_match(const Implication& constraint, const Binding& binding, const Names& changeable,
                   Instance& bound) {
  const auto tests_hold = [&](const Conjunction& disjunct) {
    return std::ranges::all_of(disjunct.tests, [&](const Test& test) { return holds(test, binding); });
  };
  if (std::ranges::any_of(constraint.disjuncts,
                          [&](const auto& each) { return each.atoms.empty() && tests_hold(each); })) {
    return;
  }
  for (const Conjunction& disjunct : constraint.disjuncts) {
    const bool free = std::ranges::all_of(occurrences({disjunct}), [&](const auto& entry) {
      return binding.contains(entry.first) || (entry.second == 1 && !is_tested(disjunct, entry.first));
    });
    if (!free || !tests_hold(disjunct)) continue;
    for (const Atom& atom : disjunct.atoms) {
      if (changeable.contains(atom.table)) bound[atom.table].insert(row_of(atom, binding));
    }
  }
}

Instance bound_of(const Neighborhood& around) {
  Instance bound = around.instance;
  for (Instance before; before != bound;) {
    before = bound;
    for (const Implication& constraint : around.constraints) {
      for (const Match& match : matches(constraint.antecedent, before, relevant_universals(constraint))) {
        add_for_match(constraint, match.binding, around.changeable, bound);
      }
    }
  }
  return bound;
}

bool says_less(const Fact& a, const Fact& b) {
  return a != b && a.first == b.first &&
         std::ranges::equal(a.second, b.second, [](const Cell& x, const Cell& y) { return !x || x == y; });
}

class Repairs {
 public:
  explicit Repairs(const Neighborhood& around) : around_(&around), bound_(bound_of(around)) {
    for (const std::string& table : around.changeable) {
      for (const Tuple& row : bound_.at(table)) {
        if (facts_.size() == kMostRows) throw TooLarge();
        stored_ |= around.instance.at(table).contains(row) ? Facts{1} << facts_.size() : 0;
        facts_.emplace_back(table, row);
      }
    }
    for (const Fact& less : facts_) {
      Facts& fuller = fuller_.emplace_back();
      for (std::size_t i = 0; i < facts_.size(); ++i)
        fuller |= says_less(less, facts_[i]) ? Facts{1} << i : 0;
    }
    for (const Implication& constraint : around.constraints) add_demands(constraint);
  }

  [[nodiscard]] std::set<Instance> solutions() const {
    std::vector<Facts> changes;
    for (Facts change = 0; change < Facts{1} << facts_.size(); ++change) {
      if (satisfies(stored_ ^ change)) changes.push_back(change);
    }
    std::ranges::sort(changes, {}, [](Facts change) { return std::popcount(change); });
    std::set<Instance> found;
    for (const Facts change : changes) {
      if (std::ranges::none_of(changes, [&](Facts other) { return is_smaller(other, change); })) {
        found.insert(instance_of(stored_ ^ change));
      }
    }
    return found;
  }

 private:
  // A match in a subset of the bound is a match in the bound whose rows are all in the subset.
  struct Demand {
    Facts match = 0;
    std::vector<Facts> extensions;
  };

  [[nodiscard]] Facts facts_in(const Conjunction& conjunction, const Match& match) const {
    Facts set = 0;
    for (std::size_t i = 0; i < match.rows.size(); ++i) {
      const auto found = std::ranges::find(facts_, Fact(conjunction.atoms[i].table, match.rows[i]));
      if (found != facts_.end()) set |= Facts{1} << (found - facts_.begin());
    }
    return set;
  }

  void add_demands(const Implication& constraint) {
    for (const Match& match : matches(constraint.antecedent, bound_, relevant_universals(constraint))) {
      Demand& demand = demands_.emplace_back(Demand{facts_in(constraint.antecedent, match), {}});
      for (const Conjunction& disjunct : constraint.disjuncts) {
        for (const Match& extension : matches(disjunct, bound_, relevant_in({disjunct}), match.binding)) {
          demand.extensions.push_back(facts_in(disjunct, extension));
        }
      }
    }
  }

  [[nodiscard]] bool satisfies(Facts present) const {
    const auto whole = [&](Facts rows) { return (rows & ~present) == 0; };
    return std::ranges::all_of(demands_, [&](const Demand& demand) {
      return !whole(demand.match) || std::ranges::any_of(demand.extensions, whole);
    });
  }

  [[nodiscard]] bool is_smaller(Facts x, Facts y) const {
    for (std::size_t i = 0; i < facts_.size(); ++i) {
      if ((((x & ~y) >> i) & 1U) != 0 && (fuller_[i] & y & ~x) == 0) return false;
    }
    return x != y;
  }

  [[nodiscard]] Instance instance_of(Facts present) const {
    Instance instance = bound_;
    for (std::size_t i = 0; i < facts_.size(); ++i) {
      if (((present >> i) & 1U) == 0) instance[facts_[i].first].erase(facts_[i].second);
    }
    return instance;
  }

  const Neighborhood* around_;
  Instance bound_;
  std::vector<Fact> facts_;
  Facts stored_ = 0;
  std::vector<Facts> fuller_;
  std::vector<Demand> demands_;
};

}  // namespace

std::set<Instance> neighborhood_solutions(const System& system, const std::string& peer) {
  const Peer& self = *std::ranges::find(system, peer, &Peer::name);
  std::map<std::string, Instance> cores{{peer, self.stored}};
  for (const auto& [neighbor, more] : self.trusts_more) {
    const std::set<Instance> solutions = own_part(neighborhood_solutions(system, neighbor), neighbor);
    if (!solutions.empty()) cores[neighbor] = core_of(solutions);
  }
  Neighborhood around{.instance = self.stored};
  for (const Constraint& constraint : self.constraints) {
    if (!std::ranges::all_of(constraint.tables,
                             [&](const auto& table) { return cores.contains(owner_of(table)); }))
      continue;
    around.constraints.insert(around.constraints.end(), constraint.meaning.begin(), constraint.meaning.end());
    for (const std::string& table : constraint.tables) {
      around.instance[table] = cores.at(owner_of(table)).at(table);
      if (owner_of(table) == peer || !self.trusts_more.at(owner_of(table))) around.changeable.insert(table);
    }
  }
  return Repairs(around).solutions();
}

std::set<Instance> own_part(const std::set<Instance>& solutions, const std::string& peer) {
  std::set<Instance> parts;
  for (Instance solution : solutions) {
    std::erase_if(solution, [&](const auto& entry) { return owner_of(entry.first) != peer; });
    parts.insert(std::move(solution));
  }
  return parts;
}

Instance core_of(const std::set<Instance>& solutions) {
  Instance core = *solutions.begin();
  for (const Instance& solution : solutions) {
    for (auto& [table, rows] : core) {
      const Tuples& kept = solution.at(table);
      std::erase_if(rows, [&](const Tuple& row) { return !kept.contains(row); });
    }
  }
  return core;
}

}  // namespace reference
