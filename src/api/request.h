// One query with all that its caller gives: it compiles the text as that caller may see the peer, and plans
// it.

#pragma once

#include "api/frozen.h"
#include "mesh/question.h"

namespace credence::api {

class Request {
 public:
  Request(mesh::Schema& schema, catalog::PeerId peer, const Call& call, std::string_view text,
          QueryOptions options, const Frozen* frozen);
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
  // The plan with which `answers` begins, and the plan for an explanation.
  [[nodiscard]] planner::Plan plan(const algebra::Query& query) const {
    return checked_plan(query, purpose());
  }
  [[nodiscard]] planner::Plan plan_to_explain(const algebra::Query& query) const {
    return checked_plan(query, planner::Purpose::Explanation);
  }
  // Also to a query of the catalogs.
  [[nodiscard]] Answers answers(mesh::Mesh& mesh) const;

 private:
  void add_report_tables(const Call& call);
  [[nodiscard]] planner::Purpose purpose() const;
  [[nodiscard]] planner::Request to_plan(const algebra::Query& query, planner::Purpose purpose) const;
  [[nodiscard]] planner::Plan checked_plan(const algebra::Query& query, planner::Purpose purpose) const;
  void check_frozen(const planner::Plan& plan) const;

  mesh::Schema* schema_;
  const Frozen* frozen_;
  std::string_view text_;
  QueryOptions options_;
  catalog::System seen_;  // If the caller does not see the system as it is.
  // Compiling fills these in, through the scope.
  mutable lang::Parameters parameters_;
  mutable std::map<catalog::TableId, lang::Defined> reports_;
  lang::Scope scope_;
};

}  // namespace credence::api
