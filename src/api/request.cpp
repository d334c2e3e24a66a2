#include "api/request.h"

#include "api/sharing.h"
#include "base/names.h"
#include "base/unicode.h"
#include "commands/conflicts/tables.h"
#include "commands/introspect/introspect.h"
#include "lang/query.h"

namespace credence::api {
namespace {

constexpr std::string_view kReportSchema = "credence";

}  // namespace

Request::Request(mesh::Schema& schema, catalog::PeerId peer, const Call& call, std::string_view text,
                 QueryOptions options, const Frozen* frozen)
    : schema_(&schema),
      frozen_(frozen),
      text_(text),
      options_(std::move(options)),
      seen_(call.shared_only ? Sharing(schema_->system(), peer).narrowed() : catalog::System()),
      parameters_{options_.parameters},
      scope_(schema_->scope(peer)) {
  if (!options_.client.now) options_.client.now = std::chrono::system_clock::now();
  if (call.shared_only) scope_.system = &seen_;
  scope_.shared_only = call.shared_only;
  scope_.parameters = &parameters_;
  scope_.client = &options_.client;
  scope_.wants_ranges = options_.answers != Certainty::Solution && options_.answers != Certainty::Ranges;
  scope_.wants_bag = options_.duplicates || !scope_.wants_ranges;
  if (base::fold_case(text).find(kReportSchema) != std::string::npos) add_report_tables(call);
}

// The report tables are views of one more peer. If a real one has that name, its own tables come first.
void Request::add_report_tables(const Call& call) {
  if (!call.shared_only) seen_ = {.peers = schema_->system().peers, .tables = schema_->system().tables};
  scope_.system = &seen_;
  scope_.first_report = seen_.tables.size();
  const catalog::PeerId owner =
      base::find_name(base::names_of(seen_.peers), kReportSchema).value_or(seen_.peers.size());
  if (owner == seen_.peers.size()) seen_.peers.push_back({std::string(kReportSchema)});
  for (const std::string_view name : commands::kReportTableNames) {
    seen_.peers[owner].views.push_back(seen_.tables.size());
    if (auto& shared = seen_.peers[owner].shared) shared->insert(seen_.tables.size());
    seen_.tables.push_back({.name = std::string(name), .peer = owner, .is_view = true});
  }
  const auto kind_of = [first = scope_.first_report](catalog::TableId table) {
    return static_cast<commands::ReportTable>(table - first);
  };
  scope_.columns = [this, kind_of](catalog::TableId table) -> const std::vector<Column>& {
    return table < scope_.first_report ? schema_->columns(table)
                                       : commands::ConflictTables::columns(kind_of(table));
  };
  scope_.definition = [this, &call, kind_of](catalog::TableId table) -> const lang::Defined& {
    if (table < scope_.first_report) return schema_->definition(table);
    if (scope_.client == nullptr)
      throw Error(ErrorKind::Invalid, ErrorCode::NoRewriting,
                  "there is no rewriting, since only Credence has its list of conflicts");
    if (const auto found = reports_.find(table); found != reports_.end()) return found->second;
    const std::vector<Column>& columns = scope_.columns(table);
    if (parameters_.may_be_missing)
      return reports_[table] = {schema_->run().engine().upload(types::Batch(types::types_of(columns))),
                                columns};
    // The list of conflicts is a question of its own, since it shows whole rows.
    mesh::Mesh inner(*schema_, planner::Demand::of_report());
    return reports_[table] = {
               commands::ConflictTables(inner, scope_.peer, sight_of(schema_->system(), scope_.peer, call))
                   .rows(kind_of(table)),
               columns};
  };
}

algebra::Query Request::compile() const { return lang::compile_query(text_, options_.origin, scope_); }

std::optional<algebra::Query> Request::compile_unless_catalog() const {
  try {
    return compile();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Invalid || !commands::introspect::is_catalog_query(text_, scope_)) throw;
    scope_.parameters->uses.clear();
    return std::nullopt;
  }
}

planner::Purpose Request::purpose() const {
  using enum planner::Purpose;
  if (options_.answers == Certainty::Solution) return OneSolution;
  return options_.answers == Certainty::Certain && !options_.count_disputed ? CertainAnswers : AllAnswers;
}

// A frozen peer reads no more, so it gives the fault that kept a table from being read when it was frozen.
void Request::check_frozen(const planner::Plan& plan) const {
  for (const catalog::TableId table : plan.read) {
    if (frozen_ != nullptr && frozen_->unread.contains(table)) throw Error(frozen_->unread.at(table));
  }
}

planner::Request Request::to_plan(const algebra::Query& query, planner::Purpose purpose) const {
  return {.peer = scope_.peer,
          .query = &query,
          .purpose = purpose,
          .ranges = options_.answers == Certainty::Ranges ? &options_.ranges : nullptr};
}

planner::Plan Request::checked_plan(const algebra::Query& query, planner::Purpose purpose) const {
  planner::Plan plan = mesh::prepare(*schema_, to_plan(query, purpose));
  check_frozen(plan);
  return plan;
}

Answers Request::answers(mesh::Mesh& mesh) const {
  const std::optional<algebra::Query> query = compile_unless_catalog();
  if (!query) return commands::introspect::answer(mesh, scope_, text_, options_.origin);
  return mesh::answers_to(*schema_, to_plan(*query, purpose()), options_,
                          [&](const planner::Plan& plan) { check_frozen(plan); });
}

}  // namespace credence::api
