#include "commands/decide/bulk.h"

#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>

#include "algebra/transform.h"
#include "base/names.h"
#include "commands/conflicts/naming.h"
#include "commands/conflicts/sourced_rows.h"
#include "lang/system/row_scope.h"
#include "lang/tokens.h"

namespace credence::commands {
namespace {

// A conflict that is to be decided.
struct Candidate {
  const FoundConflict* conflict = nullptr;
  const std::string* id = nullptr;
  std::vector<std::size_t> picked;  // The rivals that make the condition true.
};

base::Span as_condition(const char* option, const std::string& text) {
  const auto document = lang::make_document(option, text);
  if (base::on_one_line(text).find_first_not_of(' ') == std::string::npos)
    throw Error(ErrorKind::Usage, fmt::format("the condition of {} is empty", option), "write it as in SQL");
  // It ends where one in a system file would, so that it cannot close the parenthesis that it is put in.
  lang::Tokens tokens(document);
  base::Span condition = tokens.sql({","});
  if (tokens.peek().kind != lang::Token::Kind::End)
    tokens.fail_expected("the end of the condition", "write one condition, as after WHERE");
  return condition;
}

std::vector<Candidate> candidates_of(mesh::Mesh& mesh, catalog::PeerId peer, ConflictTables& tables,
                                     const std::string& where) {
  const std::vector<Column>& columns = ConflictTables::columns(ReportTable::Conflicts);
  ConflictScope scope = ConflictScope::Open;
  absl::flat_hash_set<std::string> ids;
  if (!where.empty()) {
    const algebra::Expr condition =
        lang::sql::compile_condition(as_condition("--where", where), {columns, "conflicts", "--where"},
                                     mesh.schema.scope(peer))
            .value;
    if (algebra::slots_in(condition).contains(base::find_name(base::names_of(columns), "state").value_or(0)))
      scope = ConflictScope::All;
    algebra::Select select;
    const algebra::Exprs row = select.add(tables.rows(ReportTable::Conflicts, scope)).columns();
    select.where = {algebra::fill_slots(condition, row)};
    select.outputs = {row.front()};
    const types::Batch found = mesh.engine().fetch(algebra::relation(std::move(select)));
    for (std::size_t i = 0; i < found.size; ++i) ids.emplace(found.columns[0].text(i));
  }
  std::vector<Candidate> candidates;
  for (const catalog::ConstraintId constraint : tables.constraints()) {
    const mesh::ConflictList& listed = conflicts_of(mesh, constraint, scope);
    for (std::size_t i = 0; i < listed.ids.size(); ++i) {
      if ((scope == ConflictScope::All || listed.conflicts[i].state == Dispute::State::Open) &&
          (where.empty() || ids.contains(listed.ids[i])))
        candidates.push_back({&listed.conflicts[i], &listed.ids[i]});
    }
  }
  return candidates;
}

// For each table of which it can be asked. It is an error if there is none.
std::map<catalog::TableId, lang::sql::Expression> conditions_by_table(mesh::Mesh& mesh, catalog::PeerId peer,
                                                                      const ConflictTables& tables,
                                                                      const std::string& text) {
  const base::Span written = as_condition("--keep-where", text);
  const lang::Scope scope = mesh.schema.scope(peer);
  std::map<catalog::TableId, lang::sql::Expression> conditions;
  std::optional<Error> fault;
  for (const catalog::ConstraintId id : tables.constraints()) {
    for (const catalog::TableId table : mesh.system().constraints[id].antecedent) {
      try {
        conditions[table] = lang::RowScope(table, scope).placed_condition(written, "--keep-where");
      } catch (const Error& error) {
        if (error.kind() != ErrorKind::Invalid) throw;
        if (!fault || error.code() != ErrorCode::UnknownColumn) fault = error;
      }
    }
  }
  if (conditions.empty() && fault) throw Error(*fault);
  return conditions;
}

// Where the condition reads places, a rival makes it true if any of its copies does.
void pick_rivals(mesh::Mesh& mesh, catalog::TableId table, const algebra::Expr& condition,
                 std::span<Candidate> candidates) {
  std::vector<Tuple> rows;
  std::vector<std::pair<Candidate*, std::size_t>> owners;
  for (Candidate& each : candidates) {
    for (std::size_t i = 0; i < each.conflict->rivals.size(); ++i) {
      const FoundConflict::Row& rival = each.conflict->rivals[i];
      if (rival.table != table || rival.fate == Rival::Fate::Dropped) continue;
      rows.push_back(rival.values);
      owners.emplace_back(&each, i);
    }
  }
  if (rows.empty()) return;
  const std::size_t width = rows.front().size();
  algebra::Relation rivals = mesh.stored.upload_numbered(table, rows);
  if (std::ranges::any_of(algebra::slots_in(condition), [&](std::size_t slot) { return slot >= width; })) {
    algebra::Select placed;
    const algebra::Range rival = placed.add(rivals);
    placed.outputs = placed.add(mesh.stored.rows_with_places(table)).columns();
    placed.where = algebra::same(rival.columns(width), placed.outputs);
    placed.outputs.push_back(rival[width]);
    rivals = mesh.engine().store(algebra::relation(std::move(placed)));
  }
  algebra::Select select{.distinct = true};
  const algebra::Exprs row = select.add(rivals).columns();
  select.where = {algebra::fill_slots(condition, row)};
  select.outputs = {row.back()};
  const types::Batch found =
      mesh.engine().fetch_integers(algebra::sorted(algebra::relation(std::move(select)), 1));
  for (const std::int64_t number : found.columns[0].words()) {
    const auto [candidate, rival] = owners[static_cast<std::size_t>(number)];
    candidate->picked.push_back(rival);
  }
}

// The candidates come constraint by constraint.
void pick_by_source(mesh::Mesh& mesh, const std::string& source, std::span<Candidate> candidates) {
  while (!candidates.empty()) {
    std::vector<const FoundConflict*> conflicts;
    for (const Candidate& each : candidates) {
      if (each.conflict->constraint != candidates.front().conflict->constraint) break;
      conflicts.push_back(each.conflict);
    }
    for (const std::vector<VotesBySource>& votes : votes_by_source(mesh, conflicts)) {
      Candidate& own = candidates.front();
      for (std::size_t rival = 0; rival < votes.size(); ++rival) {
        if (votes[rival].contains(source) && own.conflict->rivals[rival].fate != Rival::Fate::Dropped)
          own.picked.push_back(rival);
      }
      candidates = candidates.subspan(1);
    }
  }
}

// The picked rival that says most, if keeping it would drop another and none that is picked.
std::optional<std::size_t> rival_to_keep(const Candidate& candidate, BulkDecision& result) {
  const FoundConflict& conflict = *candidate.conflict;
  const auto opponents = [&](std::size_t rival) {
    std::size_t count = 0;
    for (std::size_t other = 0; other < conflict.rivals.size(); ++other)
      count += disagree(conflict, rival, other) ? 1U : 0U;
    return count;
  };
  if (candidate.picked.empty()) {
    ++result.without_side;
    return std::nullopt;
  }
  if (have_two_sides(conflict, candidate.picked)) {
    ++result.with_several_sides;
    return std::nullopt;
  }
  const std::size_t fullest = std::ranges::min(candidate.picked, {}, [&](std::size_t rival) {
    return std::ranges::count_if(conflict.rivals[rival].values,
                                 [](const Value& value) { return std::holds_alternative<Null>(value); });
  });
  if (opponents(fullest) > 0) return fullest;
  ++result.without_side;
  return std::nullopt;
}

void add_refusal(const std::string& conflict, const Error& refusal, BulkDecision& result) {
  if (result.refused++ > 0) return;
  result.first_refusal = fmt::format("conflict {}: {}{}{}", conflict, refusal.message(),
                                     refusal.hint().empty() ? "" : "; ", refusal.hint());
}

}  // namespace

void leave_out_refused(const Consequences& found, std::vector<DraftDecision>& drafts, BulkDecision& result) {
  std::vector<DraftDecision> rest;
  for (std::size_t i = 0; i < drafts.size(); ++i) {
    if (found.first_refusal && std::ranges::binary_search(found.refused, i)) {
      add_refusal(drafts[i].decision.conflict, *found.first_refusal, result);
    } else {
      rest.push_back(std::move(drafts[i]));
    }
  }
  drafts = std::move(rest);
}

std::vector<DraftDecision> draft_in_bulk(mesh::Mesh& mesh, catalog::PeerId peer, ConflictTables& tables,
                                         const BulkChoice& choice, BulkDecision& result) {
  if (choice.keep_source && !choice.keep_where.empty())
    throw Error(ErrorKind::Usage, "rivals are picked by a condition or by a source, and not by both");
  std::map<catalog::TableId, lang::sql::Expression> conditions;
  if (!choice.keep_source) conditions = conditions_by_table(mesh, peer, tables, choice.keep_where);
  std::vector<Candidate> candidates = candidates_of(mesh, peer, tables, choice.where);
  for (const auto& [table, condition] : conditions) pick_rivals(mesh, table, condition.value, candidates);
  if (choice.keep_source) pick_by_source(mesh, *choice.keep_source, candidates);
  std::vector<const FoundConflict*> conflicts;
  std::vector<Choice> choices;
  for (const Candidate& each : candidates) {
    const std::optional<std::size_t> kept = rival_to_keep(each, result);
    if (!kept) continue;
    conflicts.push_back(each.conflict);
    choices.push_back(
        {.conflict = *each.id, .rival = *kept + 1, .author = choice.author, .note = choice.note});
  }
  const std::vector<std::vector<bool>> is_given = given_rivals(mesh, conflicts);
  std::vector<DraftDecision> drafts;
  std::string all;
  for (std::size_t i = 0; i < conflicts.size(); ++i) {
    mesh.budget().check();
    // Only the first refusal is worded, since that of a rival which is not stored takes a search.
    if (result.refused > 0 && std::ranges::count(is_given[i], false) > 0) {
      ++result.refused;
      continue;
    }
    try {
      all += drafts.emplace_back(draft_decision(mesh, *conflicts[i], choices[i], is_given[i])).decision.id;
    } catch (const Error& error) {
      if (!is_refusal(error)) throw;
      add_refusal(choices[i].conflict, error, result);
    }
  }
  const std::string id = digest_of(all).substr(0, 12);
  if (choice.seen && *choice.seen != id)
    throw Error(ErrorKind::Usage, ErrorCode::Outdated,
                "these conflicts have changed since the decision was shown", "look at what it would do now");
  for (DraftDecision& draft : drafts) {
    draft.decision.id = id;
    draft.decision.time = drafts.front().decision.time;
  }
  return drafts;
}

}  // namespace credence::commands
