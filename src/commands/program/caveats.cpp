// Without existential variables the stable models are the candidates of which no proper subset of the change
// gives a candidate. So only "says less" and the choice of witnesses can set them apart from the solutions.
#include "commands/program/caveats.h"

#include <fmt/core.h>

#include "answer/core.h"
#include "commands/common/classes.h"
#include "commands/program/repair_rules.h"
#include "commands/program/supports.h"
#include "ground/group.h"

namespace credence::commands::program {

namespace {

// For each row: whether having it can violate something.
std::vector<bool> can_violate(const repair::Problem& problem) {
  std::vector<bool> rows(problem.rows());
  for (const repair::GroundConstraint& constraint : problem.constraints) {
    if (constraint.is_block() && constraint.end - constraint.first < 2) continue;
    for (repair::Index list = constraint.first; list < constraint.witnesses; ++list) {
      for (const repair::Row row : problem.lists[list]) rows[row] = true;
    }
  }
  return rows;
}

bool inserts_witness(const ground::Workspace& workspace, const catalog::Implication& implication,
                     const catalog::Conjunction& disjunct) {
  return workspace.repair == RepairKind::Delta ? disjunct.adds_rows : implication.can_insert(disjunct);
}

// `gains` tells whether a repair could insert rows into a table.
bool has_witness_that_nothing_inserts(const ground::Workspace& workspace,
                                      const std::function<bool(catalog::TableId)>& gains) {
  return std::ranges::any_of(workspace.implications, [&](const auto& each) {
    return std::ranges::any_of(each.second->disjuncts, [&](const catalog::Conjunction& disjunct) {
      return !inserts_witness(workspace, *each.second, disjunct) &&
             std::ranges::any_of(disjunct.atoms, gains, &catalog::Atom::table);
    });
  });
}

bool has_witness_of_several_rows(const ground::Workspace& workspace) {
  return std::ranges::any_of(workspace.implications, [&](const auto& each) {
    return std::ranges::any_of(each.second->disjuncts, [&](const catalog::Conjunction& disjunct) {
      return std::ranges::any_of(catalog::variables_in(disjunct),
                                 [&](catalog::VariableId own) { return each.second->is_existential(own); }) &&
             std::ranges::count_if(disjunct.atoms, [&](const catalog::Atom& atom) {
               return may_change(workspace, each.first, atom.table);
             }) > 1;
    });
  });
}

// Gives each neighbor's table the rows of all its picks. Returns whether any pick differs from another.
bool add_all_picks(mesh::Mesh& mesh, catalog::PeerId peer, ground::Workspace& workspace) {
  bool picks_differ = false;
  for (auto& [id, table] : workspace.tables) {
    const catalog::PeerId owner = mesh.system().tables[id].peer;
    if (owner == peer || !mesh.repairs.is_disputed(id)) continue;
    table.instance = mesh.engine().keep(answer::possible_rows(mesh.repairs.prepare(owner, {id}), id));
    picks_differ = true;
  }
  return picks_differ;
}

class Caveats {
 public:
  Caveats(mesh::Mesh& mesh, catalog::PeerId peer, const std::vector<catalog::ConstraintId>& constraints,
          bool is_asked)
      : mesh_(&mesh),
        neighbor_(is_asked ? "" : mesh.system().peers[peer].name),
        workspace_(mesh.repairs.workspace(peer, constraints)),
        picks_differ_(mesh.semantics().transport == Transport::Solutions &&
                      add_all_picks(mesh, peer, workspace_)) {
    for (auto& [id, table] : workspace_.tables) {
      if (mesh.semantics().trust == TrustKind::Soft) table.trusted = !std::exchange(table.changeable, true);
    }
  }

  // A wrong core can change the solutions of its readers in any way.
  void warn_if(bool applies, const std::string& reason, const char* effect) const {
    if (!applies) return;
    mesh_->run.warn(WarningCode::Program,
                    neighbor_.empty()
                        ? fmt::format("{}, so the program may {}", reason, effect)
                        : fmt::format("at peer '{}', {}, so the program may {}", neighbor_, reason, kEither));
  }

  void warn_of_options() const {
    const Semantics semantics = mesh_->semantics();
    warn_if(workspace_.needs_callers, "a table may change for one constraint and not for another", kEither);
    warn_if(workspace_.uses_domain() && has_witness_of_several_rows(workspace_),
            "a chosen witness has several rows that may change", kEither);
    warn_if(may_push_out_witness(workspace_), "a chosen witness may push out one that is stored", kMore);
    warn_if(
        picks_differ_ && (semantics.trust == TrustKind::Soft || semantics.repair == RepairKind::Cardinality),
        "a weak constraint compares the changes of all picks, and not those of each", kFewer);
  }

  // Which rows a pick touches cannot be told from all picks together, so there the whole bound counts.
  void warn_of_rows() const {
    ground::Workspace touched = workspace_;
    warn_if(!ground::ground_by_constraint(touched, picks_differ_).says_less.empty(),
            "one row that may change says less than another", kEither);
    const auto gains = [&](catalog::TableId table) {
      return picks_differ_ ? touched.tables.at(table).changeable : !touched.tables.at(table).spare.empty();
    };
    warn_if(has_witness_that_nothing_inserts(touched, gains),
            "a row that no violated constraint inserts may be a witness", kFewer);
    if (std::ranges::none_of(workspace_.implications, [](const auto& each) {
          return each.second->variables.size() > each.second->universals;
        }))
      return;
    ground::Workspace whole = workspace_;
    const repair::Problem problem = ground::ground_by_constraint(whole, true);
    const std::vector<bool> harmful = can_violate(problem);
    warn_if(std::ranges::any_of(
                problem.says_less,
                [&](const auto& pair) { return problem.stored[pair.first] == 0 && harmful[pair.first]; }),
            "a row of nulls may push out the witness that it stands in for", kMore);
  }

  static constexpr const char* kMore = "have models that are not solutions";
  static constexpr const char* kFewer = "lack solutions";
  static constexpr const char* kEither = "have models that are not solutions, and may lack solutions";

 private:
  mesh::Mesh* mesh_;
  std::string neighbor_;  // Empty for the repair of the asked peer.
  ground::Workspace workspace_;
  bool picks_differ_;
};

}  // namespace

void warn_of_differences(mesh::Mesh& mesh, catalog::PeerId peer,
                         const std::vector<catalog::ConstraintId>& constraints, bool is_asked) {
  const Caveats caveats(mesh, peer, constraints, is_asked);
  caveats.warn_if(!is_ref_acyclic(mesh, constraints), "the constraints cycle through an existential variable",
                  Caveats::kMore);
  caveats.warn_of_options();
  caveats.warn_of_rows();
}

}  // namespace credence::commands::program
