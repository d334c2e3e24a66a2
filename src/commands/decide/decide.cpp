#include "commands/decide/decide.h"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include "base/names.h"
#include "base/unicode.h"
#include "commands/conflicts/naming.h"
#include "commands/explain/conflict.h"
#include "commands/explain/reasons.h"
#include "io/decisions/format.h"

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

Standing standing_in(mesh::Mesh& mesh, catalog::PeerId peer, const FoundConflict::Row& row) {
  const repair::Literal literal = literal_for(mesh, peer, row.table, row.values);
  repair::Space& space = *mesh.repairs.prepare(peer, {}).space;
  return standing_of(space, space.circuit(), literal);
}

std::string cause_in(const Account& account) {
  if (!account.rulings.empty()) return "under " + account.rulings.front().constraint.text;
  std::vector<std::string> others;
  for (const Account& other : account.because) others.push_back(in_words(other.row));
  return fmt::format("under {}{}", account.constraint ? account.constraint->text : "another constraint",
                     others.empty() ? "" : ", because of " + base::listed(others));
}

[[noreturn]] void refuse_as_inconsistent(const catalog::Peer& peer, const std::string& reason) {
  throw Error(
      ErrorKind::Inconsistent,
      fmt::format("this decision is refused, since peer '{}' has no solution that follows it", peer.name),
      reason);
}

// A decision can take away only what a source or a neighbor has given, and can only record that.
void check_rival(mesh::Mesh& mesh, catalog::PeerId peer, const FoundConflict::Row& row, std::size_t number,
                 bool is_dropped, bool is_given) {
  const catalog::System& system = mesh.system();
  if (is_dropped && !system.is_changeable(peer, row.table)) {
    refuse_as_inconsistent(system.peers[peer],
                           fmt::format("it would drop rival {}, and the rows of {} are trusted more", number,
                                       system.qualified_name(row.table)));
  }
  if (is_given) return;
  const std::string origin =
      fmt::format("rival {} is not stored, but made {}", number,
                  cause_in(account_where(mesh, peer, row, row.fate != Rival::Fate::Deleted)));
  if (is_dropped && row.fate == Rival::Fate::Certain) refuse_as_inconsistent(system.peers[peer], origin);
  throw Error(ErrorKind::Invalid, origin,
              "only a conflict among stored rows can be decided; decide the one that it comes from");
}

std::vector<bool> given_rivals(mesh::Mesh& mesh, catalog::PeerId peer, const FoundConflict& conflict) {
  std::map<catalog::TableId, std::vector<Tuple>> rows;
  for (const FoundConflict::Row& row : conflict.rivals) rows[row.table].push_back(row.values);
  std::map<catalog::TableId, std::vector<bool>> found;
  for (const auto& [table, own] : rows) {
    mesh.repairs.prepare(peer, {table});
    found[table] = mesh.starting.decisions(peer).are_given(table, own);
  }
  std::map<catalog::TableId, std::size_t> next;
  std::vector<bool> is_given;
  for (const FoundConflict::Row& row : conflict.rivals)
    is_given.push_back(found[row.table][next[row.table]++]);
  return is_given;
}

void check_against_earlier(mesh::Decisions& earlier, catalog::ConstraintId constraint,
                           const DraftDecision& draft) {
  const auto refuse = [](const Decision& other, const char* what) {
    throw Error(ErrorKind::Usage, fmt::format("decision {} {}", other.id, what), "undo that one first");
  };
  // A row can have the right value under one merge and the wrong one under another.
  const auto ruling = [&](const FoundConflict::Row& row, bool keeps) -> const Decision* {
    const mesh::Decisions::Ruled& ruled = earlier.ruled(row.table);
    const std::string key = mesh::row_key(row.values);
    if (!keeps && ruled.dropped.contains(key)) return ruled.dropped.at(key);
    const auto among = [&](const std::map<std::string, const Decision*>& rows) {
      return rows.contains(key) ? rows.at(key) : nullptr;
    };
    if (!keeps) return ruled.outvoted.contains(constraint) ? among(ruled.outvoted.at(constraint)) : nullptr;
    const Decision* keeper = among(ruled.kept);
    return keeper != nullptr && draft.decision.picks_values && keeper->constraint != draft.decision.constraint
               ? nullptr
               : keeper;
  };
  if (const Decision* other = draft.kept ? ruling(*draft.kept, false) : nullptr)
    refuse(*other, "drops that row");
  for (const FoundConflict::Row& row : draft.dropped) {
    if (const Decision* other = ruling(row, true)) refuse(*other, "keeps a row that this one would drop");
  }
  if (std::ranges::all_of(draft.dropped,
                          [&](const FoundConflict::Row& row) { return ruling(row, false) != nullptr; }))
    refuse(*ruling(draft.dropped.front(), false), "has done that already");
}

}  // namespace

