// One query with all that its caller gives: it compiles the text as that caller may see the peer, and plans
// it.

#pragma once

#include "api/frozen.h"
#include "mesh/mesh.h"

namespace credence::api {

class Request {
 public:
  Request(mesh::Mesh& mesh, catalog::PeerId peer, const Call& call, std::string_view text,
          QueryOptions options);
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;

  [[nodiscard]] const lang::Scope& scope() const { return scope_; }
  [[nodiscard]] const lang::Parameters& parameters() const { return parameters_; }
  // Parameters may then be missing, and no conflict is looked for.
  void only_describes() { parameters_.may_be_missing = true; }
  // It must then not depend on the time, or on what Credence finds now.
  void is_for_later() { scope_.client = nullptr; }

  [[nodiscard]] algebra::Query compile() const;
  // Nothing for a query of PostgreSQL's catalogs. The peer's own names come first.
  [[nodiscard]] std::optional<algebra::Query> compile_unless_catalog() const;
  planner::Plan plan(mesh::Mesh& mesh, const algebra::Query& query, const Frozen* frozen,
                     bool keeps_children = false) const;

 private:
  void add_report_tables(mesh::Mesh& mesh, const Call& call);

  std::string_view text_;
  QueryOptions options_;
  catalog::System seen_;  // If the caller does not see the system as it is.
  // Compiling fills these in, through the scope.
  mutable lang::Parameters parameters_;
  mutable std::map<catalog::TableId, lang::Defined> reports_;
  lang::Scope scope_;
};

}  // namespace credence::api
