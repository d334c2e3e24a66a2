#include "reference/matches.h"

#include <algorithm>

namespace reference {
namespace {

Cell value_of(const Term& term, const Binding& binding) {
  if (term.name.empty()) return term.constant;
  return binding.contains(term.name) ? binding.at(term.name) : Cell();
}

bool extend(const Atom& atom, const Tuple& row, const Names& relevant, Binding& binding) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    const Term& term = atom.terms[i];
    if (term.name == "_") continue;
    if (relevant.contains(term.name) && !row[i]) return false;
    if (!term.name.empty()) binding.emplace(term.name, row[i]);
    if (value_of(term, binding) != row[i]) return false;
  }
  return true;
}

}  // namespace

std::map<std::string, int> occurrences(const std::vector<Conjunction>& parts) {
  std::map<std::string, int> counts;
  for (const Conjunction& part : parts) {
    for (const Atom& atom : part.atoms) {
      for (const Term& term : atom.terms) ++counts[term.name];
    }
    for (const Test& test : part.tests) {
      if (test.op.starts_with("is")) continue;
      ++counts[test.left.name];
      ++counts[test.right.name];
    }
  }
  counts.erase("");
  counts.erase("_");
  return counts;
}

Names relevant_in(const std::vector<Conjunction>& parts) {
  Names relevant;
  for (const auto& [name, count] : occurrences(parts)) {
    if (count >= 2 && !name.ends_with('?')) relevant.insert(name);
  }
  return relevant;
}

bool holds(const Test& test, const Binding& binding) {
  if (test.condition) return test.condition(binding);
  const Cell left = value_of(test.left, binding);
  const Cell right = value_of(test.right, binding);
  if (test.op == "is null") return !left;
  if (test.op == "is not null") return left.has_value();
  if (test.op == "=") return left == right;
  if (test.op == "!=") return left != right;
  if (!left || !right) return false;
  if (left == right) return test.op.ends_with('=');
  return (left < right) == test.op.starts_with('<');
}

Tuple row_of(const Atom& atom, const Binding& binding) {
  Tuple row;
  for (const Term& term : atom.terms) row.push_back(value_of(term, binding));
  return row;
}

std::vector<Match> matches(const Conjunction& conjunction, const Instance& instance, const Names& relevant,
                           const Binding& start) {
  std::vector<Match> found{{start, {}}};
  for (const Atom& atom : conjunction.atoms) {
    std::vector<Match> longer;
    for (const Match& match : found) {
      for (const Tuple& row : instance.at(atom.table)) {
        Match next = match;
        next.rows.push_back(row);
        if (extend(atom, row, relevant, next.binding)) longer.push_back(std::move(next));
      }
    }
    found = std::move(longer);
  }
  std::erase_if(found, [&](const Match& match) {
    return !std::ranges::all_of(conjunction.tests,
                                [&](const Test& test) { return holds(test, match.binding); });
  });
  return found;
}

Tuples answers(const std::vector<Rule>& rules, const Instance& instance) {
  Tuples found;
  for (const Rule& rule : rules) {
    for (const Match& match : matches(rule.body, instance, relevant_in({rule.body}))) {
      const auto is_absent = [&](const Atom& atom) {
        // Counting the atom twice makes each of its unmarked variables one that cannot be null.
        const Conjunction alone{{atom}, {}};
        return matches(alone, instance, relevant_in({alone, alone}), match.binding).empty();
      };
      if (std::ranges::all_of(rule.negated, is_absent)) found.insert(row_of({"", rule.head}, match.binding));
    }
  }
  return found;
}

}  // namespace reference
