// The definitions of docs/semantics.md, by trying every subset of the bound. It knows nothing of groups,
// components or which rows a repair can touch.

#include "reference/repairs.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace reference {

namespace {

constexpr std::size_t kMostRows = 17;

using Fact = std::pair<std::string, Tuple>;
using Facts = std::uint32_t;  // A set of changeable rows of the bound.

Names relevant_universals(const Implication& constraint) {
  std::vector<Conjunction> whole = constraint.disjuncts;
  whole.push_back(constraint.antecedent);
  return relevant_in(whole);
}

bool is_tested(const Conjunction& disjunct, const std::string& name) {
  return std::ranges::any_of(
      disjunct.tests, [&](const Test& test) { return test.left.name == name || test.right.name == name; });
}

std::set<Cell> domain_of(const Neighborhood& context) {
  std::set<Cell> values;
  for (const std::string& table : context.named) {
    for (const Tuple& row : context.instance.at(table)) values.insert(row.begin(), row.end());
  }
  for (const Owned& constraint : context.constraints) {
    std::vector<Conjunction> parts = constraint.meaning.disjuncts;
    parts.push_back(constraint.meaning.antecedent);
    for (const Conjunction& part : parts) {
      for (const Atom& atom : part.atoms) {
        for (const Term& term : atom.terms) values.insert(term.constant);
      }
      for (const Test& test : part.tests) values.insert({test.left.constant, test.right.constant});
    }
  }
  values.erase(Cell());
  return values;
}

// The ways to give the disjunct's existential variables values. It names each `_`.
std::vector<Binding> with_values(Conjunction& disjunct, const Binding& binding,
                                 const std::set<Cell>& values) {
  std::vector<Binding> all{binding};
  std::size_t blanks = 0;
  Names bound;
  for (Atom& atom : disjunct.atoms) {
    for (Term& term : atom.terms) {
      if (term.name == "_") term.name += std::to_string(++blanks);
      if (term.name.empty() || binding.contains(term.name) || !bound.insert(term.name).second) continue;
      for (const Binding& shorter : std::exchange(all, {})) {
        for (const Cell& value : values) all.emplace_back(shorter)[term.name] = value;
      }
    }
  }
  return all;
}

// Without `values`, existential variables become null.
void add_for_match(const Owned& constraint, const Binding& binding, const std::set<Cell>* values,
                   Instance& bound) {
  const auto tests_hold = [&](const Conjunction& disjunct, const Binding& under) {
    return std::ranges::all_of(disjunct.tests, [&](const Test& test) { return holds(test, under); });
  };
  if (std::ranges::any_of(constraint.meaning.disjuncts,
                          [&](const auto& each) { return each.atoms.empty() && tests_hold(each, binding); }))
    return;
  for (Conjunction disjunct : constraint.meaning.disjuncts) {
    const bool free = std::ranges::all_of(occurrences({disjunct}), [&](const auto& entry) {
      return binding.contains(entry.first) || (entry.second == 1 && !is_tested(disjunct, entry.first));
    });
    if (!disjunct.adds_rows || (values == nullptr && !free)) continue;
    for (const Binding& each :
         values == nullptr ? std::vector{binding} : with_values(disjunct, binding, *values)) {
      for (const Atom& atom : disjunct.atoms) {
        if (constraint.may_change.contains(atom.table) && tests_hold(disjunct, each))
          bound[atom.table].insert(row_of(atom, each));
      }
    }
  }
}

bool says_less(const Fact& a, const Fact& b) {
  return a != b && a.first == b.first &&
         std::ranges::equal(a.second, b.second, [](const Cell& x, const Cell& y) { return !x || x == y; });
}

class Repairs {
 public:
  Repairs(const Neighborhood& context, const Options& options)
      : options_(&options), bound_(bound_of(context, options)) {
    for (const std::string& table : context.changeable) {
      for (const Tuple& row : bound_.at(table)) {
        if (facts_.size() == kMostRows) throw TooLarge();
        stored_ |= context.instance.at(table).contains(row) ? Facts{1} << facts_.size() : 0;
        trusted_ |= context.trusted.contains(table) ? Facts{1} << facts_.size() : 0;
        facts_.emplace_back(table, row);
        const bool has_copies = context.copies.contains(table) && context.copies.at(table).contains(row);
        copies_.push_back(has_copies ? context.copies.at(table).at(row) : 1);
      }
    }
    for (const Fact& less : facts_) {
      Facts& fuller = fuller_.emplace_back();
      for (std::size_t i = 0; i < facts_.size(); ++i)
        fuller |= options.repair != "delta" && says_less(less, facts_[i]) ? Facts{1} << i : 0;
    }
    for (const Owned& constraint : context.constraints)
      add_demands(constraint.meaning, constraint.may_change);
  }

