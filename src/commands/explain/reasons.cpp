#include "commands/explain/reasons.h"

#include <fmt/core.h>

#include "base/names.h"
#include "commands/common/rulings.h"
#include "commands/explain/links.h"
#include "mesh/network/client.h"

namespace credence::commands {

bool ReasonFinder::has(const algebra::Relation& rows, const Subject& subject) const {
  return mesh_->engine().count(algebra::at_most(
             rows_like(rows, constants(subject.row, mesh_->schema.columns(subject.table))), 1)) > 0;
}

void ReasonFinder::add_rows(SolutionView& view, const catalog::Implication& implication,
                            const catalog::Conjunction& conjunction, const Match& match, bool only_absent,
                            Account& account) {
  std::vector<Subject> seen{path_.back()};
  for (std::size_t i = 0; i < match.size(); ++i) {
    const catalog::Atom& atom = conjunction.atoms[i];
    const Subject other{view.peer(), atom.table, match[i]};
    if (std::ranges::find(seen, other) != seen.end() || (only_absent && has(view.rows(atom.table), other)))
      continue;
    seen.push_back(other);
    Account& added = account.because.emplace_back(this->account(view, atom.table, match[i]));
    if (added.row.involved.empty()) added.row.involved = involved_columns(implication, atom);
  }
}

// Of the witnesses that the solution lacks, those that someone stores say most.
bool ReasonFinder::add_lost_witness(SolutionView& view, const catalog::Implication& implication,
                                    const Match& match, Account& account) {
  const std::vector<catalog::VariableId> frontier = implication.frontier();
  const Tuple bound = bindings_of(implication, match);
  algebra::Select demand;
  for (const catalog::VariableId variable : frontier)
    demand.outputs.push_back(algebra::constant(bound[variable], implication.variables[variable].type));
  const Instance stored = [&](catalog::TableId table) { return mesh_->stored.rows(table); };
  const Instance full_bound = [&](catalog::TableId table) { return full_bound_->rows(view.peer(), table); };
  for (const Instance* instance : {&stored, &full_bound}) {
    for (const catalog::Conjunction& disjunct : implication.disjuncts) {
      if (disjunct.atoms.empty()) continue;
      catalog::Matching matching(implication.variables);
      matching.bind(frontier, algebra::relation(demand));
      const std::vector<algebra::Range> ranges = matching.match(disjunct, rows_for(disjunct, *instance));
      const std::vector<Match> found =
          first_matches(mesh_->engine(), disjunct, side_by_side(matching, ranges), 1);
      if (found.empty()) continue;
      add_rows(view, implication, disjunct, found.front(), true, account);
      return true;
    }
  }
  return false;
}

// Having the row would violate the implication.
bool ReasonFinder::clashes(SolutionView& view, const Subject& subject,
                           const catalog::Implication& implication, Account& account) {
  const algebra::Relation row = one_row(subject.row, mesh_->schema.columns(subject.table));
  const Instance restored = [&](catalog::TableId table) {
    return table == subject.table ? algebra::union_all({view.rows(table), row}) : view.rows(table);
  };
  const std::vector<catalog::Atom>& atoms = implication.antecedent.atoms;
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    if (atoms[i].table != subject.table) continue;
    std::vector<algebra::Relation> rows = rows_for(implication.antecedent, restored);
    rows[i] = row;
    const std::vector<Match> found =
        first_matches(mesh_->engine(), implication.antecedent, violations(implication, rows, restored), 1);
    if (found.empty()) continue;
    account.row.involved = involved_columns(implication, atoms[i]);
    add_rows(view, implication, implication.antecedent, found.front(), false, account);
    if (!add_lost_witness(view, implication, found.front(), account))
      account.missing = wanted_row(*mesh_, implication, found.front());
    return true;
  }
  return false;
}

// Lacking the row would violate the implication.
bool ReasonFinder::is_demanded(SolutionView& view, const Subject& subject,
                               const catalog::Implication& implication, Account& account) {
  if (std::ranges::all_of(implication.disjuncts,
                          [](const catalog::Conjunction& each) { return each.atoms.empty(); }))
    return false;
  const algebra::Relation row = one_row(subject.row, mesh_->schema.columns(subject.table));
  const Instance undone = [&](catalog::TableId table) {
    return table == subject.table ? algebra::without(view.rows(table), row) : view.rows(table);
  };
  const std::vector<Match> found =
      first_matches(mesh_->engine(), implication.antecedent,
                    violations(implication, rows_for(implication.antecedent, undone), undone), 1);
  if (!found.empty()) add_rows(view, implication, implication.antecedent, found.front(), false, account);
  return !found.empty();
}

