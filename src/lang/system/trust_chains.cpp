#include "lang/system/trust_chains.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

namespace credence::lang {
namespace {

using catalog::PeerId;
using catalog::Trust;
using Chain = std::vector<PeerId>;

class ChainSearch {
 public:
  ChainSearch(const catalog::System& system, PeerId goal, const base::Span& place)
      : system_(&system), goal_(goal), place_(&place) {}

  // The shortest way on from the chain's end. Empty if there is none.
  Chain completed(Chain chain, bool only_same) {
    std::map<PeerId, PeerId> reached_from;
    for (const PeerId each : chain) reached_from[each] = each;
    for (std::deque open{chain.back()}; !open.empty() && !reached_from.contains(goal_); open.pop_front()) {
      for (const auto& [next, level] : links_of(open.front())) {
        if ((!only_same || level == Trust::Same) && reached_from.emplace(next, open.front()).second)
          open.push_back(next);
      }
    }
    if (!reached_from.contains(goal_)) return {};
    Chain rest;
    for (PeerId at = goal_; at != chain.back(); at = reached_from.at(at)) rest.push_back(at);
    chain.insert(chain.end(), rest.rbegin(), rest.rend());
    return chain;
  }

  // One that goes on from this chain of `same` links, and has a `more` link. Since no peer may come twice,
  // the ways to that link must be tried one by one.
  Chain with_more(const Chain& start) {
    if (start.back() == goal_ || !may_meet_more(start)) return {};
    for (const auto& [next, level] : links_of(start.back())) {
      if (std::ranges::count(start, next) > 0) continue;
      Chain longer = start;
      longer.push_back(next);
      if (Chain found = level == Trust::More ? completed(longer, false) : with_more(longer); !found.empty())
        return found;
    }
    return {};
  }

 private:
  std::vector<std::pair<PeerId, Trust>> links_of(PeerId peer) {
    constexpr std::size_t kMostSteps = 5'000'000;
    if (++steps_ > kMostSteps)
      place_->fail("there are too many chains of trust to compare", "state the trust for this neighbor",
                   ErrorKind::Limit);
    const catalog::Peer& own = system_->peers[peer];
    std::vector<std::pair<PeerId, Trust>> links(own.trust.begin(), own.trust.end());
    std::erase_if(links, [&](const auto& link) { return own.trust_chains.contains(link.first); });
    return links;
  }

  // Whether some `more` link lies ahead of the chain, and has the goal ahead of it.
  bool may_meet_more(const Chain& start) {
    std::set<std::pair<PeerId, bool>> seen;
    for (std::vector open{std::pair(start.back(), false)}; !open.empty();) {
      const auto [peer, has_more] = open.back();
      open.pop_back();
      for (const auto& [next, level] : peer == goal_ ? decltype(links_of(peer))() : links_of(peer)) {
        const std::pair state(next, has_more || level == Trust::More);
        if (std::ranges::count(start, next) == 0 && seen.insert(state).second) open.push_back(state);
      }
    }
    return seen.contains({goal_, true});
  }

  const catalog::System* system_;
  PeerId goal_;
  const base::Span* place_;
  std::size_t steps_ = 0;
};

std::string text_of(const catalog::System& system, const Chain& chain) {
  std::vector<std::string> links;
  for (std::size_t i = 1; i < chain.size(); ++i) {
    const catalog::Peer& from = system.peers[chain[i - 1]];
    links.push_back(fmt::format("{} trusts {} {}", from.name, system.peers[chain[i]].name,
                                from.trust.at(chain[i]) == Trust::More ? "more" : "same"));
  }
  return fmt::format("{}", fmt::join(links, ", "));
}

}  // namespace

void infer_trust(catalog::System& system, PeerId peer, PeerId neighbor, const base::Span& place) {
  ChainSearch search(system, neighbor, place);
  const Chain same = search.completed({peer}, true);
  const Chain more = same.empty() ? search.completed({peer}, false) : search.with_more({peer});
  catalog::Peer& own = system.peers[peer];
  const std::string& name = system.peers[neighbor].name;
  const std::string hint = fmt::format("add trust {0} more; or trust {0} same; to peer {1}", name, own.name);
  if (same.empty() && more.empty())
    place.fail(fmt::format("no chain of trust leads from peer '{}' to its neighbor '{}'", own.name, name),
               hint);
  if (!same.empty() && !more.empty()) {
    place.fail(fmt::format("two chains of trust disagree on '{}': ({}) implies same, and ({}) implies more",
                           name, text_of(system, same), text_of(system, more)),
               hint);
  }
  own.trust[neighbor] = same.empty() ? Trust::More : Trust::Same;
  own.trust_chains[neighbor] = same.empty() ? more : same;
}

}  // namespace credence::lang
