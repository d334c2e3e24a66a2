#include "commands/program/sections.h"

#include <fmt/format.h>

#include "commands/common/facts.h"
#include "commands/program/repair_rules.h"
#include "commands/program/supports.h"
#include "ground/sql/domain.h"
#include "types/value_text.h"

namespace credence::commands::program {
namespace {

// The types of the variables whose values are chosen.
std::vector<Type> chosen_types(const ground::Workspace& workspace) {
  std::vector<Type> types;
  for (const auto& [id, implication] : workspace.implications) {
    for (const catalog::Variable& each : std::span(implication->variables).subspan(implication->universals)) {
      if (workspace.repair == RepairKind::Delta && std::ranges::count(types, each.type) == 0)
        types.push_back(each.type);
    }
  }
  return types;
}

void check_expressible(const catalog::System& system, const ground::Workspace& workspace) {
  for (const auto& [id, implication] : workspace.implications) {
    if (implication->has_sql()) {
      system.constraints[id].span.fail(
          ErrorCode::Unsupported,
          "a solution program cannot express the SQL expression in " + system.constraints[id].label(),
          "compute the value in a derived table, whose rows the program takes as facts");
    }
  }
  const std::vector<Type> chosen = chosen_types(workspace);
  for (const auto& [id, table] : workspace.tables) {
    if (table.copies) {
      system.tables[id].span.fail(
          ErrorCode::Unsupported,
          "a solution program cannot count the copies of keep duplicates under --repair cardinality",
          "credence query answers it");
    }
    for (const Type& type : table.types) {
      if (std::ranges::any_of(chosen,
                              [&](const Type& each) { return each.kind == type.kind && each != type; }))
        system.tables[id].span.fail(
            ErrorCode::Unsupported,
            "a choice program cannot tell which values of one decimal type fit another",
            "give the decimal columns one type");
    }
  }
}

void write_annotations(const Repair& repair, catalog::TableId id, const ground::WorkTable& table,
                       bool is_own) {
  const Words variables = numbered_variables(table.types.size());
  const auto row = [&](const std::string& annotation) { return repair.annotated(id, variables, annotation); };
  repair.rule({row("ts")}, {repair.given(id, variables)});
  if (table.changeable) {
    repair.writer->rule({row("ts")}, {row("ta")});
    repair.writer->rule({row("fs")}, {row("fa")});
    repair.writer->rule({}, {row("ta"), row("fa")});
  }
  if (is_own) repair.writer->rule({row("tss")}, {row("ts"), "not " + row("fa")});
}

}  // namespace

ground::Workspace Sections::outline(catalog::PeerId peer, const Applied& constraints) const {
  std::vector<catalog::ConstraintId> ids;
  for (const auto& [id, applies] : constraints) {
    if (applies) ids.push_back(id);
  }
  const Semantics semantics = mesh_->semantics();
  ground::Workspace workspace = planner::outline(mesh_->schema, ids);
  for (auto& [id, table] : workspace.tables) {
    if (semantics.trust == TrustKind::Soft) table.trusted = !std::exchange(table.changeable, true);
    if (semantics.repair == RepairKind::Cardinality &&
        (mesh_->system().tables[id].peer == peer || semantics.transport == Transport::All))
      table.copies = mesh_->starting.copies(id);
  }
  check_expressible(mesh_->system(), workspace);
  return workspace;
}

void Sections::write_facts(catalog::TableId table, const algebra::Relation& rows, std::string_view what) {
  if (!with_facts_.insert(table).second) return;
  const Rows facts = read_rows(*mesh_, table, rows);
  writer_->comment(fmt::format("Table {}: its {}.", mesh_->system().qualified_name(table), what));
  for (std::size_t row = 0; row < facts.size(); ++row) {
    mesh_->budget().check();
    Words terms;
    for (const Value& value : facts.row(row)) terms.push_back(writer_->constant(value));
    writer_->rule({Writer::atom(writer_->predicate(table), terms)}, {});
  }
  if (facts.empty() && writer_->dialect() == ProgramDialect::Clingo)
    writer_->line(fmt::format("#defined {}/{}.", writer_->predicate(table), facts.columns().size()));
}

void Sections::write_stored(catalog::TableId table) {
  const catalog::System& system = mesh_->system();
  const char* what = system.tables[table].definition ? "derived rows" : "stored rows";
  if (system.is_judged(table)) what = "rows after prefer and merge";
  write_facts(table, mesh_->starting.rows(table), system.is_only_core(table) ? "core" : what);
}

// The values of a constraint's tables count only where that constraint applies.
void Sections::write_domain(const Repair& repair, const ground::Workspace& workspace,
                            catalog::ConstraintId constraint, const Words& applies) {
  ground::Workspace alone{.implications = workspace.implications};
  std::erase_if(alone.implications, [&](const auto& each) { return each.first != constraint; });
  for (const Type& type : chosen_types(workspace)) {
    const auto has = [&](const std::string& term) {
      return Words{Writer::atom(domain_of(type) + repair.tag, {term})};
    };
    const types::Cells constants = ground::ActiveDomain(alone).constants_of(type);
    for (std::size_t i = 0; i < constants.size(); ++i)
      writer_->rule(has(writer_->constant(constants.value(i))), applies);
    for (const catalog::TableId table : mesh_->system().constraints[constraint].tables()) {
      const std::vector<Type>& types = workspace.tables.at(table).types;
      const Words row = numbered_variables(types.size());
      for (std::size_t i = 0; i < types.size(); ++i) {
        if (types[i] == type)
          writer_->rule(has(row[i]), applies + Words{repair.given(table, row), row[i] + " != null"});
      }
    }
  }
}

void Sections::write_repair(Repair& repair, catalog::PeerId peer, const ground::Workspace& workspace,
                            const Applied& constraints) {
  const catalog::System& system = mesh_->system();
  repair.shifts = shifts_ && is_head_cycle_free(workspace);
  for (const auto& [id, table] : workspace.tables) {
    if (repair.is_datalog) break;
    writer_->comment(fmt::format("The annotations of {}.", system.qualified_name(id)));
    write_annotations(repair, id, table, system.tables[id].peer == peer);
  }
  for (const auto& [id, applies] : constraints) {
    const catalog::Constraint& constraint = system.constraints[id];
    const char* reason = !applies && mesh_->schema.closing_table(id)
                             ? ", dropped since it would close a cycle"
                             : ", dropped since it names an inconsistent neighbor";
    writer_->comment(fmt::format("Line {}{}: {}", constraint.span.location().line, applies ? "" : reason,
                                 constraint.text()));
    if (!applies) continue;
    write_domain(repair, workspace, id, *applies);
    for (std::size_t i = 0; const catalog::Implication& implication : mesh_->schema.implications(id))
      write_repair_rules(repair, workspace, id, implication, fmt::format("aux{}p{}", id + 1, ++i), *applies);
  }
}

void Sections::write_costs(const Repair& repair, const ground::Workspace& workspace, std::size_t lowest,
                           const Words& literals) const {
  for (const auto& [id, table] : workspace.tables) {
    for (const char* change : {"ta", "fa"}) {
      const Words body =
          Words{repair.annotated(id, numbered_variables(table.types.size()), change)} + literals;
      if (table.trusted) writer_->weak_constraint(body, lowest + kTrustLevel);
      if (table.changeable && workspace.repair == RepairKind::Cardinality)
        writer_->weak_constraint(body, lowest + kCountLevel);
    }
  }
}

}  // namespace credence::commands::program
