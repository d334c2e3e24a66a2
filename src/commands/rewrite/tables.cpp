// Under imports and denials, an imported row is in every solution, and so is a fixed one. A row that
// conflicts with such rows, or with itself, is in none. The rest are alive, and conflict in pairs, so the
// solutions keep maximal sets without such a pair, and a row is lost exactly if it has an alive rival. "Says
// less" matters only under a key, where a rival that says less than the row never wins over it: swapping the
// two is a smaller change. Any other rival, or the fullest row above it, is in some solution.
#include "commands/rewrite/tables.h"

#include "algebra/demand.h"
#include "algebra/transform.h"
#include "base/names.h"
#include "commands/rewrite/preferences.h"
#include "ground/workspace.h"

namespace credence::commands::rewrite {

using algebra::call;
using algebra::Op;
using algebra::Relation;

algebra::Expr says_no_more(std::span<const algebra::Expr> less, std::span<const algebra::Expr> more) {
  algebra::Exprs each;
  for (std::size_t i = 0; i < less.size(); ++i)
    each.push_back(call(Op::Or, {call(Op::IsNull, {less[i]}), call(Op::Same, {less[i], more[i]})}));
  return algebra::all_of(std::move(each));
}

class Tables::GroupWriter {
 public:
  GroupWriter(Tables& all, const planner::Group& group)
      : all_(&all), group_(&group), sorted_(sort_group(*all.mesh_, group)) {
    for (const catalog::TableId table : group.tables) {
      const catalog::PeerId owner = system().tables[table].peer;

      given_[table] = owner == group.peer ? all.starting(table) : all.of(owner, table).core;
    }
  }

  // Returns relations of which one has a row if the group fails.
  std::vector<Relation> write() {
    write_imports();
    std::vector<Relation> failures;
    for (const Denial& denial : sorted_.denials) {
      std::vector<algebra::Range> ranges;
      if (const auto matching = matches(
              denial, [&](std::size_t /*atom*/, catalog::TableId table) { return forced(table); }, ranges))
        failures.push_back(matching->select({algebra::integer(1)}));
    }
    for (const catalog::TableId table : group_->changeable) write_alive(table);
    for (const catalog::TableId table : group_->changeable) write_core(table);
    return failures;
  }

 private:
  using RowsFor = std::function<Relation(std::size_t atom, catalog::TableId)>;

  [[nodiscard]] const catalog::System& system() const { return all_->mesh_->system(); }
  [[nodiscard]] Rewritten& result(catalog::TableId table) const {
    return all_->tables_[{group_->peer, table}];
  }
  [[nodiscard]] Relation forced(catalog::TableId table) const {
    return forced_.contains(table) ? forced_.at(table) : nullptr;
  }
  [[nodiscard]] Relation step(const std::string& label, catalog::TableId table, const Relation& rows) const {
    return all_->script_->step(label + " " + system().qualified_name(table), rows);
  }

  // A constraint that names an inconsistent neighbor is dropped.
  void require_kept(catalog::ConstraintId id, catalog::Matching& matching) const {
    for (const catalog::TableId table : system().constraints[id].tables()) {
      const catalog::PeerId owner = system().tables[table].peer;
      if (const Relation fails = owner == group_->peer ? nullptr : all_->inconsistency(owner))
        matching.require(call(Op::Not, {algebra::exists(fails)}));
    }
  }

  // Nothing if some changeable atom has no rows.
  std::optional<catalog::Matching> matches(const Denial& denial, const RowsFor& rows_for,
                                           std::vector<algebra::Range>& ranges) const {
    std::vector<Relation> rows;
    for (const catalog::Atom& atom : denial.implication->antecedent.atoms)
      rows.push_back(group_->changeable.contains(atom.table) ? rows_for(rows.size(), atom.table)
                                                             : given_.at(atom.table));
    if (std::ranges::count(rows, nullptr) > 0) return std::nullopt;
    catalog::Matching matching = ground::unexcused_matches(*denial.implication, rows, &ranges);
    require_kept(denial.origin, matching);
    return matching;
  }

