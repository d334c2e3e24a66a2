#include "commands/decide/consequences.h"

#include <fmt/format.h>

#include "base/names.h"
#include "commands/explain/conflict.h"
#include "commands/explain/reasons.h"
#include "repair/sat/decider.h"
#include "start/history.h"

namespace credence::commands {
namespace {

std::string in_words(const Fact& row) {
  std::vector<std::string> values;
  for (const Value& value : row.values) values.push_back(to_constant(value));
  return fmt::format("{}.{}({})", row.peer, row.table, fmt::join(values, ", "));
}

// What a solution that has the row, or lacks it, does with it. There must be one.
Account account_where(mesh::Mesh& mesh, catalog::PeerId peer, const FoundConflict::Row& row, bool present) {
  FullBound bound(mesh);
  SolutionView view =
      SolutionView::where(mesh, peer, literal_for(mesh, peer, row.table, row.values), present);
  return ReasonFinder(mesh, bound).account(view, row.table, row.values);
}

std::string cause_in(const Account& account) {
  if (!account.rulings.empty()) return "under " + account.rulings.front().constraint.text;
  std::vector<std::string> others;
  for (const Account& other : account.because) others.push_back(in_words(other.row));
  return fmt::format("under {}{}", account.constraint ? account.constraint->text : "another constraint",
                     others.empty() ? "" : ", because of " + base::listed(others));
}

// What the solutions do with some rows, found for all of a table together.
class Outcomes {
 public:
  Outcomes(mesh::Mesh& mesh, catalog::PeerId peer, std::span<const FoundConflict::Row* const> rows) {
    std::map<catalog::TableId, std::vector<const FoundConflict::Row*>> by_table;
    for (const FoundConflict::Row* row : rows) by_table[row->table].push_back(row);
    for (const auto& [table, own] : by_table) add(mesh, peer, table, own);
  }

  // It is true for a row that is mended, which stays in another form.
  [[nodiscard]] repair::Literal of(const FoundConflict::Row& row) const {
    return literals_.contains(&row) ? literals_.at(&row) : repair::kFalse;
  }

 private:
  void add(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table,
           std::span<const FoundConflict::Row* const> rows) {
    std::vector<Tuple> values;
    for (const FoundConflict::Row* row : rows) values.push_back(row->values);
    const answer::Context context = mesh.repairs.prepare(peer, {table});
    repair::Circuit circuit(context.space->circuit());
    repair::Decider decider(*context.space, circuit);
    for (const auto& [number, literal] : context.tables->at(table).held().literals_of(
             mesh.engine(), mesh.stored.upload_numbered(table, values)))
      literals_[rows[number]] = decider.settled(literal);
    if (mesh.system().tables[table].peer != peer || !mesh.system().is_judged(table)) return;
    const start::History history(mesh.starting.judged(table));
    for (auto row = rows.begin(); const std::optional<start::Row> found : history.find_all(values)) {
      if (found && history.fate(*found) == start::History::Fate::Mended && of(**row) == repair::kFalse)
        literals_[*row] = repair::kTrue;
      ++row;
    }
  }