// The implication would ask for the row, but for rows that the solution lacks.
bool ReasonFinder::lacks_premise(SolutionView& view, const Subject& subject,
                                 const catalog::Implication& implication, Account& account) {
  const std::vector<Column>& columns = mesh_->schema.columns(subject.table);
  const Instance full_bound = [&](catalog::TableId table) { return full_bound_->rows(view.peer(), table); };
  for (const catalog::Conjunction& disjunct : implication.disjuncts) {
    for (const catalog::Atom& atom : disjunct.atoms) {
      if (atom.table != subject.table) continue;
      std::vector<algebra::Range> ranges;
      catalog::Matching matching =
          ground::unexcused_matches(implication, rows_for(implication.antecedent, full_bound), &ranges);
      for (algebra::Expr& each :
           algebra::same(matching.row(atom, types::types_of(columns)), constants(subject.row, columns)))
        matching.require(std::move(each));
      for (const Match& match :
           first_matches(mesh_->engine(), implication.antecedent, side_by_side(matching, ranges), 1)) {
        add_rows(view, implication, implication.antecedent, match, true, account);
      }
      // A row whose own fate led here is no reason.
      std::erase_if(account.because, [&](const Account& each) {
        return std::ranges::any_of(path_, [&](const Subject& above) {
          return above.row == each.row.values && mesh_->system().tables[above.table].name == each.row.table &&
                 mesh_->system().peers[above.peer].name == each.decided_by;
        });
      });
      if (!account.because.empty()) return true;
    }
  }
  return false;
}

bool ReasonFinder::find_reason(SolutionView& view, const Subject& subject, Finder finder, Account& account) {
  for (const catalog::ConstraintId id : mesh_->repairs.constraints_on(subject.peer, subject.table)) {
    for (const catalog::Implication& implication : mesh_->schema.implications(id)) {
      if (!(this->*finder)(view, subject, implication, account)) continue;
      account.constraint = cite(mesh_->system(), id);
      return true;
    }
  }
  return false;
}

// Where the row is a variant, or a stored row that the peer does not start with.
void ReasonFinder::add_rulings(const Subject& subject, Account& account) {
  using enum Account::Outcome;
  const catalog::TableId table = subject.table;
  if (!mesh_->system().is_judged(table) ||
      (mesh_->system().tables[table].peer != subject.peer && mesh_->semantics().transport != Transport::All))
    return;
  const start::History& history = histories_.try_emplace(table, mesh_->starting.judged(table)).first->second;
  std::optional<start::Row> row;
  if (account.outcome == NotInserted) {
    row = history.find(subject.row);
    if (!row || history.fate(*row) == start::History::Fate::Stays) return;
    account.outcome = history.fate(*row) == start::History::Fate::Mended ? Mended : Overruled;
  } else if (account.outcome != Inserted && !has(mesh_->stored.rows(table), subject)) {
    row = history.find_origin(subject.row);
  }
  if (row) account.rulings = rulings_on(*mesh_, table, history, *row);
  if (account.outcome == Kept || account.outcome == Deleted)
    account.victories = victories_of(*mesh_, table, history, subject.row);
  // A row that was itself mended there has told how the column was decided.
  std::erase_if(account.victories, [&](const Ruling& victory) {
    return std::ranges::any_of(account.rulings, [&](const Ruling& each) {
      return each.column == victory.column && each.kind == victory.kind && !each.preference.empty();
    });
  });
  find_places(*mesh_, account.victories);
  if (!row) return;
  std::erase_if(account.rulings, [&](const Ruling& each) {
    // A tie matters only to a variant that has the rival's value.
    const std::size_t column = base::find_name(base::names_of(each.row.columns), each.column).value_or(0);
    return each.kind == Ruling::Kind::Tied && each.row.values[column] == subject.row[column];
  });
  find_places(*mesh_, account.rulings);
  std::set<std::size_t> involved;
  for (const Ruling& each : account.rulings)
    involved.insert(each.row.involved.begin(), each.row.involved.end());
  account.row.involved.assign(involved.begin(), involved.end());
}

void ReasonFinder::add_decision(const Subject& subject, Account& account) {
  const catalog::PeerId owner = mesh_->system().tables[subject.table].peer;
  const mesh::Decisions::Ruled& ruled =
      mesh_->starting.decisions(mesh_->semantics().transport == Transport::All ? owner : subject.peer)
          .ruled(subject.table);
  const std::string key = mesh::row_key(subject.row);
  if (ruled.dropped.contains(key) && account.outcome == Account::Outcome::NotInserted) {
    account.outcome = Account::Outcome::Dropped;
    account.decision = *ruled.dropped.at(key).decision;
  } else if (ruled.kept.contains(key)) {
    account.decision = *ruled.kept.at(key).decision;
  } else if (!ruled.dropped.contains(key) && ruled.against(key) != nullptr) {
    account.decision = *ruled.against(key);
  }
}