  void write_imports() {
    std::map<catalog::TableId, std::vector<Relation>> imported;
    for (const auto& [origin, import] : sorted_.imports) {
      const catalog::Implication& implication = *import.implication;
      const catalog::TableId table = import.atom->table;
      std::vector<Relation> rows;
      for (const catalog::Atom& atom : implication.antecedent.atoms) rows.push_back(given_.at(atom.table));
      catalog::Matching matching = ground::unexcused_matches(implication, rows);
      require_kept(origin, matching);
      const algebra::Relation plain =
          matching.select(matching.row(*import.atom, types::types_of(all_->mesh_->schema.columns(table))));
      if (implication.variables.size() == implication.universals) imported[table].push_back(plain);
      if (implication.variables.size() > implication.universals)
        matching.exclude(*import.atom, given_.at(table));
      given_[table] =
          step("imported", table,
               algebra::union_all({given_.at(table),
                                   matching.select(matching.row(
                                       *import.atom, types::types_of(all_->mesh_->schema.columns(table))))}));
    }
    for (const auto& [table, parts] : imported)
      forced_[table] = step("forced", table, algebra::union_all(parts));
  }

  // Calls `visit` for each changeable atom over the table, with the other changeable atom if there is one.
  void each_place(
      catalog::TableId table,
      const std::function<void(const Denial&, std::size_t, std::optional<std::size_t>)>& visit) const {
    for (const Denial& denial : sorted_.denials) {
      for (std::size_t i = 0; i < denial.changeable.size(); ++i) {
        if (denial.implication->antecedent.atoms[denial.changeable[i]].table != table) continue;
        visit(denial, denial.changeable[i],
              denial.changeable.size() == 2 ? std::optional(denial.changeable[1 - i]) : std::nullopt);
      }
    }
  }

  // A denial with one atom is a condition on each row, which is cheaper than a join.
  [[nodiscard]] Relation obeying(const Denial& denial, const Relation& rows) const {
    std::vector<algebra::Range> ranges;
    catalog::Matching matching = ground::unexcused_matches(*denial.implication, {rows}, &ranges);
    require_kept(denial.origin, matching);
    algebra::Select select = std::get<algebra::Select>(matching.select(ranges.front().columns())->form);
    const algebra::Expr violates = algebra::all_of(select.where);
    // A database can answer a plain `is not null` from its statistics.
    const bool is_negated = violates->op == Op::Not && violates->args.front()->op == Op::IsTrue;
    select.where = {is_negated ? violates->args.front()->args.front()
                               : call(Op::Not, {call(Op::IsTrue, {violates})})};
    return algebra::relation(std::move(select));
  }

  void write_alive(catalog::TableId table) {
    std::vector<Relation> doomed;
    Relation allowed = given_.at(table);
    each_place(table, [&](const Denial& denial, std::size_t own, std::optional<std::size_t> other) {
      if (denial.is_key && other && *other < own) return;  // A key is symmetric.
      std::vector<algebra::Range> ranges;
      if (denial.implication->antecedent.atoms.size() == 1) {
        allowed = obeying(denial, allowed);
        return;
      }
      if (const auto matching = matches(
              denial,
              [&](std::size_t atom, catalog::TableId of) { return atom == own ? given_.at(of) : forced(of); },
              ranges))
        doomed.push_back(matching->select(ranges[own].columns()));
      if (!other || *other < own || denial.is_key ||
          denial.implication->antecedent.atoms[*other].table != table)
        return;
      if (auto alone = matches(
              denial, [&](std::size_t /*atom*/, catalog::TableId of) { return given_.at(of); }, ranges)) {
        for (algebra::Expr& each : algebra::same(ranges[own].columns(), ranges[*other].columns()))
          alone->require(std::move(each));
        doomed.push_back(alone->select(ranges[own].columns()));
      }
    });
    const Relation rows = doomed.empty()
                              ? allowed
                              : algebra::without(allowed, step("doomed", table, algebra::union_all(doomed)));
    result(table) = {.alive = step("alive", table, algebra::distinct(rows)),
                     .alive_with_copies = rows,
                     .keys = sorted_.keys[table],
                     .not_null = sorted_.not_null[table]};
  }

  void write_core(catalog::TableId table) {
    std::vector<Relation> lost;
    std::map<catalog::TableId, std::vector<Relation>> rivals;
    each_place(table, [&](const Denial& denial, std::size_t own, std::optional<std::size_t> other) {
      std::vector<algebra::Range> ranges;
      auto matching = matches(
          denial, [&](std::size_t /*atom*/, catalog::TableId of) { return result(of).alive; }, ranges);
      if (!other || !matching || (denial.is_key && *other < own)) return;
      const algebra::Exprs row = ranges[own].columns();
      if (denial.is_key) matching->require(call(Op::Not, {says_no_more(ranges[*other].columns(), row)}));
      if (!denial.is_key)
        rivals[denial.implication->antecedent.atoms[*other].table].push_back(
            matching->select(algebra::concat(row, ranges[*other].columns())));
      lost.push_back(matching->select(row));
    });
    Rewritten& rewritten = result(table);
    for (const auto& [other, pairs] : rivals)
      rewritten.rivals[other] = step("rivals", table, algebra::union_all(pairs));
    rewritten.core =
        lost.empty()
            ? rewritten.alive
            : step("core", table,
                   algebra::without(rewritten.alive, step("contested", table, algebra::union_all(lost))));
  }

