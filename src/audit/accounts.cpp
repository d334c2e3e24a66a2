#include "audit/accounts.h"

namespace credence::audit {

bool Accountant::has(const model::Relation& rows, const Subject& subject) const {
  return mesh_->engine().count(
             model::at_most(rows_like(rows, constants(subject.row, mesh_->columns(subject.table))), 1)) > 0;
}

void Accountant::add_rows(View& view, const model::Implication& implication,
                          const model::Conjunction& conjunction, const Match& match, bool only_absent,
                          Account& account) {
  std::vector<Subject> seen{path_.back()};
  for (std::size_t i = 0; i < match.size(); ++i) {
    const model::Atom& atom = conjunction.atoms[i];
    const Subject other{view.peer(), atom.table, match[i]};
    if (std::ranges::find(seen, other) != seen.end() || (only_absent && has(view.rows(atom.table), other)))
      continue;
    seen.push_back(other);
    Account& added = account.because.emplace_back(this->account(view, atom.table, match[i]));
    if (added.row.involved.empty()) added.row.involved = involved_columns(implication, atom);
  }
}

// Of the witnesses that the solution lacks, those that someone stores say most.
bool Accountant::add_lost_witness(View& view, const model::Implication& implication, const Match& match,
                                  Account& account) {
  const std::vector<model::VariableId> frontier = implication.frontier();
  const Tuple bound = bindings_of(implication, match);
  model::Select demand;
  for (const model::VariableId variable : frontier)
    demand.outputs.push_back(model::constant(bound[variable], implication.variables[variable].type));
  const Instance stored = [&](model::TableId table) { return mesh_->stored(table); };
  const Instance conceivable = [&](model::TableId table) { return conceivable_->rows(view.peer(), table); };
  for (const Instance* instance : {&stored, &conceivable}) {
    for (const model::Conjunction& disjunct : implication.disjuncts) {
      if (disjunct.atoms.empty()) continue;
      model::Matching matching(implication.variables);
      matching.bind(frontier, model::relation(demand));
      const std::vector<model::Range> ranges = matching.match(disjunct, rows_for(disjunct, *instance));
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
bool Accountant::clashes(View& view, const Subject& subject, const model::Implication& implication,
                         Account& account) {
  const model::Relation row = one_row(subject.row, mesh_->columns(subject.table));
  const Instance restored = [&](model::TableId table) {
    return table == subject.table ? model::union_all({view.rows(table), row}) : view.rows(table);
  };
  const std::vector<model::Atom>& atoms = implication.antecedent.atoms;
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    if (atoms[i].table != subject.table) continue;
    std::vector<model::Relation> rows = rows_for(implication.antecedent, restored);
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
bool Accountant::is_demanded(View& view, const Subject& subject, const model::Implication& implication,
                             Account& account) {
  if (std::ranges::all_of(implication.disjuncts,
                          [](const model::Conjunction& each) { return each.atoms.empty(); }))
    return false;
  const model::Relation row = one_row(subject.row, mesh_->columns(subject.table));
  const Instance undone = [&](model::TableId table) {
    return table == subject.table ? model::without(view.rows(table), row) : view.rows(table);
  };
  const std::vector<Match> found =
      first_matches(mesh_->engine(), implication.antecedent,
                    violations(implication, rows_for(implication.antecedent, undone), undone), 1);
  if (!found.empty()) add_rows(view, implication, implication.antecedent, found.front(), false, account);
  return !found.empty();
}

// The implication would ask for the row, but for rows that the solution lacks.
bool Accountant::lacks_premise(View& view, const Subject& subject, const model::Implication& implication,
                               Account& account) {
  const std::vector<Column>& columns = mesh_->columns(subject.table);
  const Instance conceivable = [&](model::TableId table) { return conceivable_->rows(view.peer(), table); };
  for (const model::Conjunction& disjunct : implication.disjuncts) {
    for (const model::Atom& atom : disjunct.atoms) {
      if (atom.table != subject.table) continue;
      std::vector<model::Range> ranges;
      model::Matching matching =
          ground::unexcused_matches(implication, rows_for(implication.antecedent, conceivable), &ranges);
      for (model::Expr& each :
           model::same(matching.row(atom, model::types_of(columns)), constants(subject.row, columns)))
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

bool Accountant::find_reason(View& view, const Subject& subject, Finder finder, Account& account) {
  for (const model::ConstraintId id : mesh_->constraints_on(subject.peer, subject.table)) {
    for (const model::Implication& implication : mesh_->implications(id)) {
      if (!(this->*finder)(view, subject, implication, account)) continue;
      account.constraint = cite(mesh_->system(), id);
      return true;
    }
  }
  return false;
}

// The account of the neighbor that owns the row, if it has something to tell.
std::optional<Account> Accountant::follow(const Subject& subject, bool present) {
  const model::PeerId owner = mesh_->system().tables[subject.table].peer;
  if (owner == subject.peer || mesh_->system().is_remote(subject.table) ||
      mesh_->semantics().transport == Transport::All ||
      !has(conceivable_->rows(owner, subject.table), subject))
    return std::nullopt;
  if (present && has(mesh_->stored(subject.table), subject)) return std::nullopt;
  const repair::Literal literal = literal_for(*mesh_, owner, subject.table, subject.row);
  repair::Space& space = *mesh_->prepare(owner, {}).space;
  if (standing_of(space, space.circuit(), literal) == (present ? Standing::Impossible : Standing::Certain))
    return std::nullopt;
  View there = View::where(*mesh_, owner, literal, present);
  return account(there, subject.table, subject.row);
}

Account Accountant::account(View& view, model::TableId table, const Tuple& row, bool with_reasons) {
  constexpr std::size_t kMostDepth = 8;
  constexpr std::size_t kMostReasons = 20;
  using enum Account::Outcome;
  const Subject subject{view.peer(), table, row};
  const repair::Literal literal = literal_for(*mesh_, subject.peer, table, row);
  repair::Space& space = *mesh_->prepare(subject.peer, {}).space;
  const bool present = view.holds(literal);
  const bool given = has(mesh_->given(subject.peer, table), subject);
  Account account{make_fact(*mesh_, table, row), mesh_->system().peers[subject.peer].name,
                  standing_of(space, space.circuit(), literal), present ? Kept : Deleted};
  if (!given) account.outcome = present ? Inserted : NotInserted;

  if (path_.empty()) reasons_ = 0;
  if (!with_reasons || path_.size() == kMostDepth || ++reasons_ > kMostReasons ||
      std::ranges::find(path_, subject) != path_.end())
    return account;
  path_.push_back(subject);
  const bool is_settled_here =
      (account.outcome == Deleted && find_reason(view, subject, &Accountant::clashes, account)) ||
      (account.outcome == Inserted && find_reason(view, subject, &Accountant::is_demanded, account));
  if (std::optional<Account> there = is_settled_here ? std::nullopt : follow(subject, present)) {
    account = std::move(*there);
  } else if (account.outcome == NotInserted &&
             !find_reason(view, subject, &Accountant::lacks_premise, account)) {
    find_reason(view, subject, &Accountant::clashes, account);
  }
  path_.pop_back();
  return account;
}

}  // namespace credence::audit