  std::map<const FoundConflict::Row*, repair::Literal> literals_;
};

void check_consistency(mesh::Mesh& mesh, catalog::PeerId peer) {
  const std::optional<Conflict> conflict = find_conflict(mesh, peer);
  if (!conflict) return;
  std::vector<std::string> parts;
  for (const Citation& each : conflict->constraints) parts.push_back(each.text);
  for (const Fact& row : conflict->rows) parts.push_back("the trusted row " + in_words(row));
  throw refusal_as_inconsistent(mesh.system().peers[peer],
                                "these could then not hold together: " + base::listed(parts));
}

Error refusal_of_return(mesh::Mesh& mesh, catalog::PeerId peer, const FoundConflict::Row& row) {
  const Account back = account_where(mesh, peer, row, true);
  const std::string reason = fmt::format("{} would come back {}", in_words(back.row), cause_in(back));
  return back.standing == Standing::Certain
             ? refusal_as_inconsistent(mesh.system().peers[peer], reason)
             : Error(ErrorKind::Invalid, "this decision is refused, since " + reason,
                     "decide that conflict first");
}

Error refusal_of_loss(mesh::Mesh& mesh, catalog::PeerId peer, const FoundConflict::Row& row) {
  const Account lost = account_where(mesh, peer, row, false);
  return refusal_as_inconsistent(mesh.system().peers[peer], fmt::format("{} would still be lost {}",
                                                                        in_words(lost.row), cause_in(lost)));
}

// The rows that the decisions keep, and those that they drop and an insertion could bring back.
std::vector<const FoundConflict::Row*> rows_at_stake(mesh::Mesh& mesh, catalog::PeerId peer,
                                                     std::span<const DraftDecision> drafts) {
  std::vector<const FoundConflict::Row*> rows;
  std::map<catalog::TableId, bool> may_gain;
  for (const DraftDecision& draft : drafts) {
    if (draft.kept) rows.push_back(&*draft.kept);
    for (const FoundConflict::Row& row : draft.dropped) {
      if (!may_gain.contains(row.table)) may_gain[row.table] = may_gain_rows(mesh, peer, row.table);
      if (!draft.decision.picks_values && may_gain[row.table]) rows.push_back(&row);
    }
  }
  return rows;
}

}  // namespace

Error refusal_as_inconsistent(const catalog::Peer& peer, const std::string& reason) {
  return {ErrorKind::Inconsistent,
          fmt::format("this decision is refused, since peer '{}' has no solution that follows it", peer.name),
          reason};
}

Error refusal_of_made_rival(mesh::Mesh& mesh, catalog::PeerId peer, const FoundConflict::Row& row,
                            std::size_t number, bool is_dropped) {
  const std::string origin =
      fmt::format("rival {} is not stored, but made {}", number,
                  cause_in(account_where(mesh, peer, row, row.fate != Rival::Fate::Deleted)));
  if (is_dropped && row.fate == Rival::Fate::Certain)
    return refusal_as_inconsistent(mesh.system().peers[peer], origin);
  return {ErrorKind::Invalid, origin,
          "only a conflict among stored rows can be decided; decide the one that it comes from"};
}

Consequences consequences_of(mesh::Mesh& mesh, catalog::PeerId peer, std::span<const DraftDecision> drafts) {
  mesh::Decisions& decisions = mesh.starting.decisions(peer);
  const std::span<const Decision> made = std::span(decisions.all()).last(drafts.size());
  std::set<catalog::TableId> tables;
  for (const Decision& each : made)
    tables.insert(decisions.tables_of(each).begin(), decisions.tables_of(each).end());
  mesh.repairs.plan_tables(peer, tables);
  for (const Decision& each : made) {
    if (const mesh::Decisions::Status& status = decisions.status(each); !status.acts())
      throw Error(
          ErrorKind::Invalid,
          "this decision could not act, since " + (status.is_spent ? "its rows are gone" : status.stale),
          "only a conflict among stored rows can be decided");
  }
  check_consistency(mesh, peer);
  const Outcomes outcomes(mesh, peer, rows_at_stake(mesh, peer, drafts));
  Consequences found;
  for (std::size_t i = 0; i < drafts.size(); ++i) {
    const DraftDecision& draft = drafts[i];
    const auto back = std::ranges::find_if(
        draft.dropped, [&](const FoundConflict::Row& row) { return outcomes.of(row) != repair::kFalse; });
    const repair::Literal kept = draft.kept ? outcomes.of(*draft.kept) : repair::kTrue;
    if (back == draft.dropped.end() && kept != repair::kFalse) {
      found.still_disputed += kept == repair::kTrue ? 0 : 1;
      continue;
    }
    found.refused.push_back(i);
    if (found.first_refusal) continue;
    if (back != draft.dropped.end()) {
      found.first_refusal = refusal_of_return(mesh, peer, *back);
    } else if (draft.kept) {
      found.first_refusal = refusal_of_loss(mesh, peer, *draft.kept);
    }
  }
  return found;
}

}  // namespace credence::commands