  Tables* all_;
  const planner::Group* group_;
  SortedGroup sorted_;
  std::map<catalog::TableId, Relation> given_;  // With the imports, once those are written.
  std::map<catalog::TableId, Relation> forced_;
};

Relation Tables::stored(catalog::TableId table) {
  const catalog::Table& declared = mesh_->system().tables[table];
  const std::string name = mesh_->system().qualified_name(table);
  if (!declared.definition) return script_->stored(table);
  if (declared.is_view) refuse(name + " is a neighbor's view");
  if (declared.match() != nullptr) refuse(name + " has a match");
  const lang::Defined& defined = mesh_->schema.definition(table);
  std::vector<std::size_t> positions;
  for (const Column& column : mesh_->schema.columns(table)) {
    const std::optional<std::size_t> found = base::find_name(base::names_of(defined.columns), column.name);
    if (!found || defined.columns[*found].type != column.type)
      refuse(name + " is declared with other columns or types than its query gives");
    positions.push_back(*found);
  }
  const Relation rows = algebra::with_tables(defined.rows, [&](catalog::TableId read) {
    if (mesh_->system().tables[read].peer != declared.peer) refuse(name + " is derived from a neighbor");
    if (!defined.reads_places || !mesh_->system().has_places(read)) return stored(read);
    // Stored columns may have those names.
    const std::size_t width = mesh_->schema.columns(read).size();
    std::vector<Relation> roots{defined.rows};
    const std::set<std::size_t> wanted = algebra::demand_of(roots, false).columns[read];
    if (wanted.lower_bound(width) != wanted.end())
      refuse(name + " reads where a row is in its file, which a database does not know");
    return algebra::extended(algebra::extended(stored(read), algebra::constant(std::string())),
                             algebra::integer(0));
  });
  return script_->step("derived " + name, algebra::project(rows, positions));
}

Relation Tables::starting(catalog::TableId table) {
  if (starting_.contains(table)) return starting_.at(table);
  const catalog::PeerId owner = mesh_->system().tables[table].peer;
  if (!mesh_->starting.decisions(owner).on(table).empty())
    refuse(mesh_->system().qualified_name(table) + " has decisions");
  Relation rows = stored(table);
  for (const catalog::ConstraintId id : mesh_->starting.steps_of(table)) {
    if (mesh_->schema.rule(id).merges) refuse(mesh_->system().constraints[id].label() + " has merge");
    if (!mesh_->schema.rule(id).tolerances.empty())
      refuse(mesh_->system().constraints[id].label() + " has tolerate");
    rows = preferred_rows(rows, mesh_->schema.rule(id), *script_);
  }
  return starting_[table] = rows;
}

const Rewritten& Tables::of(catalog::PeerId peer, catalog::TableId table) {
  if (const auto found = tables_.find({peer, table}); found != tables_.end()) return found->second;
  if (const std::optional<planner::GroupId> group = mesh_->run.needs().group_of(peer, table)) {
    failures_[*group] = GroupWriter(*this, mesh_->run.needs().group(*group)).write();
    return tables_.at({peer, table});
  }
  const Relation rows =
      script_->step("rows " + mesh_->system().qualified_name(table), algebra::distinct(starting(table)));
  return tables_[{peer, table}] = {rows, rows, rows};
}

Relation Tables::inconsistency(catalog::PeerId peer) {
  if (inconsistencies_.contains(peer)) return inconsistencies_.at(peer);
  std::vector<Relation> failures;
  for (const planner::GroupId id : mesh_->run.needs().groups_of(peer)) {
    if (!mesh_->run.needs().group(id).can_fail) continue;
    if (!failures_.contains(id)) failures_[id] = GroupWriter(*this, mesh_->run.needs().group(id)).write();
    failures.insert(failures.end(), failures_[id].begin(), failures_[id].end());
  }
  return inconsistencies_[peer] = failures.empty()
                                      ? nullptr
                                      : script_->step("inconsistent " + mesh_->system().peers[peer].name,
                                                      algebra::union_all(failures));
}

}  // namespace credence::commands::rewrite
