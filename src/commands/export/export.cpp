#include "commands/export/export.h"

#include <fmt/format.h>

#include "answer/core.h"
#include "base/names.h"
#include "commands/common/facts.h"
#include "commands/common/inspection.h"
#include "commands/common/rulings.h"
#include "commands/export/destination.h"
#include "commands/export/lists.h"
#include "commands/export/queried.h"
#include "mesh/neutral.h"

namespace credence::commands {

namespace {

// Those held rows and all that stay in place, with every copy if the table keeps duplicates.
Rows rows_to_write(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId id,
                   const algebra::Relation& rows) {
  ground::RepairedTable table = ground::RepairedTable::unchanged(rows);
  if (mesh.system().tables[id].peer == peer) {
    table.copies = mesh.starting.copies(id);
    table = table.beside(mesh.held.in_place(id));
  }
  const std::vector<std::string> names = base::names_of(mesh.schema.columns(id));
  return types::make_rows(
      mesh.engine().fetch_result(algebra::sorted(table.as_counted().settled, names.size())), names);
}

// Each solution may have its own witness, and then the core has none. Leaving rows out violates no other
// constraint.
void warn_of_violations(mesh::Mesh& mesh, catalog::PeerId peer) {
  for (const catalog::ConstraintId id : mesh.repairs.constraints(peer)) {
    const catalog::Constraint& constraint = mesh.system().constraints[id];
    if (std::ranges::all_of(constraint.disjuncts,
                            [](const catalog::DisjunctOutline& each) { return each.tables.empty(); }))
      continue;
    std::map<catalog::TableId, algebra::Relation> cores;
    for (const catalog::TableId table : constraint.tables())
      cores[table] = answer::core_of(mesh.repairs.prepare(peer, {table}), table, answer::Part::Held);
    const std::size_t found =
        inspect(mesh, id, [&](catalog::TableId table) { return cores.at(table); }, 0).violations;
    if (found == 0) continue;
    mesh.run.warn(
        WarningCode::Export,
        fmt::format("the exported core has {} of {}, since the rows that satisfy it differ between the "
                    "solutions; --solution writes tables that satisfy every constraint",
                    base::counted(found, "violation"), constraint.label()));
  }
}

std::string unused_name(std::string name, const std::vector<Table>& tables) {
  while (base::find_name(base::names_of(tables), name)) name += "_";
  return name;
}

// In the order of their declarations.
std::set<catalog::TableId> chosen_tables(mesh::Mesh& mesh, catalog::PeerId peer,
                                         const ExportOptions& options) {
  const catalog::System& system = mesh.system();
  if (options.neighborhood && (options.flagged || !options.tables.empty()))
    throw Error(ErrorKind::Usage, "--neighborhood goes with neither --flagged nor --table", "leave it out");
  std::set<catalog::TableId> chosen;
  if (options.tables.empty()) chosen = mesh.repairs.shown_tables(peer, options.neighborhood);
  if (options.views) chosen.insert(system.peers[peer].views.begin(), system.peers[peer].views.end());
  const std::vector<std::string> names = system.table_names(peer);
  for (const std::string& name : options.tables) {
    const std::optional<std::size_t> found = base::find_name(names, name);
    if (!found)
      throw Error(ErrorKind::Usage, ErrorCode::UnknownTable,
                  fmt::format("unknown table '{}' in peer '{}'", name, system.peers[peer].name),
                  base::suggest(name, names));
    chosen.insert(system.tables_and_views(peer)[*found]);
  }
  return chosen;
}

class Export {
 public:
  Export(mesh::Mesh& mesh, catalog::PeerId peer, const ExportOptions& options, bool has_lists)
      : mesh_(&mesh),
        peer_(peer),
        options_(&options),
        summary_{.has_lists = has_lists, .is_flagged = options.flagged} {}

  [[nodiscard]] const Exported& summary() const { return summary_; }

  std::vector<Table> collect(const std::set<catalog::TableId>& chosen) {
    std::set<catalog::TableId> repaired = chosen;
    std::erase_if(repaired, [&](catalog::TableId id) {
      return is_own_view(id) || (options_->flagged && !summary_.has_lists);
    });
    if (!repaired.empty() || summary_.has_lists) {
      context_ = mesh_->repairs.prepare(peer_, repaired);
      neutral_ = std::make_unique<mesh::NeutralSolution>(*mesh_, peer_);
    }
    for (const catalog::TableId id : chosen) {
      if (options_->flagged || is_own_view(id)) add_queried(id);
      if (repaired.contains(id)) add_repaired(id);
    }
    if (!summary_.has_lists) return std::move(tables_);
    if (!shows_solution()) warn_of_violations(*mesh_, peer_);
    if (has_reasons_) tables_.push_back({unused_name("_reasons", tables_), reasons_.take()});
    tables_.push_back({unused_name("_changes", tables_), changes_.take()});
    return std::move(tables_);
  }

