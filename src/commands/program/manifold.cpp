#include "commands/program/manifold.h"

#include <fmt/format.h>

namespace credence::commands::program {
namespace {

// Above a unit's lowest level, which is that of its core, come the costs of the candidates' copies, and then
// those of the copy `base`. A base with needless changes would otherwise pay off, by having fewer candidates.
constexpr std::size_t kBaseLevels = 2;
constexpr std::size_t kLevelsOfUnit = kBaseLevels + kFailureLevel + 1;

// An estimate of the rows in all the copies, from the stored rows alone.
class SizeEstimate {
 public:
  explicit SizeEstimate(mesh::Mesh& mesh) : mesh_(&mesh), needs_(&mesh.run.needs()) {}

  // The groups must come after those that they need.
  double of(catalog::PeerId peer, const planner::Needed& needed) {
    std::set<planner::GroupId> copied;
    double chained = 0;
    for (const auto& [id, purpose] : needed.groups) {
      const planner::Group& group = needs_->group(id);
      std::set<planner::GroupId> read;
      for (const catalog::TableId table : group.tables) rows_[id] += rows_of(group.peer, table, read);
      for (const planner::GroupId other : read) behind_[id] += 1 + rows_[other] + behind_[other];
      copied.merge(read);
      if (group.peer == peer) chained += behind_[id];
    }
    double squares = 0;
    for (const planner::GroupId id : copied) squares += rows_[id] * rows_[id];
    return mesh_->semantics().transport == Transport::Cores ? squares : chained;
  }

 private:
  double rows_of(catalog::PeerId reader, catalog::TableId table, std::set<planner::GroupId>& read) {
    const catalog::PeerId owner = mesh_->system().tables[table].peer;
    if (const std::optional<planner::GroupId> group = needs_->group_of(owner, table);
        group && owner != reader) {
      read.insert(*group);
      return rows_[*group];
    }
    const bool has_rows = !mesh_->schema.closing_input(table) &&
                          (!mesh_->system().is_remote(table) || mesh_->schema.offered(table).consistent);
    return has_rows && !mesh_->system().tables[table].is_view
               ? static_cast<double>(mesh_->engine().count(mesh_->stored.rows(table)))
               : 0;
  }