  [[nodiscard]] std::set<Instance> solutions() const {
    std::vector<Facts> changes;
    for (Facts change = 0; change < Facts{1} << facts_.size(); ++change) {
      if (satisfies(stored_ ^ change) && (options_->transport != "all" || is_called_for(change)))
        changes.push_back(change);
    }
    keep_least(changes,
               [&](Facts change) { return static_cast<std::size_t>(std::popcount(change & trusted_)); });
    if (options_->repair == "cardinality")
      keep_least(changes, [&](Facts change) { return copies_in(change); });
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
    Facts may_change = 0;

    [[nodiscard]] bool is_met(Facts present) const {
      const auto whole = [&](Facts rows) { return (rows & ~present) == 0; };
      return !whole(match) || std::ranges::any_of(extensions, whole);
    }
  };

  static void keep_least(std::vector<Facts>& changes, const std::function<std::size_t(Facts)>& cost) {
    std::size_t least = ~std::size_t{0};
    for (const Facts change : changes) least = std::min(least, cost(change));
    std::erase_if(changes, [&](Facts change) { return cost(change) > least; });
  }

  [[nodiscard]] std::size_t copies_in(Facts change) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < facts_.size(); ++i) count += ((change >> i) & 1U) * copies_[i];
    return count;
  }

  [[nodiscard]] bool is_called_for(Facts change) const {
    for (Facts bit = 1; bit <= change; bit <<= 1U) {
      const auto calls = [&](const Demand& demand) {
        return (demand.may_change & bit) != 0 && !demand.is_met(stored_ ^ change ^ bit);
      };
      if ((change & bit) != 0 && std::ranges::none_of(demands_, calls)) return false;
    }
    return true;
  }

  [[nodiscard]] Facts facts_in(const Conjunction& conjunction, const Match& match) const {
    Facts set = 0;
    for (std::size_t i = 0; i < match.rows.size(); ++i) {
      const auto found = std::ranges::find(facts_, Fact(conjunction.atoms[i].table, match.rows[i]));
      if (found != facts_.end()) set |= Facts{1} << (found - facts_.begin());
    }
    return set;
  }

  void add_demands(const Implication& constraint, const Names& tables) {
    Facts may_change = 0;
    for (std::size_t i = 0; i < facts_.size(); ++i)
      may_change |= tables.contains(facts_[i].first) ? Facts{1} << i : 0;
    for (const Match& match : matches(constraint.antecedent, bound_, relevant_universals(constraint))) {
      Demand& demand = demands_.emplace_back(Demand{facts_in(constraint.antecedent, match), {}, may_change});
      for (const Conjunction& disjunct : constraint.disjuncts) {
        for (const Match& extension : matches(disjunct, bound_, relevant_in({disjunct}), match.binding)) {
          demand.extensions.push_back(facts_in(disjunct, extension));
        }
      }
    }
  }

  [[nodiscard]] bool satisfies(Facts present) const {
    return std::ranges::all_of(demands_, [&](const Demand& demand) { return demand.is_met(present); });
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

  const Options* options_;
  Instance bound_;
  std::vector<Fact> facts_;
  std::vector<std::size_t> copies_;
  Facts stored_ = 0;
  Facts trusted_ = 0;
  std::vector<Facts> fuller_;
  std::vector<Demand> demands_;
};

}  // namespace

Instance bound_of(const Neighborhood& context, const Options& options) {
  const std::set<Cell> values = domain_of(context);
  Instance bound = context.instance;
  for (Instance before; before != bound;) {
    before = bound;
    for (const Owned& constraint : context.constraints) {
      for (const Match& match :
           matches(constraint.meaning.antecedent, before, relevant_universals(constraint.meaning))) {
        add_for_match(constraint, match.binding, options.repair == "delta" ? &values : nullptr, bound);
      }
    }
  }
  return bound;
}

std::set<Instance> repairs_of(const Neighborhood& context, const Options& options) {
  return Repairs(context, options).solutions();
}

}  // namespace reference
