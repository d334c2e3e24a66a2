#include <array>

#include "render/disputes.h"
#include "render/reports.h"
#include "render/words.h"

namespace credence::render {

namespace {

Json names_json(const std::vector<Column>& columns) {
  return Json::array(columns, [](const Column& column) { return column.name; });
}

template <class Item, class Convert>
Json or_null(const std::optional<Item>& item, Convert convert) {
  return item ? convert(*item) : Json::null();
}

Json violation_json(const Violation& violation) {
  return Json::object({{"rows", Json::array(violation.rows, fact_json)},
                       {"backing", Json::array(violation.backing)},
                       {"missing", or_null(violation.missing, fact_json)}});
}

Json decisions_json(const ConstraintReport::Decisions& decisions) {
  std::size_t tolerated = 0;
  for (const auto& [column, count] : decisions.tolerated) tolerated += count;
  return Json::object(
      {{"overruled", decisions.overruled},
       {"mended_values", decisions.mended_values},
       {"ties", decisions.ties},
       {"tolerated_values", tolerated},
       {"tolerated", Json::object({decisions.tolerated.begin(), decisions.tolerated.end()})}});
}

Json weighing_json(const Weighing& weighing) {
  const auto side_json = [](const Weighing::Side& side) {
    return Json::object({{"weight", Json::raw(to_json(side.weight))},
                         {"source", side.source},
                         {"known_right", side.known_right},
                         {"known_wrong", side.known_wrong}});
  };
  return Json::object({{"own", side_json(weighing.own)},
                       {"rival", side_json(weighing.rival)},
                       {"rival_is_known", weighing.rival_is_known},
                       {"known_values", weighing.known_values},
                       {"decided_values", weighing.decided_values}});
}

Json link_json(const Link& link) {
  return Json::object({{"from", fact_json(link.from)},
                       {"to", fact_json(link.to)},
                       {"condition", text_or_null(link.condition)}});
}

Json pattern_json(const ConstraintReport::Pattern& pattern) {
  return Json::object({{"violations", pattern.violations},
                       {"difference", pattern.difference},
                       {"clause", text_or_null(pattern.clause)},
                       {"settled", pattern.settled},
                       {"proviso", text_or_null(pattern.proviso)}});
}

Json gap_json(const ConstraintReport::Gap& gap) {
  return Json::object({{"source", gap.source}, {"keys", gap.keys}, {"samples", Json::array(gap.samples)}});
}

Json match_json(const MatchReport& match) {
  const auto group_json = [](const MatchReport::Group& group) {
    return Json::object({{"id", Json::raw(to_json(group.id))}, {"rows", group.rows}});
  };
  return Json::object({{"table", match.table},
                       {"column", match.column},
                       {"line", match.line},
                       {"rows", match.rows},
                       {"groups", match.groups},
                       {"largest", Json::array(match.largest, group_json)}});
}

Json inferred_json(const InferredTrust& trust) {
  return Json::object({{"neighbor", trust.neighbor},
                       {"trust", trust.more ? "more" : "same"},
                       {"chain", Json::array(trust.chain)}});
}

Json ruling_json(const Ruling& ruling) {
  return Json::object({{"kind", name_of(ruling.kind)},
                       {"row", fact_json(ruling.row)},
                       {"constraint", citation_json(ruling.constraint)},
                       {"column", text_or_null(ruling.column)},
                       {"preference", text_or_null(ruling.preference)},
                       {"rival", fact_json(ruling.rival)},
                       {"weighing", or_null(ruling.weighing, weighing_json)}});
}

Json constraint_json(const ConstraintReport& report) {
  return Json::object({{"constraint", citation_json(report.constraint)},
                       {"dropped", report.dropped},
                       {"closes_cycle", report.closes_cycle},
                       {"violations", report.violations},
                       {"rows", report.rows},
                       {"samples", Json::array(report.samples, violation_json)},
                       {"skipped_rows", report.skipped_rows},
                       {"null_columns", Json::array(report.null_columns)},
                       {"decisions", or_null(report.decisions, decisions_json)},
                       {"copies", report.copies},
                       {"conflicts", report.conflicts ? Json(*report.conflicts) : Json::null()},
                       {"patterns", Json::array(report.patterns, pattern_json)},
                       {"missing", Json::array(report.gaps, gap_json)}});
}

Json table_json(const TableReport& table) {
  Json::Members members{{"name", table.name},           {"rows", table.rows},
                        {"merged", table.merged},       {"keeps_duplicates", table.keeps_duplicates},
                        {"overruled", table.overruled}, {"joined", table.joined},
                        {"mended", table.mended},       {"dropped", table.dropped}};
  if (const auto& fates = table.fates)
    members.insert(members.end(), {{"certain", fates->certain},
                                   {"imported", fates->imported},
                                   {"disputed", fates->disputed},
                                   {"deleted", fates->deleted},
                                   {"insertable", fates->insertable}});
  return Json::object(members);
}

Json account_json(const Account& account) {
  return Json::object({{"row", fact_json(account.row)},
                       {"decided_by", account.decided_by},
                       {"standing", name_of(account.standing)},
                       {"outcome", name_of(account.outcome)},
                       {"constraint", or_null(account.constraint, citation_json)},
                       {"because", Json::array(account.because, account_json)},
                       {"missing", or_null(account.missing, fact_json)},
                       {"withheld", account.withheld},
                       {"rulings", Json::array(account.rulings, ruling_json)},
                       {"decision", or_null(account.decision, decision_json)},
                       {"victories", Json::array(account.victories, ruling_json)},
                       {"links", Json::array(account.links, link_json)},
                       {"more_links", account.more_links}});
}

Json::Members verdict_members(const Verdict& verdict) {
  const char* reason =
      std::array{"",         "fixed table changed", "constraint violated", "outside the bound", "not minimal",
                 "different"}
          .at(static_cast<std::size_t>(verdict.reason));
  return {{"solution", verdict.reason == Verdict::Reason::None},
          {"reason", text_or_null(reason)},
          {"constraint", or_null(verdict.constraint, citation_json)},
          {"violation", or_null(verdict.violation, violation_json)},
          {"extra", Json::array(verdict.extra, fact_json)},
          {"extra_count", verdict.extra_count},
          {"lacking", Json::array(verdict.lacking, fact_json)},
          {"lacking_count", verdict.lacking_count}};
}

}  // namespace

Json values_json(const std::vector<Value>& values) {
  return Json::array(values, [](const Value& value) { return Json::raw(to_json(value)); });
}

Json text_or_null(const std::string& text) { return text.empty() ? Json::null() : text; }

Json fact_json(const Fact& fact) {
  return Json::object({{"peer", fact.peer},
                       {"table", fact.table},
                       {"columns", names_json(fact.columns)},
                       {"values", values_json(fact.values)},
                       {"source", text_or_null(fact.source)},
                       {"involved", Json::array(fact.involved)}});
}

Json citation_json(const Citation& citation) {
  return Json::object({{"peer", citation.peer},
                       {"name", text_or_null(citation.name)},
                       {"text", citation.text},
                       {"line", citation.line}});
}

Json json_of(const std::vector<Report>& reports) {
  const auto peer_json = [](const Report& report) {
    return Json::object({{"peer", report.peer},
                         {"class", name_of(report.peer_class)},
                         {"cost", cost_of(report.peer_class)},
                         {"consistent", report.consistent},
                         {"tables", Json::array(report.tables, table_json)},
                         {"constraints", Json::array(report.constraints, constraint_json)},
                         {"stale_decisions", Json::array(report.stale_decisions, decision_json)},
                         {"matches", Json::array(report.matches, match_json)},
                         {"inferred_trust", Json::array(report.inferred_trust, inferred_json)}});
  };
  return ok({{"violations", violations_in(reports)}, {"peers", Json::array(reports, peer_json)}});
}

Json json_of(const Explanation& explanation) {
  const auto derivation_json = [](const Derivation& each) {
    return Json::object(
        {{"rows", Json::array(each.rows, account_json)}, {"absent", Json::array(each.absent, account_json)}});
  };
  const auto end_json = [](const RangeEnd& end) {
    return Json::object({{"value", Json::raw(to_json(end.value))},
                         {"with", Json::array(end.with, fact_json)},
                         {"more_with", end.more_with},
                         {"without", Json::array(end.without, fact_json)},
                         {"more_without", end.more_without}});
  };
  const auto range_json = [&](const RangeAccount& range) {
    return Json::object(
        {{"column", range.column}, {"least", end_json(range.least)}, {"greatest", end_json(range.greatest)}});
  };
  return ok({{"verdict", name_of(explanation.verdict)},
             {"columns", names_json(explanation.columns)},
             {"row", values_json(explanation.answer)},
             {"traced", explanation.traced},
             {"derivations", Json::array(explanation.derivations, derivation_json)},
             {"more_derivations", explanation.more_derivations},
             {"loss", Json::array(explanation.loss, account_json)},
             {"more_loss", explanation.more_loss},
             {"ranges", Json::array(explanation.ranges, range_json)},
             {"stops", Json::array(explanation.stops)},
             {"needs_no_rows", explanation.needs_no_rows}});
}

Json json_of(const std::optional<Conflict>& conflict) {
  const Conflict shown = conflict.value_or(Conflict());
  return ok({{"consistent", !conflict},
             {"rows", Json::array(shown.rows, fact_json)},
             {"constraints", Json::array(shown.constraints, citation_json)}});
}

Json json_of(const Verdict& verdict) { return ok(verdict_members(verdict)); }

Json json_of(const std::vector<Verdict>& verdicts) {
  std::vector<std::size_t> solutions;
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    if (verdicts[i].reason == Verdict::Reason::None) solutions.push_back(i + 1);
  }
  return ok({{"count", verdicts.size()},
             {"accepted", Json::array(solutions)},
             {"models", Json::array(verdicts, [](const Verdict& each) {
                return Json::object(verdict_members(each));
              })}});
}

Json json_of(const Rewriting& rewriting) {
  return ok({{"sql", rewriting.query},
             {"inconsistency_test", text_or_null(rewriting.inconsistency_test)},
             {"tables", Json::object({rewriting.tables.begin(), rewriting.tables.end()})}});
}

}  // namespace credence::render
