#include "commands/rewrite/key_tree.h"

#include <algorithm>

namespace credence::commands::rewrite {

namespace {

using planner::Conjunctive;

// Nothing unless the parent has a value for each column of the child's key.
std::optional<std::vector<std::size_t>> referring_columns(const Conjunctive::Atom& parent,
                                                          const Conjunctive::Atom& child,
                                                          const ground::Columns& key) {
  std::vector<std::size_t> columns;
  for (const std::size_t column : key) {
    const auto found = std::ranges::find(parent.variables, child.variables[column]);
    if (found == parent.variables.end()) return std::nullopt;
    columns.push_back(static_cast<std::size_t>(found - parent.variables.begin()));
  }
  return columns;
}

std::optional<KeyTree> tree_from(std::size_t root, const Conjunctive& query,
                                 std::span<const planner::KeyedTable> tables) {
  KeyTree tree{root, std::vector<std::vector<KeyTree::Link>>(query.atoms.size())};
  std::vector<std::size_t> reached{root};
  Conjunctive::Variables seen(query.atoms[root].variables.begin(), query.atoms[root].variables.end());
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (std::size_t child = 0; child < query.atoms.size(); ++child) {
      const std::optional<ground::Columns>& key = tables[child].key;
      if (!key || std::ranges::count(reached, child) > 0) continue;
      const std::vector<std::size_t>& variables = query.atoms[child].variables;
      const auto columns = referring_columns(query.atoms[reached[next]], query.atoms[child], *key);
      if (!columns) continue;
      Conjunctive::Variables own(variables.begin(), variables.end());
      for (const std::size_t column : *key) own.erase(variables[column]);
      if (std::ranges::any_of(own, [&](std::size_t variable) { return seen.contains(variable); }))
        return std::nullopt;
      seen.merge(own);
      tree.children[reached[next]].push_back({child, *columns});
      reached.push_back(child);
    }
  }
  return reached.size() == query.atoms.size() ? std::optional(tree) : std::nullopt;
}

}  // namespace

std::optional<KeyTree> as_key_tree(const Conjunctive& query, std::span<const planner::KeyedTable> tables,
                                   std::optional<std::size_t> root) {
  const auto joins_nulls = [](const algebra::Expr& each) {
    return planner::ties_columns(each) && each->op == algebra::Op::Same;
  };
  if (!query.across.empty() || std::ranges::any_of(query.conditions, joins_nulls)) return std::nullopt;
  for (std::size_t atom = 0; atom < query.atoms.size(); ++atom) {
    if (root.value_or(atom) != atom) continue;
    if (std::optional<KeyTree> tree = tree_from(atom, query, tables)) return tree;
  }
  return std::nullopt;
}

}  // namespace credence::commands::rewrite