DraftDecision draft_decision(mesh::Mesh& mesh, const FoundConflict& conflict, const Choice& choice) {
  const catalog::PeerId peer = mesh.system().constraints[conflict.constraint].peer;
  if (choice.rival < 1 || choice.rival > conflict.rivals.size()) {
    throw Error(ErrorKind::Usage, fmt::format("conflict {} has no rival {}", choice.conflict, choice.rival),
                fmt::format("it has {}, counted from 1", conflict.rivals.size()));
  }
  if (base::find_invalid_utf8(choice.author + " " + choice.note) != std::string_view::npos)
    throw Error(ErrorKind::Usage, "the author and the note must be UTF-8 text");
  DraftDecision draft{{.conflict = choice.conflict,
                       .constraint = mesh.system().constraints[conflict.constraint].identity,
                       .time = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))),
                       .author = choice.author,
                       .note = choice.note}};
  const std::vector<bool> is_given = given_rivals(mesh, peer, conflict);
  const bool keeps = choice.action == Choice::Action::Keep;
  for (std::size_t i = 0; i < conflict.rivals.size(); ++i) {
    const FoundConflict::Row& row = conflict.rivals[i];
    const bool is_dropped = keeps ? disagree(conflict, choice.rival - 1, i) : i + 1 == choice.rival;
    check_rival(mesh, peer, row, i + 1, is_dropped, is_given[i]);
    Fact fact = unplaced_fact(mesh, row.table, row.values);
    if (is_dropped) {
      draft.dropped.push_back(row);
      draft.decision.dropped.push_back(std::move(fact));
    } else if (i + 1 == choice.rival) {
      draft.kept = row;
      draft.decision.kept = std::move(fact);
    } else {
      draft.decision.others.push_back(std::move(fact));
    }
  }
  if (draft.dropped.empty()) {
    throw Error(ErrorKind::Usage, "no rival disagrees with that row, so keeping it would change nothing",
                "a decision can only take rows away; drop it, or mend the source");
  }
  mesh::Decisions& earlier = mesh.starting.decisions(peer);
  draft.decision.picks_values = conflict.rivals.size() > 1 &&
                                mesh.system().constraints[conflict.constraint].decides &&
                                mesh.schema.rule(conflict.constraint).merges;
  check_against_earlier(earlier, conflict.constraint, draft);
  draft.decision.id =
      digest_of(fmt::format("{} {} {}", choice.conflict, keeps ? "keep" : "drop", choice.rival))
          .substr(0, 12);
  return draft;
}

std::optional<std::string> check_decision(mesh::Mesh& mesh, catalog::PeerId peer,
                                          const DraftDecision& draft) {
  const catalog::Peer& declared = mesh.system().peers[peer];
  mesh.repairs.plan_tables(
      peer, mesh.starting.decisions(peer).tables_of(mesh.starting.decisions(peer).all().back()));
  if (const std::string& stale =
          mesh.starting.decisions(peer).staleness(mesh.starting.decisions(peer).all().back());
      !stale.empty())
    throw Error(ErrorKind::Invalid, "this decision could not act, since " + stale,
                "only a conflict among stored rows can be decided");
  if (const std::optional<Conflict> conflict = find_conflict(mesh, peer)) {
    std::vector<std::string> parts;
    for (const Citation& each : conflict->constraints) parts.push_back(each.text);
    for (const Fact& row : conflict->rows) parts.push_back("the trusted row " + in_words(row));
    refuse_as_inconsistent(declared, "these could then not hold together: " + base::listed(parts));
  }
  for (const FoundConflict::Row& row : draft.dropped) {
    if (draft.decision.picks_values || !may_gain_rows(mesh, peer, row.table) ||
        standing_in(mesh, peer, row) == Standing::Impossible)
      continue;
    const Account back = account_where(mesh, peer, row, true);
    const std::string reason = fmt::format("{} would come back {}", in_words(back.row), cause_in(back));
    if (back.standing == Standing::Certain) refuse_as_inconsistent(declared, reason);
    throw Error(ErrorKind::Invalid, "this decision is refused, since " + reason,
                "decide that conflict first");
  }
  if (!draft.kept || standing_in(mesh, peer, *draft.kept) == Standing::Certain) return std::nullopt;
  const Account lost = account_where(mesh, peer, *draft.kept, false);
  if (lost.outcome == Account::Outcome::Mended) return std::nullopt;
  if (lost.standing == Standing::Impossible)
    refuse_as_inconsistent(declared,
                           fmt::format("{} would still be lost {}", in_words(lost.row), cause_in(lost)));
  return "the row that is kept is still disputed, under another constraint";
}

std::vector<Decision> judged_decisions(mesh::Mesh& mesh, catalog::PeerId peer) {
  mesh::Decisions& decisions = mesh.starting.decisions(peer);
  std::vector<Decision> judged;
  for (const Decision& each : decisions.all()) {
    mesh.repairs.plan_tables(peer, decisions.tables_of(each));
    judged.emplace_back(each).stale = decisions.staleness(each);
    judged.back().picks_values = judged.back().stale.empty() && decisions.picks_values(each);
  }
  return judged;
}

}  // namespace credence::commands