 private:
  [[nodiscard]] bool shows_solution() const { return options_->solution || options_->flagged; }
  [[nodiscard]] bool is_own_view(catalog::TableId id) const {
    return mesh_->system().tables[id].is_view && mesh_->system().tables[id].peer == peer_;
  }
  [[nodiscard]] std::string name_of(catalog::TableId id) const {
    return options_->neighborhood ? mesh_->system().qualified_name(id) : mesh_->system().tables[id].name;
  }

  void add(catalog::TableId id, const Rows& rows, std::size_t left_out) {
    tables_.push_back({name_of(id), rows});
    summary_.tables.emplace_back(name_of(id), rows.size());
    if (left_out > 0) summary_.left_out.emplace_back(name_of(id), left_out);
  }

  void add_queried(catalog::TableId id) {
    const auto unflagged = options_->solution ? solution_rows_of : certain_rows_of;
    const QueriedRows found = (options_->flagged ? flagged_rows_of : unflagged)(mesh_->schema, id);
    add(id, found.rows, found.left_out);
  }

  void add_repaired(catalog::TableId id) {
    const algebra::Relation core = answer::core_of(context_, id, answer::Part::Held);
    const algebra::Relation possible = answer::possible_rows(context_, id, answer::Part::Held);
    const auto in_solution = [&](repair::Literal row) { return neutral_->holds(row); };
    const algebra::Relation rows =
        shows_solution()
            ? mesh_->engine().keep(context_.tables->at(id).held().rows_where(mesh_->engine(), in_solution))
            : core;
    if (!options_->flagged)
      add(id, rows_to_write(*mesh_, peer_, id, rows),
          options_->solution ? 0
                             : mesh_->engine().count(algebra::distinct(algebra::without(possible, core))));
    if (!summary_.has_lists) return;
    list_changes(id, rows, core, possible);
    if (mesh_->system().tables[id].peer == peer_ && mesh_->system().is_judged(id)) list_rulings(id);
  }

  void list_changes(catalog::TableId id, const algebra::Relation& rows, const algebra::Relation& core,
                    const algebra::Relation& possible) {
    using algebra::without;
    const auto list = [&](const char* change, const char* certainty, const algebra::Relation& changed) {
      const Rows read = read_rows(*mesh_, id, changed);
      changes_.add(name_of(id), change, certainty, read);
      return read.size();
    };
    const algebra::Relation given = mesh_->repairs.held(peer_, id);
    summary_.inserted += list("inserted", "certain", without(core, given));
    summary_.inserted += list("inserted", "disputed", without(without(rows, core), given));
    summary_.deleted += list("deleted", "certain", without(given, possible));
    summary_.deleted += list("deleted", "disputed", without(without(given, rows), without(given, possible)));
    if (const algebra::Relation dropped = mesh_->starting.decisions(peer_).ruled(id).dropped_rows)
      summary_.dropped += list("dropped", "certain", dropped);
  }

  void list_rulings(catalog::TableId id) {
    has_reasons_ = true;
    const std::string name = name_of(id);
    const start::History history(mesh_->starting.judged(id));
    std::vector<Ruling> rulings;
    for (const start::Row row : history.ruled()) {
      if (history.fate(row) == start::History::Fate::Stays) continue;
      mesh_->budget().check();
      const bool is_mended = history.fate(row) == start::History::Fate::Mended;
      ++(is_mended ? summary_.mended : summary_.overruled);
      changes_.add(name, is_mended ? "mended" : "overruled", "certain", mesh_->schema.columns(id),
                   history.variants().stored_row(row));
      std::ranges::move(rulings_on(*mesh_, id, history, row), std::back_inserter(rulings));
    }
    find_places(*mesh_, rulings);
    for (const Ruling& each : rulings) reasons_.add(name, each);
  }

  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  const ExportOptions* options_;
  Exported summary_;
  answer::Context context_;
  std::unique_ptr<mesh::NeutralSolution> neutral_;
  std::vector<Table> tables_;
  ChangeList changes_;
  ReasonList reasons_;
  bool has_reasons_ = false;
};

}  // namespace

Exported export_tables(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& path,
                       const ExportOptions& options) {
  const std::set<catalog::TableId> chosen = chosen_tables(mesh, peer, options);
  const Destination destination(path, options, chosen.size());
  Export work(mesh, peer, options, destination.takes_lists());
  const std::string place = destination.write(mesh, work.collect(chosen));
  Exported exported = work.summary();
  exported.place = place;
  for (const catalog::TableId view : mesh.system().peers[peer].views) {
    if (options.tables.empty() && !options.views)
      exported.omitted_views.push_back(mesh.system().tables[view].name);
  }
  return exported;
}

}  // namespace credence::commands