  mesh::Mesh* mesh_;
  const planner::Needs* needs_;
  std::map<planner::GroupId, double> rows_;
  std::map<planner::GroupId, double>
      behind_;  // Those of the programs that it reads, under `--transport solutions`.
};

// What the program cannot find out for itself, since it has only the neighbor's core.
bool is_dropped_outside(mesh::Mesh& mesh, catalog::ConstraintId id) {
  const catalog::System& system = mesh.system();
  return mesh.schema.closing_table(id) ||
         std::ranges::any_of(system.constraints[id].tables(), [&](catalog::TableId table) {
           if (system.is_remote(table)) return !mesh.schema.offered(table).consistent;
           return system.tables[table].is_view && !mesh.repairs.is_consistent(system.tables[table].peer);
         });
}

void refuse_decisions_on_neighbor(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table) {
  if (mesh.starting.decisions(peer).on(table).empty()) return;
  throw Error(ErrorKind::Invalid, ErrorCode::Unsupported,
              fmt::format("one program for all peers cannot follow the decisions of peer '{}' on {}",
                          mesh.system().peers[peer].name, mesh.system().qualified_name(table)),
              "the program of a single peer can");
}

}  // namespace

void write_failure(Writer& writer, const std::string& failure, std::size_t level) {
  writer.rule({failure}, {"not no" + failure});
  writer.rule({"no" + failure}, {"not " + failure});
  writer.weak_constraint({failure}, level);
}

Manifold::Manifold(Sections& sections, catalog::PeerId peer)
    : sections_(&sections),
      mesh_(&sections.mesh()),
      passes_cores_(mesh_->semantics().transport == Transport::Cores) {
  const planner::Needs& needs = mesh_->run.needs();
  std::set<catalog::TableId> tables;
  for (const planner::GroupId id : needs.groups_of(peer))
    tables.insert(needs.group(id).tables.begin(), needs.group(id).tables.end());
  mesh_->repairs.plan_tables(peer, tables);
  const planner::Needed needed = needs.trace(peer, tables, {});
  most_height_ = needed.groups.size();
  if (const double size = SizeEstimate(*mesh_).of(peer, needed); size > kMostCopiedRows) {
    throw Error(
        ErrorKind::Limit,
        fmt::format("the copies of the neighbors' programs would have about {:.0f} rows, and may have {}",
                    size, kMostCopiedRows),
        passes_cores_ ? "without --manifold, the program takes the neighbors' cores as facts"
                      : "credence query answers it");
  }
}

std::size_t Manifold::lowest_level(const Unit& unit) const {
  return (most_height_ - unit.height + 1) * kLevelsOfUnit;
}

Applied Manifold::connect(Repair& repair, catalog::PeerId peer,
                          const std::vector<catalog::ConstraintId>& constraints) {
  std::size_t height = 0;
  return connect(repair, peer, constraints, height);
}

Applied Manifold::connect(Repair& repair, catalog::PeerId peer,
                          const std::vector<catalog::ConstraintId>& constraints, std::size_t& height) {
  const catalog::System& system = mesh_->system();
  const planner::Needs& needs = mesh_->run.needs();
  Units own;
  const auto read = [&](planner::GroupId id) -> Unit& {
    Unit& unit = unit_of(id, passes_cores_ ? shared_ : own);
    height = std::max(height, unit.height + 1);
    return unit;
  };
  Applied applied;
  for (const catalog::ConstraintId id : constraints) {
    applied.try_emplace(id);
    if (is_dropped_outside(*mesh_, id)) continue;
    Words applies;
    for (const catalog::TableId table : system.constraints[id].tables()) {
      const catalog::PeerId owner = system.tables[table].peer;
      if (owner == peer) {
        sections_->write_stored(table);
        continue;
      }
      refuse_decisions_on_neighbor(*mesh_, peer, table);
      for (const planner::GroupId group : needs.groups_of(owner)) {
        if (needs.group(group).can_fail) applies.push_back("not " + read(group).failure);
      }
      if (const std::optional<planner::GroupId> group = needs.group_of(owner, table)) {
        repair.inputs[table] = input_from(read(*group), table);
      } else {
        sections_->write_stored(table);
      }
    }
    applied[id] = std::move(applies);
  }
  return applied;
}

Manifold::Unit& Manifold::unit_of(planner::GroupId id, Units& units) {
  if (const auto found = units.find(id); found != units.end()) return found->second;
  const planner::Group& group = mesh_->run.needs().group(id);
  Writer& writer = sections_->writer();
  Unit unit{{.writer = &writer}};
  const Applied constraints = connect(unit.repair, group.peer, group.constraints, unit.height);
  ground::Workspace workspace = sections_->outline(group.peer, constraints);
  // Other peers may read a table whose constraints are all dropped.
  for (const catalog::TableId table : group.changeable) {
    if (mesh_->system().tables[table].peer != group.peer || workspace.tables.contains(table)) continue;
    sections_->write_stored(table);
    workspace.tables[table].types = types::types_of(mesh_->schema.columns(table));
  }

  Repair& repair = unit.repair;
  repair.tag = fmt::format("g{}", ++written_);
  writer.comment(fmt::format("Repair {}, of peer {}.", repair.tag, mesh_->system().peers[group.peer].name));
  const std::size_t lowest = lowest_level(unit);
  if (group.can_fail) {
    unit.failure = "inconsistent" + repair.tag;
    write_failure(writer, unit.failure, lowest + kBaseLevels + kFailureLevel);
    repair.guard = {"not " + unit.failure};
  }
  if (passes_cores_) {
    writer.rule({Writer::atom("copy" + repair.tag, {"base"})}, repair.guard);
    repair.copy = {"C"};
    repair.guard = {Writer::atom("copy" + repair.tag, repair.copy)};
    sections_->write_costs(repair, workspace, lowest, {"C != base"});
  }
  sections_->write_costs(repair, workspace, lowest + kBaseLevels,
                         passes_cores_ ? Words{"C = base"} : Words());
  sections_->write_repair(repair, group.peer, workspace, constraints);
  groups_.insert(id);
  return units[id] = std::move(unit);
}

Input Manifold::input_from(Unit& unit, catalog::TableId table) {
  const std::string solved = unit.repair.annotated_predicate(table);
  if (!passes_cores_) return {solved, {"tss"}};
  Writer& writer = sections_->writer();
  Input core{writer.predicate(table, "core"), {}};
  if (!unit.cores.insert(table).second) return core;
  const Words row = numbered_variables(mesh_->schema.columns(table).size());
  const std::string candidate = Writer::atom(writer.predicate(table), row);
  const auto is_kept_in = [&](const std::string& copy) {
    return Writer::atom(solved, Words{copy} + row + Words{"tss"});
  };
  writer.comment(fmt::format("The core of {}: the candidates that their own copies cannot lose.",
                             mesh_->system().qualified_name(table)));
  writer.rule({Writer::atom("copy" + unit.repair.tag, {candidate})}, {is_kept_in("base")});
  writer.rule({Writer::atom(core.predicate, row)}, {is_kept_in(candidate)});
  writer.weak_constraint({Writer::atom(core.predicate, row)}, lowest_level(unit));
  return core;
}

}  // namespace credence::commands::program
