#include "commands/program/program.h"

#include <fmt/format.h>

#include "commands/program/caveats.h"
#include "commands/program/import_case.h"
#include "commands/program/manifold.h"
#include "commands/program/query_rules.h"

namespace credence::commands::program {

namespace {

class ProgramWriter {
 public:
  ProgramWriter(mesh::Mesh& mesh, catalog::PeerId peer, const ProgramOptions& options, bool by_rank)
      : mesh_(&mesh),
        peer_(peer),
        options_(options),
        writer_(mesh.system(), options.dialect, by_rank),
        sections_(writer_, mesh, options.simplest),
        repair_{.writer = &writer_} {}
  ProgramWriter(const ProgramWriter&) = delete;
  ProgramWriter& operator=(const ProgramWriter&) = delete;

  // Nothing if it must be written again, with ranks for its numbers.
  std::optional<Program> write(const std::optional<algebra::Query>& query) {
    const Transport transport = mesh_->semantics().transport;
    if (transport == Transport::Solutions || (transport == Transport::Cores && options_.manifold))
      manifold_.emplace(sections_, peer_);
    const Applied constraints =
        manifold_ ? manifold_->connect(repair_, peer_, mesh_->system().peers[peer_].constraints)
                  : write_neighborhood();
    write_own_repair(constraints);
    write_output(query);
    if (writer_.needs_ranks()) return std::nullopt;
    warn();
    Program program{.kind = writer_.has_disjunction() ? Program::Class::Disjunctive : Program::Class::Normal};
    if (repair_.is_datalog) program.kind = Program::Class::Datalog;
    program.text = header(program.kind, query.has_value()) + "\n" + writer_.finish();
    return program;
  }

 private:
  [[nodiscard]] bool has_neighbors_programs() const { return manifold_ && !manifold_->groups().empty(); }

  // What Credence has found the neighbors to pass on becomes facts.
  Applied write_neighborhood() {
    Applied constraints;
    for (const catalog::ConstraintId id : mesh_->system().peers[peer_].constraints)
      constraints.try_emplace(id);
    for (const catalog::ConstraintId id : mesh_->repairs.constraints(peer_)) constraints[id].emplace();
    for (const catalog::TableId table : mesh_->repairs.neighborhood(peer_)) {
      if (mesh_->system().tables[table].peer == peer_ || mesh_->semantics().transport == Transport::All) {
        sections_.write_stored(table);
      } else {
        sections_.write_facts(table, mesh_->repairs.given(peer_, table), "core");
      }
    }
    return constraints;
  }

  void write_own_repair(const Applied& constraints) {
    ground::Workspace workspace = sections_.outline(peer_, constraints);
    for (const catalog::TableId table : mesh_->system().peers[peer_].tables) {
      sections_.write_stored(table);
      workspace.tables[table].types = types::types_of(mesh_->schema.columns(table));
    }
    if (has_neighbors_programs()) {
      writer_.comment(fmt::format("The repair of peer {}.", mesh_->system().peers[peer_].name));
      write_failure(writer_, std::string(kInconsistent), kFailureLevel);
      repair_.guard = {fmt::format("not {}", kInconsistent)};
    }
    repair_.is_datalog = options_.simplest && !has_neighbors_programs() &&
                         mesh_->semantics().transport != Transport::All && has_import_program(*mesh_, peer_);
    sections_.write_repair(repair_, peer_, workspace, constraints);
    if (!repair_.is_datalog) sections_.write_costs(repair_, workspace, 0);
  }

