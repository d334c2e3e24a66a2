#include "render/disputes.h"

#include <fmt/format.h>

#include <numeric>

#include "render/reports.h"
#include "render/words.h"

namespace credence::render {
namespace {

Json::Members dispute_members(const Dispute& dispute) {
  const auto rival_json = [](const Rival& rival) {
    return fact_json(rival.row).with("fate", std::string(name_of(rival.fate)));
  };
  return {{"id", dispute.id},
          {"peer", dispute.peer},
          {"table_name", dispute.table},
          {"constraint_name", dispute.constraint},
          {"key", dispute.key ? Json(*dispute.key) : Json::null()},
          {"size", dispute.rivals.size()},
          {"columns", Json::array(dispute.columns)},
          {"open_columns", Json::array(dispute.open_columns)},
          {"state", std::string(name_of(dispute.state))},
          {"rivals", Json::array(dispute.rivals, rival_json)}};
}

Json move_json(const std::optional<Side::Move>& move) {
  if (!move) return Json::null();
  return Json::object({{"rival", move->rival},
                       {"against", Json::array(move->against)},
                       {"picks_values", move->picks_values},
                       {"refusal", text_or_null(move->refusal)}});
}

Json side_json(const Side& side) {
  const auto source_json = [](const auto& each) {
    return Json::object({{"source", each.first ? Json(*each.first) : Json::null()}, {"votes", each.second}});
  };
  return Json::object({{"rivals", Json::array(side.rivals)},
                       {"votes", side.votes},
                       {"sources", Json::array(side.sources, source_json)},
                       {"keep", move_json(side.keep)},
                       {"drop", move_json(side.drop)}});
}

Json with_side_effects(const Json& reply, const std::optional<SideEffects>& effects) {
  return effects ? reply.with("settled", effects->settled).with("opened", effects->opened) : reply;
}

// With every column, since that is what a decision rests on.
std::string whole_row(Fact row, const std::string& peer) {
  row.involved.resize(row.values.size());
  std::iota(row.involved.begin(), row.involved.end(), 0);
  return placed_row(row, peer);
}

std::string effects_text(const Decision& decision, const std::string& peer, const std::string& indent) {
  std::string text =
      decision.kept ? fmt::format("{}  keeps {}\n", indent, whole_row(*decision.kept, peer)) : "";
  for (const Fact& row : decision.dropped)
    text += fmt::format("{}  {} {}\n", indent, decision.picks_values ? "outvotes" : "drops",
                        whole_row(row, peer));
  return text;
}

bool is_zero(const Value& value) { return to_string(value).find_first_not_of("0.") == std::string::npos; }

}  // namespace

Json json_of(const Dispute& dispute) {
  const Json reply =
      ok(dispute_members(dispute)).with("decisions", Json::array(dispute.decisions, decision_json));
  return dispute.sides.empty() ? reply
                               : reply.with("sides", Json::array(dispute.sides, side_json))
                                     .with("side_count", dispute.side_count);
}

Json json_of(const std::vector<Dispute>& disputes) {
  return ok({{"conflicts", Json::array(disputes, [](const Dispute& each) {
                return Json::object(dispute_members(each));
              })}});
}

Json json_of(const BulkDecision& bulk, std::size_t most) {
  std::size_t rejected = 0;
  for (const Decision& each : bulk.decisions) rejected += each.dropped.size();
  return with_side_effects(json_of(bulk.decisions, most), bulk.side_effects)
      .with("rows", rejected)
      .with("written", bulk.is_written)
      .with("without_side", bulk.without_side)
      .with("with_several_sides", bulk.with_several_sides)
      .with("refused", bulk.refused)
      .with("first_refusal", text_or_null(bulk.first_refusal));
}

Json::Members members_of(const Impact& impact) {
  const auto measure_json = [](const Impact::Measure& each) {
    const Json made =
        Json::object({{"column", text_or_null(each.column)}, {"total", Json::raw(to_json(each.total))}});
    return each.counts_cells ? made.with("counts_cells", true) : made;
  };
  const auto effect_json = [](const Impact::Effect& each) {
    return Json::object(dispute_members(each.dispute))
        .with("least", values_json(each.least))
        .with("most", values_json(each.most))
        .with("by_rival", Json::array(each.by_rival, [](const std::vector<Value>& values) {
                return values.empty() ? Json::null() : values_json(values);
              }));
  };
  return {{"measures", Json::array(impact.measures, measure_json)},
          {"count", impact.count},
          {"conflicts", Json::array(impact.effects, effect_json)}};
}

Json json_of(const Impact& impact) { return ok(members_of(impact)); }

Json decision_json(const Decision& decision) {
  return Json::object({{"id", decision.id},
                       {"conflict", decision.conflict},
                       {"constraint", decision.constraint},
                       {"time", decision.time},
                       {"author", text_or_null(decision.author)},
                       {"note", text_or_null(decision.note)},
                       {"line", decision.line},
                       {"keep", decision.kept ? fact_json(*decision.kept) : Json::null()},
                       {"drop", Json::array(decision.dropped, fact_json)},
                       {"picks_values", decision.picks_values},
                       {"stale", text_or_null(decision.stale)},
                       {"spent", decision.spent}});
}

Json json_of(const std::vector<Decision>& decisions, std::size_t most) {
  const Json reply =
      ok({{"decisions",
           Json::array(std::span(decisions).first(std::min(most, decisions.size())), decision_json)},
          {"count", decisions.size()}});
  return decisions.size() == 1 ? with_side_effects(reply, decisions.front().side_effects) : reply;
}

std::string text_of(const Dispute& dispute, const std::string& peer) {
  std::string text =
      printable(fmt::format("Conflict {} under {}{} is {}.", dispute.id, dispute.constraint,
                            dispute.key ? ", for " + *dispute.key + "," : "", name_of(dispute.state))) +
      "\n";
  for (std::size_t number = 0; const Rival& rival : dispute.rivals)
    text += fmt::format("  {}. {}  ({})\n", ++number, whole_row(rival.row, peer), name_of(rival.fate));
  for (const Decision& each : dispute.decisions) text += fmt::format("  It has {}.\n", decision_text(each));
  return text;
}

std::string text_of(const BulkDecision& bulk, const std::string& peer) {
  constexpr std::size_t kMostShown = 3;
  const std::size_t count = bulk.decisions.size();
  std::string text;
  std::size_t rejected = 0;
  for (std::size_t number = 0; const Decision& each : bulk.decisions) {
    rejected += each.dropped.size();
    if (++number <= kMostShown)
      text += fmt::format("conflict {}\n", each.conflict) + effects_text(each, peer, "");
  }
  if (count > kMostShown) text += fmt::format("and {} more\n", count - kMostShown);
  const auto add = [&](std::size_t conflicts, std::string_view what) {
    if (conflicts > 0) text += fmt::format("In {}, {}.\n", counted(conflicts, "conflict"), what);
  };
  add(bulk.without_side, "the condition picks no side");
  add(bulk.with_several_sides, "it picks several sides");
  add(bulk.refused, "the decision is refused; the first is " + printable(bulk.first_refusal));
  if (count == 0) return text + "There is nothing to decide.\n";
  const std::string all = fmt::format("{} against {}", counted(count, "conflict"), counted(rejected, "row"));
  return text + (bulk.is_written
                     ? fmt::format("Decided {}, as decision {}.\n", all, bulk.decisions.front().id)
                     : fmt::format("This would decide {}; add --yes to do so.\n", all));
}

std::string decision_text(const Decision& decision) {
  return printable(fmt::format("decision {} ({}{}{})", decision.id, decision.time,
                               decision.author.empty() ? "" : ", " + decision.author,
                               decision.note.empty() ? "" : ": " + decision.note));
}

std::string text_of(const std::vector<Decision>& decisions, const std::string& peer,
                    const std::string& indent) {
  std::string text;
  for (const Decision& each : decisions) {
    text += fmt::format("{}{}, on line {}\n", indent, decision_text(each), each.line);
    if (!each.stale.empty())
      text += fmt::format("{}  is stale, and does not act: {}\n", indent, printable(each.stale));
    if (each.spent) text += fmt::format("{}  is spent: none of its rows is left\n", indent);
    text += effects_text(each, peer, indent);
  }
  return text;
}

Rows rows_of(const Impact& impact) {
  RowsBuilder rows;
  const auto add = [&](const Column& column, const auto& value_of) {
    rows.start(column);
    for (const Impact::Effect& each : impact.effects) rows.add(value_of(each));
  };
  using Effect = Impact::Effect;
  add({"id"}, [](const Effect& each) { return each.dispute.id; });
  add({"table_name"}, [](const Effect& each) { return each.dispute.table; });
  add({"key"}, [](const Effect& each) { return each.dispute.key ? Value(*each.dispute.key) : Value(); });
  add({"columns"},
      [](const Effect& each) { return fmt::format("{}", fmt::join(each.dispute.columns, ", ")); });
  for (std::size_t i = 0; i < impact.measures.size(); ++i) {
    const Impact::Measure& measure = impact.measures[i];
    if (is_zero(measure.total)) continue;
    const std::string name = measure.column.empty() ? "answers" : measure.column;
    add({name + "_least", measure.type}, [&](const Effect& each) { return each.least[i]; });
    add({name + "_most", measure.type}, [&](const Effect& each) { return each.most[i]; });
  }
  return rows.finish();
}

std::string summary_of(const Impact& impact) {
  std::vector<std::string> doubts;
  for (const auto& [column, type, total, counts_cells] : impact.measures) {
    if (is_zero(total)) continue;
    const std::string amount = to_string(total);
    if (counts_cells) {
      doubts.push_back(
          fmt::format("{} varying {} in {}", amount, amount == "1" ? "cell" : "cells", printable(column)));
      continue;
    }
    doubts.push_back(column.empty()
                         ? fmt::format("{} disputed {}", amount, amount == "1" ? "answer" : "answers")
                         : fmt::format("a width of {} in {}", amount, printable(column)));
  }
  if (doubts.empty()) return "Nothing in this query is in doubt.\n";
  const std::string all = fmt::format("This query has {}.\n", fmt::join(doubts, " and "));
  if (impact.count == 0) return all + "No one conflict of this peer takes any of that away by itself.\n";
  return all + fmt::format("{} would take some of that away{}.\n", counted(impact.count, "conflict"),
                           impact.count > impact.effects.size() ? "; raise --limit to see more" : "");
}

std::string listing_of(const std::vector<Decision>& decisions, const std::string& peer,
                       const std::string& verb) {
  return text_of(decisions, peer) + verb + counted(decisions.size(), "decision") + ".\n";
}

std::string text_of(const std::vector<Dispute>& suggested, const std::string& peer) {
  std::string text = suggested.empty() ? "No conflict is left to learn from.\n" : "";
  for (const Dispute& each : suggested) text += text_of(each, peer);
  return text;
}

}  // namespace credence::render
