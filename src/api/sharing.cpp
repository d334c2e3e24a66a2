#include "api/sharing.h"

#include <algorithm>

namespace credence::api {

bool Sharing::sees(catalog::TableId table) const {
  return system_->is_shared(table) && (system_->tables[table].peer == peer_ || !system_->peers[peer_].shared);
}

const catalog::Peer* Sharing::local_peer(const std::string& name) const {
  const auto found = std::ranges::find(system_->peers, name, &catalog::Peer::name);
  return found == system_->peers.end() || found->remote ? nullptr : &*found;
}

// A remote peer has hidden what it does not share.
bool Sharing::sees(const std::string& peer, const std::string& table) const {
  if (local_peer(peer) == nullptr) return !system_->peers[peer_].shared;
  const std::vector<catalog::TableId> tables =
      system_->tables_and_views(static_cast<catalog::PeerId>(local_peer(peer) - system_->peers.data()));
  return std::ranges::any_of(
      tables, [&](catalog::TableId id) { return system_->tables[id].name == table && sees(id); });
}

bool Sharing::sees(const Citation& citation) const {
  const catalog::Peer* owner = local_peer(citation.peer);
  if (system_->peers[peer_].shared && owner != &system_->peers[peer_]) return false;
  return owner == nullptr || std::ranges::all_of(owner->constraints, [&](catalog::ConstraintId id) {
           const catalog::Constraint& constraint = system_->constraints[id];
           return constraint.text() != citation.text ||
                  std::ranges::all_of(constraint.tables(),
                                      [&](catalog::TableId table) { return sees(table); });
         });
}

// One whose constraint is gone could be about any table.
bool Sharing::sees(const Decision& decision, const std::string& peer) const {
  const catalog::Peer* owner = local_peer(peer);
  if (owner == nullptr) return !system_->peers[peer_].shared;
  return !system_->restricts() || std::ranges::any_of(owner->constraints, [&](catalog::ConstraintId id) {
    const catalog::Constraint& constraint = system_->constraints[id];
    return constraint.is_called(decision.constraint) &&
           std::ranges::all_of(constraint.tables(), [&](catalog::TableId table) { return sees(table); });
  });
}

void Sharing::redact(std::vector<Decision>& decisions) const {
  std::erase_if(decisions, [&](const Decision& each) { return !sees(each, system_->peers[peer_].name); });
}

void Sharing::redact(mesh::RemoteAccount& told) const {
  std::vector<Account> accounts;
  if (told.account) accounts.push_back(std::move(*told.account));
  redact(accounts);
  told.account = accounts.empty() ? std::nullopt : std::optional(std::move(accounts.front()));
  if (system_->peers[peer_].shared) told.stops.clear();
}

std::function<bool(catalog::TableId)> sight_of(const catalog::System& system, catalog::PeerId peer,
                                               const Call& call) {
  return [sharing = Sharing(system, peer), sees_all = !call.shared_only](catalog::TableId table) {
    return sees_all || sharing.sees(table);
  };
}

commands::ConflictTables conflicts_in(mesh::Mesh& mesh, catalog::PeerId peer, const Call& call) {
  return {mesh, peer, sight_of(mesh.system(), peer, call)};
}

catalog::System Sharing::narrowed() const {
  catalog::System seen{.peers = system_->peers, .tables = system_->tables};
  for (catalog::Peer& peer : seen.peers) {
    for (std::vector<catalog::TableId>* list : {&peer.tables, &peer.views})
      std::erase_if(*list, [&](catalog::TableId table) { return !sees(table); });
  }
  return seen;
}

// Sources, groups and reasons all tell of the system file, so where anything is hidden only the methods are
// left.
void Sharing::redact(Plan& plan) const {
  if (system_->restricts())
    plan = {.peer = plan.peer, .engine = plan.engine, .query = {plan.query.name, {}, {}}};
}

void Sharing::redact(Report& report) const {
  std::erase_if(report.tables, [&](const TableReport& table) { return !sees(report.peer, table.name); });
  std::erase_if(report.constraints, [&](const ConstraintReport& each) { return !sees(each.constraint); });
  redact(report.stale_decisions);
  std::erase_if(report.matches, [&](const MatchReport& each) { return !sees(report.peer, each.table); });
}

// A row that is neither stored nor in any solution is made of other tables' values, which no query would
// show.
bool Sharing::tells_of_hidden(const Account& account) const {
  return account.standing == Standing::Impossible && account.row.source.empty() && account.rulings.empty() &&
         account.outcome != Account::Outcome::Dropped && system_->restricts();
}

// The rows of a reason are in the tables of its constraint, and those of a ruling in the row's own table.
void Sharing::redact(std::vector<Account>& accounts) const {
  std::erase_if(accounts, [&](const Account& each) { return tells_of_hidden(each); });
  for (Account& account : accounts) {
    if (account.decision && !sees(*account.decision, account.decided_by)) {
      account.decision.reset();
      account.withheld = true;
    }
    if (account.constraint && !sees(*account.constraint)) {
      account.withheld = true;
      account.constraint.reset();
      account.because.clear();
      account.missing.reset();
      account.row.involved.clear();
    }
    redact(account.because);
  }
}

void Sharing::redact(Explanation& explanation) const {
  // A shared view can read tables that are not shared.
  const auto is_hidden = [&](const Account& each) {
    return !sees(each.row.peer, each.row.table) && each.row.peer == system_->peers[peer_].name;
  };
  const auto reads_hidden = [&](const Derivation& each) {
    return std::ranges::any_of(each.rows, is_hidden) || std::ranges::any_of(each.absent, is_hidden);
  };
  const auto shows_hidden = [&](const RangeAccount& range) {
    return std::ranges::any_of(
        std::array{&range.least.with, &range.least.without, &range.greatest.with, &range.greatest.without},
        [&](const std::vector<Fact>* rows) {
          return std::ranges::any_of(*rows, [&](const Fact& row) { return !sees(row.peer, row.table); });
        });
  };
  std::erase_if(explanation.ranges, shows_hidden);
  if (std::ranges::any_of(explanation.derivations, reads_hidden) ||
      std::ranges::any_of(explanation.loss, is_hidden))
    explanation = {explanation.verdict, explanation.columns, explanation.answer, false};
  std::erase_if(explanation.derivations, [&](const Derivation& derivation) {
    return std::ranges::any_of(derivation.rows, [&](const Account& each) { return tells_of_hidden(each); });
  });
  if (system_->peers[peer_].shared) explanation.stops.clear();
  redact(explanation.loss);
  for (Derivation& derivation : explanation.derivations) {
    redact(derivation.rows);
    redact(derivation.absent);
  }
}

void Sharing::redact(Conflict& conflict) const {
  std::erase_if(conflict.rows, [&](const Fact& row) { return !sees(row.peer, row.table); });
  std::erase_if(conflict.constraints, [&](const Citation& each) { return !sees(each); });
}

}  // namespace credence::api
