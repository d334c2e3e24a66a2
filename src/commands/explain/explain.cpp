// The verdict comes from the lineage that answering uses. That knows only disputed rows, so the query is
// traced a second time with a variable for every row, to learn which rows give the answer and which lose it.
#include "commands/explain/explain.h"

#include <fmt/core.h>

#include "algebra/calls.h"
#include "algebra/preparation.h"
#include "algebra/transform.h"
#include "answer/reasoner.h"
#include "base/assert.h"
#include "commands/explain/range_ends.h"
#include "commands/explain/reasons.h"
#include "commands/explain/target.h"
#include "commands/explain/telling_apart.h"
#include "lang/limits.h"
#include "repair/sat/justify.h"

namespace credence::commands {

namespace {

// The tables under aggregates and their like, whose values do not come from a few rows.
std::set<catalog::TableId> opaque_tables(const algebra::Relation& body) {
  std::set<catalog::TableId> tables;
  algebra::Rewriter{.on_expr = [&](const algebra::Expr& expr) -> algebra::Expr {
                      if (expr->op == algebra::Op::Scalar)
                        tables.merge(algebra::peer_tables(std::get<algebra::Relation>(expr->payload)));
                      return nullptr;
                    },
                    .on_relation = [&](const algebra::Relation& rows) -> algebra::Relation {
                      const auto* select = std::get_if<algebra::Select>(&rows->form);
                      if (select != nullptr && select->construct) tables.merge(algebra::peer_tables(rows));
                      return nullptr;
                    }}(body);
  return tables;
}

// The derivations of one answer as formulas in which each row of the full bound is a variable of its own.
class Provenance {
 public:
  Provenance(mesh::Mesh& mesh, catalog::PeerId peer, answer::Context context)
      : mesh_(&mesh),
        peer_(peer),
        context_(std::move(context)),
        full_bound_(mesh),
        reasons_(mesh, full_bound_) {}

  // Returns false if that cannot be done.
  bool trace(const algebra::Query& query, const Target& target, repair::Decider& unused) {
    const std::set<catalog::TableId> opaque = opaque_tables(query.body);
    ground::RepairedTables tables;
    for (const catalog::TableId id : algebra::peer_tables(query.body)) {
      tables[id] = opaque.contains(id) ? context_.tables->at(id) : number_rows(id);
      if (opaque.contains(id) && !tables[id].disputed.empty()) return false;
    }
    lineage::Formulas formulas(*context_.engine, circuit_, unused);
    lineage::Groups groups(formulas);
    lineage::ExactAnalytics analytics(groups);
    lineage::Tracer tracer(groups.formulas(), analytics, tables,
                           {.counts_rows = query.counts_rows, .has_free_variables = true});
    // The full bound has rows, and pairs of rows, that no solution has. An expression may fail on those.
    std::map<algebra::Relation, algebra::Relation> done;
    const algebra::Relation body =
        algebra::rebuild(query.body, done, [](const algebra::Relation& /*old*/, algebra::RelationNode node) {
          algebra::for_each_part(
              node, [](algebra::Expr& each) { each = algebra::with_lenient_division(each); },
              [](algebra::Relation& /*done*/) {});
          return std::make_shared<algebra::RelationNode>(std::move(node));
        });
    try {
      derivations_ = target.derivations(formulas, tracer.trace(body));
    } catch (const Error& error) {
      if (!engine::is_fault_of_value(error)) throw;
      return false;
    }
    return true;
  }

  void add_derivations(SolutionView& any, std::size_t limit, Explanation& explanation) {
    // Those that rest on settled rows come first, and then those that this solution has.
    const auto is_settled = [&](repair::Literal derivation) {
      return std::ranges::all_of(repair::leaves_of(circuit_, derivation), [&](const auto& leaf) {
        return literals_[leaf.first] == (leaf.second ? repair::kTrue : repair::kFalse);
      });
    };
    const auto rest = std::ranges::stable_partition(derivations_, is_settled);
    std::ranges::stable_partition(
        rest, [&](repair::Literal each) { return circuit_.evaluate(each, values_in(any)); });
    explanation.more_derivations = derivations_.size() - std::min(limit, derivations_.size());
    for (const repair::Literal each :
         std::span(derivations_).first(derivations_.size() - explanation.more_derivations)) {
      Derivation& derivation = explanation.derivations.emplace_back();
      for (const auto& [variable, needed] : repair::leaves_of(circuit_, each)) {
        std::vector<Account>& list = needed ? derivation.rows : derivation.absent;
        if (list.size() < (needed ? lang::kMaxLiterals : limit))
          list.push_back(account_in_derivation(any, variable, needed, explanation.verdict));
      }
    }
  }

  void add_loss(SolutionView& losing, std::size_t limit, Explanation& explanation) {
    const repair::Literal lost = -circuit_.any_of(derivations_);
    if (!circuit_.evaluate(lost, values_in(losing)))
      base::fail_assertion("the solution lacks the answer that it was to lose");
    for (const auto& [variable, present] : repair::justify(circuit_, lost, values_in(losing))) {
      if (explanation.loss.size() == limit) {
        ++explanation.more_loss;
      } else {
        explanation.loss.push_back(account(losing, variable, true));
      }
    }
  }

  [[nodiscard]] std::vector<std::string> stops() const { return full_bound_.stops(); }