  void write_output(const std::optional<algebra::Query>& query) {
    const bool is_clingo = writer_.dialect() == ProgramDialect::Clingo;
    if (query) {
      writer_.comment("The query. Its certain answers are in every model.");
      write_query_rules(repair_, *query, mesh_->schema.scope(peer_).columns);
      writer_.line(is_clingo ? fmt::format("#show ans/{}.", query->names.size())
                             : Writer::atom("ans", numbered_variables(query->names.size())) + "?");
    } else if (is_clingo) {
      writer_.comment("Each model shows a solution.");
      writer_.line("#show.");
      for (const catalog::TableId id : mesh_->system().peers[peer_].tables) {
        const Words variables = numbered_variables(mesh_->schema.columns(id).size());
        const std::string solved = repair_.annotated(id, variables, "tss");
        writer_.line(fmt::format("#show {} : {}.", repair_.given(id, variables), solved));
        writer_.line(fmt::format("#project {}.", solved));
      }
    }
    if (is_clingo && has_neighbors_programs()) writer_.line(fmt::format("#show {}/0.", kInconsistent));
  }

  void warn() {
    if (!repair_.is_datalog) warn_of_differences(*mesh_, peer_, mesh_->repairs.constraints(peer_), true);
    for (const planner::GroupId id : manifold_ ? manifold_->groups() : std::set<planner::GroupId>()) {
      const planner::Group& group = mesh_->run.needs().group(id);
      warn_of_differences(*mesh_, group.peer, mesh_->repairs.remaining_constraints(group), false);
    }
  }

  [[nodiscard]] std::string title() const {
    const char* name = has_neighbors_programs() ? "manifold" : "solution";
    const bool has_others = has_neighbors_programs() || mesh_->semantics().transport == Transport::All;
    return fmt::format("The {} program of peer {}{}, after Bertossi and Bravo.",
                       repair_.is_datalog ? "import" : name, mesh_->system().peers[peer_].name,
                       has_others ? fmt::format(" and those behind it, which pass on {}",
                                                std::array{"cores", "solutions", "all"}.at(
                                                    static_cast<std::size_t>(mesh_->semantics().transport)))
                                  : "");
  }

  [[nodiscard]] std::string header(Program::Class kind, bool has_query) const {
    Writer head(mesh_->system(), options_.dialect, false);
    head.comment(title());
    if (options_.simplest) head.comment(fmt::format("Class: {}", name_of(kind)));
    if (!repair_.is_datalog) {
      head.comment(
          "The last argument of a predicate that ends in _ annotates a row: ta inserted, fa deleted,");
      head.comment("ts stored or inserted, fs not stored or deleted, tss in the solution.");
    }
    if (has_neighbors_programs())
      head.comment(fmt::format("If the peer has no solution, the optimal models show {}.", kInconsistent));
    if (options_.dialect == ProgramDialect::Dlv) return head.finish();
    // Many independent costs are found far sooner from unsatisfiable cores.
    head.comment(fmt::format("Run: clingo FILE 0 {}{}{}{}", has_query ? "--enum-mode=cautious" : "--project",
                             writer_.has_costs() ? " --opt-mode=optN" : "",
                             has_neighbors_programs() ? " --opt-strategy=usc" : "",
                             has_query || writer_.has_costs() ? " --quiet=1" : ""));
    // So that clingo prints all optimal models even if nothing has a cost.
    if (writer_.has_costs()) head.line(":~ #true. [0@1]");
    return head.finish();
  }

  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  ProgramOptions options_;
  Writer writer_;
  Sections sections_;
  Repair repair_;
  std::optional<Manifold> manifold_;
};

}  // namespace

Program write_program(mesh::Mesh& mesh, catalog::PeerId peer, const std::optional<algebra::Query>& query,
                      const ProgramOptions& options) {
  for (catalog::PeerId other = 0; options.manifold && other < mesh.system().peers.size(); ++other) {
    if (mesh.system().is_asked_here(other))
      throw Error(ErrorKind::Usage, "there is no manifold program where --cycles cut may cut",
                  "without --manifold, the program takes the neighbors' cores as facts");
  }
  for (const bool by_rank : {false, true}) {
    if (std::optional<Program> program = ProgramWriter(mesh, peer, options, by_rank).write(query))
      return std::move(*program);
  }
  throw std::logic_error("numbers have no order");
}

}  // namespace credence::commands::program