std::optional<Account> ReasonFinder::at_remote(catalog::TableId table, const Tuple& row, bool present) {
  std::optional<Account> told;
  full_bound_->ask_remote(table, [&](const mesh::RequestContext& context) {
    mesh::RemoteAccount reply = mesh::request_account(mesh_->system(), table, row, present, context);
    for (const std::string& stop : reply.stops) full_bound_->note_stop(stop);
    told = std::move(reply.account);
  });
  const std::function<void(const Account&)> note_withheld = [&](const Account& each) {
    if (each.withheld)
      full_bound_->note_stop(
          fmt::format("It stops at peer '{}', which does not share all its reasons.", each.decided_by));
    std::ranges::for_each(each.because, note_withheld);
  };
  if (told) note_withheld(*told);
  return told;
}

std::optional<Account> ReasonFinder::at_owner(catalog::TableId table, const Tuple& row, bool present) {
  const catalog::PeerId owner = mesh_->system().tables[table].peer;
  const Subject subject{owner, table, row};
  if (mesh_->system().tables[table].is_view || !has(full_bound_->rows(owner, table), subject))
    return std::nullopt;
  if (mesh_->system().is_remote(table)) return at_remote(table, row, present);
  if (present && has(mesh_->stored.rows(table), subject) && has(mesh_->starting.rows(table), subject) &&
      !mesh_->starting.decisions(owner).ruled(table).kept.contains(mesh::row_key(row)))
    return std::nullopt;
  const repair::Literal literal = literal_for(*mesh_, owner, table, row);
  repair::Space& space = *mesh_->repairs.prepare(owner, {}).space;
  if (standing_of(space, space.circuit(), literal) == (present ? Standing::Impossible : Standing::Certain))
    return std::nullopt;
  SolutionView there = SolutionView::where(*mesh_, owner, literal, present);
  return account(there, table, row);
}

// The account of the neighbor that owns the row, if it has something to tell.
std::optional<Account> ReasonFinder::follow(const Subject& subject, bool present) {
  const bool is_ours = mesh_->system().tables[subject.table].peer == subject.peer ||
                       mesh_->semantics().transport == Transport::All;
  return is_ours ? std::nullopt : at_owner(subject.table, subject.row, present);
}

Account ReasonFinder::account(SolutionView& view, catalog::TableId table, const Tuple& row,
                              bool with_reasons) {
  constexpr std::size_t kMostDepth = 8;
  constexpr std::size_t kMostReasons = 20;
  using enum Account::Outcome;
  const Subject subject{view.peer(), table, row};
  const repair::Literal literal = literal_for(*mesh_, subject.peer, table, row);
  repair::Space& space = *mesh_->repairs.prepare(subject.peer, {}).space;
  const bool present = view.holds(literal);
  const bool given = has(mesh_->repairs.given(subject.peer, table), subject);
  Account account{make_fact(*mesh_, table, row), mesh_->system().peers[subject.peer].name,
                  standing_of(space, space.circuit(), literal), present ? Kept : Deleted};
  if (!given) account.outcome = present ? Inserted : NotInserted;
  add_decision(subject, account);
  add_rulings(subject, account);
  if (mesh_->system().tables[table].peer == subject.peer) add_links(*mesh_, table, account);

  if (path_.empty()) reasons_given_ = 0;
  if (!with_reasons || path_.size() == kMostDepth || ++reasons_given_ > kMostReasons ||
      std::ranges::find(path_, subject) != path_.end())
    return account;
  path_.push_back(subject);
  const bool is_settled_here =
      account.outcome == Dropped ||
      (account.outcome == Deleted && find_reason(view, subject, &ReasonFinder::clashes, account)) ||
      (account.outcome == Inserted && find_reason(view, subject, &ReasonFinder::is_demanded, account));
  if (std::optional<Account> there = is_settled_here ? std::nullopt : follow(subject, present)) {
    account = std::move(*there);
  } else if (account.outcome == NotInserted &&
             !find_reason(view, subject, &ReasonFinder::lacks_premise, account)) {
    find_reason(view, subject, &ReasonFinder::clashes, account);
  }
  path_.pop_back();
  return account;
}

}  // namespace credence::commands