 private:
  ground::RepairedTable number_rows(catalog::TableId id) {
    const std::size_t first = literals_.size();
    // A row that fails the table's filter is in no derivation.
    algebra::Select passing{.distinct = true};
    passing.outputs = passing.add(full_bound_.rows(peer_, id)).columns();
    if (const auto& filters = mesh_->held.demand().filters; filters.contains(id))
      passing.where = {algebra::fill_slots(filters.at(id), passing.outputs)};
    const algebra::Relation all = algebra::relation(std::move(passing));
    const algebra::Relation numbered =
        context_.engine->store(algebra::numbered(all, repair::kFirstVariable + first));
    literals_.resize(first + engine::size_of(numbered), repair::kFalse);
    for (const auto& [number, literal] : context_.tables->at(id).literals_of(*context_.engine, numbered)) {
      literals_[repair::variable_of(static_cast<repair::Literal>(number))] = literal;
    }
    if (literals_.size() > first) numbered_[first] = {id, numbered};
    return {.possible = numbered,
            .settled = algebra::at_most(all, 0),
            .disputed = {repair::kFirstVariable},
            .is_set = true};
  }

  std::function<bool(repair::Variable)> values_in(SolutionView& view) const {
    return [this, &view](repair::Variable variable) { return view.holds(literals_[variable]); };
  }

  Account account(SolutionView& view, repair::Variable variable, bool with_reasons) {
    const auto& [table, numbered] = std::prev(numbered_.upper_bound(variable))->second;
    const auto number = static_cast<repair::Index>(repair::literal_of(variable));
    return reasons_.account(view, table, rows_numbered(*context_.engine, numbered, {&number, 1}).at(number),
                            with_reasons);
  }

  // A row is shown as the derivation needs it, which tells where an inserted one comes from, and which rival
  // takes the place of one that must be absent. Beside a certain
  // answer there is no loss to show what puts a row in doubt, so there it is shown the other way.
  Account account_in_derivation(SolutionView& any, repair::Variable variable, bool needed, Standing verdict) {
    const Standing standing = standing_of(*context_.space, context_.space->circuit(), literals_[variable]);
    if (standing != Standing::Disputed)
      return account(any, variable, needed && standing == Standing::Certain);
    SolutionView view =
        SolutionView::where(*mesh_, peer_, literals_[variable], needed != (verdict == Standing::Certain));
    return account(view, variable, true);
  }

  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  answer::Context context_;
  FullBound full_bound_;
  ReasonFinder reasons_;
  repair::Circuit circuit_;
  std::vector<repair::Literal> derivations_;
  std::vector<repair::Literal> literals_;  // For each variable, that of its row in the space.
  std::map<std::size_t, std::pair<catalog::TableId, algebra::Relation>>
      numbered_;  // By their first variable.
};

Explanation trace_answer(mesh::Question& question, const std::vector<std::optional<std::string>>& row,
                         const ExplainOptions& options) {
  const std::size_t limit = options.limit;
  mesh::Mesh& mesh = question.mesh();
  const catalog::PeerId peer = question.plan().peer;
  const algebra::Query& query = question.query();
  const answer::Context context = mesh.repairs.prepare(peer, question.plan().repaired);
  answer::Reasoner reasoner(question.context(), query);
  const lineage::Traced traced = reasoner.tracer.trace(query.body);
  Target target(*context.engine, query, traced, row, options.columns);
  types::Batch keys = query.grouping ? target.group_keys(traced) : types::Batch();
  if (keys.size > 1 && !target.ends().empty()) {
    keys = groups_with_ends(reasoner, query, std::move(keys), target.ends());
    target.narrow_to(keys);
  }
  const repair::Literal lineage = reasoner.circuit.any_of(target.derivations(reasoner.formulas, traced));
  Explanation explanation{standing_of(*context.space, reasoner.circuit, lineage), target.columns(),
                          target.values()};
  explanation.needs_no_rows = query.grouping && query.grouping->keys == 1;
  if (keys.size == 1 && explanation.verdict != Standing::Impossible)
    explanation.ranges = explain_ranges(question, reasoner, keys, limit);
  if (keys.size > 1 && !query.ranges.empty() && !options.columns) {
    explanation.stops.push_back(
        fmt::format("This is about all the {} groups that have these values. {}", keys.size,
                    target.ends().empty() ? "Give the ends of the ranges too, to pick among them."
                                          : "Select the columns of GROUP BY, to tell them apart."));
  }

  // A group comes from its members, if it takes no more to be listed.
  const bool by_members = query.grouping && query.grouping->members;
  const algebra::Query origin =
      by_members ? algebra::prepared({.body = query.grouping->members, .counts_rows = true}, true).query
                 : query;
  Provenance provenance(mesh, peer, context);
  explanation.traced =
      !reasoner.analytics.has_met_ties() && provenance.trace(origin, target, reasoner.decider);
  if (!explanation.traced) return explanation;
  SolutionView giving(mesh, peer, reasoner.circuit,
                      explanation.verdict == Standing::Disputed ? lineage : repair::kTrue);
  provenance.add_derivations(giving, limit, explanation);
  if (explanation.verdict != Standing::Certain) {
    SolutionView losing(mesh, peer, reasoner.circuit, -lineage);
    provenance.add_loss(losing, limit, explanation);
  }
  std::ranges::move(provenance.stops(), std::back_inserter(explanation.stops));
  return explanation;
}

}  // namespace

Explanation explain(mesh::Question& question, const std::vector<std::optional<std::string>>& row,
                    const ExplainOptions& options) {
  Explanation explanation = trace_answer(question, row, options);
  tell_rows_apart(question.mesh(), explanation);
  return explanation;
}

}  // namespace credence::commands
