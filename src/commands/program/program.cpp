#include "commands/program/program.h"

#include <fmt/format.h>

#include "commands/common/facts.h"
#include "commands/program/caveats.h"
#include "commands/program/query_rules.h"
#include "commands/program/repair_rules.h"

namespace credence::commands::program {

namespace {

Words numbered_variables(std::size_t count) {
  Words list;
  while (list.size() < count) list.push_back(fmt::format("X{}", list.size() + 1));
  return list;
}

void write_header(Writer& writer, const std::string& peer, bool has_query, bool has_costs) {
  writer.comment(fmt::format("The solution program of peer {}, after Bertossi and Bravo.", peer));
  writer.comment("The last argument of a predicate that ends in _ annotates a row: ta inserted, fa deleted,");
  writer.comment("ts stored or inserted, fs not stored or deleted, tss in the solution.");
  if (writer.dialect() == ProgramDialect::Dlv) return;
  const char* finding = has_costs ? "--opt-mode=optN --quiet=1" : "--project";
  if (has_query)
    finding = has_costs ? "--enum-mode=cautious --opt-mode=optN --quiet=1" : "--enum-mode=cautious --quiet=1";
  writer.comment(fmt::format("Run: clingo FILE 0 {}", finding));
  if (has_costs)
    writer.line(":~ #true. [0@1]");  // So that clingo prints all optimal models even if nothing has a cost.
}

void write_table(Writer& writer, mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId id,
                 const ground::WorkTable& table) {
  const Rows rows = read_rows(mesh, id, table.instance);
  const char* own_rows = mesh.system().is_judged(id) ? "rows after prefer and merge" : "stored rows";
  writer.comment(fmt::format("Table {}: its {}, and its annotations.", mesh.system().qualified_name(id),
                             mesh.system().tables[id].peer == peer ? own_rows : "core"));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    mesh.budget().check();
    Words terms;
    for (const Value& value : rows.row(row)) terms.push_back(writer.constant(value));
    writer.rule({writer.atom(id, std::move(terms))}, {});
  }
  const auto row = [&](std::string_view annotation) {
    return writer.atom(id, numbered_variables(table.types.size()), annotation);
  };
  if (rows.empty() && writer.dialect() == ProgramDialect::Clingo)
    writer.line(fmt::format("#defined {}/{}.", writer.atom(id, {}), table.types.size()));
  writer.rule({row("ts")}, {row("")});
  if (table.changeable) {
    writer.rule({row("ts")}, {row("ta")});
    writer.rule({row("fs")}, {row("fa")});
    writer.rule({}, {row("ta"), row("fa")});
  }
  if (mesh.system().tables[id].peer == peer) writer.rule({row("tss")}, {row("ts"), "not " + row("fa")});
  for (const char* change : {"ta", "fa"}) {
    if (table.trusted) writer.weak_constraint(row(change), 2);
    if (table.changeable && mesh.semantics().repair == RepairKind::Cardinality)
      writer.weak_constraint(row(change), 1);
  }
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
  for (const auto& [id, table] : workspace.tables) {
    if (table.copies) {
      system.tables[id].span.fail(
          ErrorCode::Unsupported,
          "a solution program cannot count the copies of keep duplicates under --repair cardinality",
          "credence query answers it");
    }
  }
}

void write_output(Writer& writer, mesh::Mesh& mesh, catalog::PeerId peer,
                  const std::optional<algebra::Query>& query) {
  const bool is_clingo = writer.dialect() == ProgramDialect::Clingo;
  if (query) {
    writer.comment("The query. Its certain answers are in every model.");
    write_query_rules(writer, *query, mesh.schema.scope(peer).columns);
    writer.line(is_clingo ? fmt::format("#show ans/{}.", query->names.size())
                          : Writer::atom("ans", numbered_variables(query->names.size())) + "?");
  } else if (is_clingo) {
    writer.comment("Each model shows a solution.");
    writer.line("#show.");
    for (const catalog::TableId id : mesh.system().peers[peer].tables) {
      const Words variables = numbered_variables(mesh.schema.columns(id).size());
      writer.line(
          fmt::format("#show {} : {}.", writer.atom(id, variables), writer.atom(id, variables, "tss")));
      writer.line(fmt::format("#project {}.", writer.atom(id, variables, "tss")));
    }
  }
}

}  // namespace

std::string write_program(mesh::Mesh& mesh, catalog::PeerId peer, const std::optional<algebra::Query>& query,
                          ProgramDialect dialect) {
  const Semantics semantics = mesh.semantics();
  if (semantics.transport != Transport::Cores)
    throw Error(ErrorKind::Usage, "the solution program starts from the neighbors' cores",
                "leave --transport out");
  const std::vector<catalog::ConstraintId> constraints = mesh.repairs.constraints(peer);
  ground::Workspace workspace = mesh.repairs.workspace(peer, constraints);
  if (workspace.uses_domain())
    throw Error(ErrorKind::Usage, "the solution program inserts nulls for existential variables",
                "leave --repair delta out");
  check_expressible(mesh.system(), workspace);
  for (auto& [id, table] : workspace.tables) {
    if (semantics.trust == TrustKind::Soft) table.trusted = !std::exchange(table.changeable, true);
  }
  for (const catalog::TableId id : mesh.system().peers[peer].tables) {
    workspace.tables.try_emplace(id, ground::WorkTable{.types = types::types_of(mesh.schema.columns(id)),
                                                       .instance = mesh.repairs.given(peer, id)});
  }

  for (const bool by_rank : {false, true}) {
    Writer writer(mesh.system(), dialect, by_rank);
    write_header(writer, mesh.system().peers[peer].name, query.has_value(),
                 semantics.trust == TrustKind::Soft || semantics.repair == RepairKind::Cardinality);
    for (const auto& [id, table] : workspace.tables) write_table(writer, mesh, peer, id, table);
    for (const catalog::ConstraintId id : mesh.system().peers[peer].constraints) {
      const catalog::Constraint& constraint = mesh.system().constraints[id];
      const bool dropped = !std::ranges::binary_search(constraints, id);
      writer.comment(fmt::format("Line {}{}: {}", constraint.span.location().line,
                                 dropped ? ", dropped since it names an inconsistent neighbor" : "",
                                 constraint.text()));
      for (std::size_t i = 0; !dropped && i < mesh.schema.implications(id).size(); ++i)
        write_repair_rules(writer, workspace, mesh.schema.implications(id)[i],
                           fmt::format("aux{}p{}", id + 1, i + 1));
    }
    write_output(writer, mesh, peer, query);
    if (writer.needs_ranks()) continue;
    warn_of_differences(mesh, constraints, workspace);
    return writer.finish();
  }
  throw std::logic_error("numbers have no order");
}

}  // namespace credence::commands::program
