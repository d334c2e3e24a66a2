// The last stage, and the only way to evaluate a query: `query`, `explain`, `explain --impact` and a view
// that a neighbor reads all start from a question, so they accept the same queries and read the same rows.

#pragma once

#include "mesh/neutral.h"

namespace credence::mesh {

// Plans a request that has a query.
planner::Plan prepare(Schema& schema, planner::Request request);

class Question {
 public:
  // Repairs what the plan needs. Throws if the peer is inconsistent.
  Question(Schema& schema, planner::Plan plan);

  [[nodiscard]] const planner::Plan& plan() const { return plan_; }
  // In the form in which it is traced.
  [[nodiscard]] const algebra::Query& query() const { return method_->query; }
  // The tables as the query is to read them, which may be less than all their rows.
  [[nodiscard]] const answer::Context& context() const { return context_; }
  Mesh& mesh() { return mesh_; }

  // With warnings of what they leave out.
  Answers answers(const QueryOptions& options);

 private:
  void warn_of_uncounted_rows(catalog::TableId table);

  planner::Plan plan_;
  const planner::QueryPlan* method_;
  Mesh mesh_;
  ground::RepairedTables tables_;
  answer::Context context_;
  std::optional<NeutralSolution> neutral_;
};

// Prepares the request and answers it. `check` sees each plan before it is run, and may throw.
Answers answers_to(Schema& schema, planner::Request request, const QueryOptions& options,
                   const std::function<void(const planner::Plan&)>& check = {});

}  // namespace credence::mesh
