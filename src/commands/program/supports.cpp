#include "commands/program/supports.h"

#include "commands/program/repair_rules.h"

namespace credence::commands::program {
namespace {

// The insertions into a table, or the deletions from it.
using Changes = std::pair<catalog::TableId, bool>;
using Supports = std::map<Changes, std::set<Changes>>;

bool leads_to(const Supports& supports, Changes from, Changes to) {
  std::set<Changes> seen;
  for (std::vector open{from}; !open.empty();) {
    const auto next = supports.find(open.back());
    open.pop_back();
    if (next != supports.end())
      std::ranges::copy_if(next->second, std::back_inserter(open),
                           [&](const Changes& each) { return seen.insert(each).second; });
  }
  return seen.contains(to);
}

// The changes that the rules of one implication can have in their heads. The opposite of each is in their
// bodies.
std::vector<Changes> heads_of(const ground::Workspace& workspace, catalog::ConstraintId id,
                              const catalog::Implication& implication) {
  std::vector<Changes> heads;
  for (const catalog::Atom& atom : implication.antecedent.atoms) heads.emplace_back(atom.table, false);
  for (const catalog::Conjunction& disjunct : implication.disjuncts) {
    for (const catalog::Atom& atom : disjunct.atoms) heads.emplace_back(atom.table, true);
  }
  std::erase_if(heads, [&](const Changes& each) {
    return !workspace.tables.at(each.first).changeable ||
           (each.second && !may_change(workspace, id, each.first));
  });
  return heads;
}

bool chooses(const ground::Workspace& workspace, const catalog::Implication& implication) {
  return workspace.repair == RepairKind::Delta && implication.variables.size() > implication.universals;
}

// No model both inserts and deletes one row, so an atom's own opposite is no support for it. A choice is
// shared by the rows that have one frontier, and there it is.
Supports supports_of(const ground::Workspace& workspace) {
  Supports supports;
  for (const auto& [id, implication] : workspace.implications) {
    const std::vector<Changes> heads = heads_of(workspace, id, *implication);
    for (const Changes& cause : heads) {
      for (const Changes& effect : heads) {
        if (&cause != &effect || chooses(workspace, *implication))
          supports[{cause.first, !cause.second}].insert(effect);
      }
    }
  }
  return supports;
}

}  // namespace

bool is_head_cycle_free(const ground::Workspace& workspace) {
  const Supports supports = supports_of(workspace);
  return std::ranges::none_of(workspace.implications, [&](const auto& each) {
    const std::vector<Changes> heads = heads_of(workspace, each.first, *each.second);
    return std::ranges::any_of(heads, [&](const Changes& a) {
      return std::ranges::any_of(heads, [&](const Changes& b) {
        return &a != &b && leads_to(supports, a, b) && leads_to(supports, b, a);
      });
    });
  });
}

bool may_push_out_witness(const ground::Workspace& workspace) {
  std::set<catalog::TableId> with_witnesses;
  for (const auto& [id, implication] : workspace.implications) {
    for (const auto& [table, inserts] : heads_of(workspace, id, *implication)) {
      if (inserts && chooses(workspace, *implication)) with_witnesses.insert(table);
    }
  }
  const Supports supports = supports_of(workspace);
  return std::ranges::any_of(with_witnesses, [&](catalog::TableId gaining) {
    return std::ranges::any_of(with_witnesses, [&](catalog::TableId losing) {
      return leads_to(supports, {gaining, true}, {losing, false});
    });
  });
}

}  // namespace credence::commands::program
