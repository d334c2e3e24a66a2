// What a peer gets from its neighbors, and when trust gives way, as docs/semantics.md and docs/options.md
// say.
#include "reference/solutions.h"

#include <algorithm>
#include <utility>

#include "reference/repairs.h"
#include "reference/start.h"

namespace reference {

namespace {

const Peer& peer_named(const System& system, const std::string& name) {
  return *std::ranges::find(system, name, &Peer::name);
}

Names changeable_by(const Peer& peer, const Names& tables) {
  Names changeable;
  std::ranges::copy_if(tables, std::inserter(changeable, changeable.end()), [&](const std::string& table) {
    const auto trust = peer.trusts_more.find(owner_of(table));
    return owner_of(table) == peer.name || (trust != peer.trusts_more.end() && !trust->second);
  });
  return changeable;
}

std::set<Instance> all_at_once(const System& system, const Peer& asked, const Options& options) {
  Neighborhood context{.instance = start_of(system, asked, options).rows};
  std::vector<const Peer*> reached{&asked};
  for (std::size_t i = 0; i < reached.size(); ++i) {
    for (const Constraint& constraint : reached[i]->constraints) {
      for (const Implication& each : constraint.meaning)
        context.constraints.push_back({each, changeable_by(*reached[i], constraint.tables)});
      for (const std::string& table : constraint.tables) {
        const Peer& owner = peer_named(system, owner_of(table));
        if (!owner.stored.contains(table)) throw TooLarge();  // It is a view.
        context.instance[table] = start_of(system, owner, options).rows.at(table);
        context.named.insert(table);
        if (std::ranges::find(reached, &owner) == reached.end()) reached.push_back(&owner);
      }
    }
  }
  for (const Peer* peer : reached) {
    context.copies.merge(start_of(system, *peer, options).copies);
    if (!peer->constraints.empty()) context.changeable.merge(changeable_by(*peer, context.named));
  }
  return repairs_of(context, options);
}

std::set<Instance> under_trust(Neighborhood context, const Options& options) {
  std::set<Instance> found = repairs_of(context, options);
  if (!found.empty() || options.trust == "hard") return found;
  std::ranges::set_difference(context.named, context.changeable,
                              std::inserter(context.trusted, context.trusted.end()));
  context.changeable = context.named;
  for (Owned& constraint : context.constraints) constraint.may_change = context.named;
  return repairs_of(context, options);
}

// Each instance with each of the neighbor's offers, on the tables that are named.
std::set<Instance> combined(const std::set<Instance>& instances, const std::set<Instance>& offers,
                            const Names& named) {
  constexpr std::size_t kMostPicks = 24;
  std::set<Instance> all;
  for (const Instance& offer : offers) {
    for (Instance instance : instances) {
      std::ranges::copy_if(offer, std::inserter(instance, instance.end()),
                           [&](const auto& entry) { return named.contains(entry.first); });
      all.insert(std::move(instance));
    }
  }
  if (all.size() > kMostPicks) throw TooLarge();
  return all;
}

}  // namespace

std::set<Instance> neighborhood_solutions(const System& system, const std::string& peer,
                                          const Options& options) {
  const Peer& self = peer_named(system, peer);
  if (options.transport == "all") return all_at_once(system, self, options);
  std::map<std::string, std::set<Instance>> offers;
  for (const auto& [neighbor, more] : self.trusts_more) {
    const std::set<Instance> solutions =
        own_part(neighborhood_solutions(system, neighbor, options), neighbor);
    if (!solutions.empty())
      offers[neighbor] = options.transport == "cores"
                             ? std::set{offer_of(peer_named(system, neighbor), solutions)}
                             : solutions;
  }

  const Start start = start_of(system, self, options);
  Neighborhood context{.copies = start.copies};
  for (const Constraint& constraint : self.constraints) {
    if (!std::ranges::all_of(constraint.tables, [&](const auto& table) {
          return owner_of(table) == peer || offers.contains(owner_of(table));
        }))
      continue;
    for (const Implication& each : constraint.meaning)
      context.constraints.push_back({each, changeable_by(self, constraint.tables)});
    context.named.insert(constraint.tables.begin(), constraint.tables.end());
  }
  context.changeable = changeable_by(self, context.named);

  std::set<Instance> instances{start.rows};
  for (const auto& [neighbor, offered] : offers) instances = combined(instances, offered, context.named);
  std::set<Instance> found;
  for (const Instance& instance : instances) {
    // A view passes only with cores.
    if (!std::ranges::all_of(context.named,
                             [&](const std::string& table) { return instance.contains(table); }))
      throw TooLarge();
    context.instance = instance;
    found.merge(under_trust(context, options));
  }
  return found;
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
