#include "planner/attack_graph.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace credence::planner {
namespace {

using Variables = Conjunctive::Variables;
using Atoms = std::vector<std::size_t>;

class AttackGraph {
 public:
  AttackGraph(const Conjunctive& query, std::span<const KeyedTable> tables)
      : query_(&query), tables_(tables) {}

  // A step for each part of `atoms` that variables outside `known` hold together.
  [[nodiscard]] std::optional<std::vector<JoinStep>> order(Atoms atoms, const Variables& known) const {
    std::vector<JoinStep> steps;
    while (!atoms.empty()) {
      const Atoms linked = reached_from(atoms.front(), atoms, known);
      std::erase_if(atoms, [&](std::size_t atom) { return std::ranges::count(linked, atom) > 0; });
      std::optional<JoinStep> step = order_linked(linked, known);
      if (!step) return std::nullopt;
      steps.push_back(std::move(*step));
    }
    return steps;
  }

  [[nodiscard]] bool has_one_row_for(const JoinStep& step, const Variables& variables) const {
    return step.is_one_pass && key_decides_row(step.atom) &&
           std::ranges::includes(variables, key_of(step.atom));
  }

 private:
  [[nodiscard]] Variables variables_of(std::size_t atom) const {
    return {query_->atoms[atom].variables.begin(), query_->atoms[atom].variables.end()};
  }

  [[nodiscard]] Variables key_of(std::size_t atom) const {
    const std::optional<ground::Columns>& columns = tables_[atom].key;
    if (!columns) return variables_of(atom);
    Variables key;
    for (const std::size_t column : *columns) key.insert(query_->atoms[atom].variables[column]);
    return key;
  }

  // Rows with null in the key are no rivals.
  [[nodiscard]] bool key_decides_row(std::size_t atom) const {
    const auto is_filled = [&](std::size_t column) {
      return tables_[atom].not_null.contains(column) ||
             query_->filled.contains(query_->atoms[atom].variables[column]);
    };
    const std::optional<ground::Columns>& key = tables_[atom].key;
    return key && std::ranges::all_of(*key, is_filled);
  }

  // The atoms to which a chain of variables outside `cut` leads, the first included.
  [[nodiscard]] Atoms reached_from(std::size_t first, const Atoms& atoms, const Variables& cut) const {
    Atoms reached{first};
    for (std::size_t i = 0; i < reached.size(); ++i) {
      const Variables own = variables_of(reached[i]);
      const auto links = [&](std::size_t variable) {
        return own.contains(variable) && !cut.contains(variable);
      };
      for (const std::size_t atom : atoms) {
        if (std::ranges::count(reached, atom) == 0 &&
            std::ranges::any_of(query_->atoms[atom].variables, links))
          reached.push_back(atom);
      }
    }
    return reached;
  }

  // Those that a chain of variables reaches which the attacker's key does not determine.
  [[nodiscard]] Atoms attacked_by(std::size_t attacker, const Atoms& atoms, Variables determined) const {
    determined.merge(key_of(attacker));
    determined.insert(query_->fixed.begin(), query_->fixed.end());
    for (std::size_t round = 0; round < atoms.size(); ++round) {
      for (const std::size_t atom : atoms) {
        if (atom != attacker && key_decides_row(atom) && std::ranges::includes(determined, key_of(atom)))
          determined.merge(variables_of(atom));
      }
    }
    Atoms attacked = reached_from(attacker, atoms, determined);
    std::erase(attacked, attacker);
    return attacked;
  }

  // Columns of unlike types could be rounded when they are compared, so that a row would meet two keys.
  [[nodiscard]] bool joins_like_types() const {
    std::map<std::size_t, Type> types;
    for (std::size_t atom = 0; atom < tables_.size(); ++atom) {
      for (std::size_t i = 0; i < tables_[atom].types.size(); ++i) {
        if (types.try_emplace(query_->atoms[atom].variables[i], tables_[atom].types[i]).first->second !=
            tables_[atom].types[i])
          return false;
      }
    }
    return true;
  }

  [[nodiscard]] std::optional<JoinStep> order_linked(Atoms atoms, Variables known) const {
    Atoms unattacked = atoms;
    for (const std::size_t attacker : atoms) {
      for (const std::size_t target : attacked_by(attacker, atoms, known)) std::erase(unattacked, target);
    }
    if (unattacked.empty()) return std::nullopt;
    // Any of them will do. One whose key another atom has is better placed below that atom.
    const auto is_referenced = [&](std::size_t atom) {
      return tables_[atom].key && std::ranges::any_of(atoms, [&](std::size_t other) {
               return other != atom && std::ranges::includes(variables_of(other), key_of(atom));
             });
    };
    JoinStep step{.atom = std::ranges::min(unattacked, {}, is_referenced)};
    for (const std::size_t atom : atoms) {
      std::ranges::set_intersection(variables_of(atom), known, std::inserter(step.given, step.given.end()));
    }
    const Variables own = variables_of(step.atom);
    known.insert(own.begin(), own.end());
    std::erase(atoms, step.atom);
    std::optional<std::vector<JoinStep>> children = order(std::move(atoms), known);
    if (!children) return std::nullopt;
    step.children = std::move(*children);
    step.is_one_pass =
        joins_like_types() &&
        (!tables_[step.atom].key || std::ranges::all_of(step.children, [&](const JoinStep& child) {
          return std::ranges::includes(own, child.given) || has_one_row_for(child, own);
        }));
    return step;
  }

  const Conjunctive* query_;
  std::span<const KeyedTable> tables_;
};

}  // namespace

std::optional<std::vector<JoinStep>> order_key_joins(const Conjunctive& query,
                                                     std::span<const KeyedTable> tables) {
  Atoms all(tables.size());
  std::iota(all.begin(), all.end(), 0);
  return AttackGraph(query, tables).order(std::move(all), query.shown);
}

bool has_one_row_for(const JoinStep& step, const Variables& variables, const Conjunctive& query,
                     std::span<const KeyedTable> tables) {
  return AttackGraph(query, tables).has_one_row_for(step, variables);
}

}  // namespace credence::planner
