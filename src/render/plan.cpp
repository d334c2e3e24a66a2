#include "render/plan.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "render/ranges.h"
#include "render/reports.h"
#include "render/words.h"

namespace credence::render {
namespace {

Json with_method(Json::Members members, const Plan::Method& method) {
  const auto decision_json = [](const Plan::Decision& each) {
    return Json::object({{"name", each.shortcut}, {"taken", each.taken}, {"reason", each.reason}});
  };
  members.insert(members.end(), {{"method", method.name},
                                 {"reason", method.reason},
                                 {"shortcuts", Json::array(method.shortcuts, decision_json)}});
  return Json::object(members);
}

std::string shortcut_lines(const Plan::Method& method) {
  std::string text;
  for (const Plan::Decision& each : method.shortcuts)
    text += fmt::format("  {} {}: {}\n", each.taken ? '+' : '-', each.shortcut, printable(each.reason));
  return text;
}

std::string joined(const std::vector<std::string>& names) {
  return printable(fmt::format("{}", fmt::join(names, ", ")));
}

}  // namespace

Json json_of(const Plan& plan) {
  const auto source_json = [](const Plan::Source& each) {
    return with_method(
        {{"table", each.table}, {"source", each.source}, {"columns", Json::array(each.columns)}},
        each.method);
  };
  const auto neighbor_json = [](const Plan::Neighbor& each) {
    return with_method({{"name", each.name}, {"remote", each.remote}, {"tables", Json::array(each.tables)}},
                       each.method);
  };
  const auto group_json = [](const Plan::Group& each) {
    return with_method({{"peer", each.peer},
                        {"constraints", Json::array(each.constraints, citation_json)},
                        {"tables", Json::array(each.tables)},
                        {"needed_for", each.needed_for}},
                       each.method);
  };
  const Json all = ok({{"peer", plan.peer},
                       {"engine", with_method({}, plan.engine)},
                       {"sources", Json::array(plan.sources, source_json)},
                       {"neighbors", Json::array(plan.neighbors, neighbor_json)},
                       {"groups", Json::array(plan.groups, group_json)},
                       {"query", with_method({}, plan.query)}});
  return plan.per ? all.with("per", Json::array(*plan.per)) : all;
}

std::string text_of(const Plan& plan) {
  std::string text = fmt::format("Engine: {}\n{}", plan.engine.name, shortcut_lines(plan.engine));
  if (!plan.sources.empty()) text += "\nSources:\n";
  for (const Plan::Source& each : plan.sources)
    text += fmt::format("  {}({}): {}, from {}\n", printable(each.table), joined(each.columns),
                        each.method.name, printable(each.source)) +
            shortcut_lines(each.method);
  if (!plan.neighbors.empty()) text += "\nNeighbors:\n";
  for (const Plan::Neighbor& each : plan.neighbors)
    text += fmt::format("  {}: the {} of {}, since {}\n", printable(each.name), each.method.name,
                        joined(each.tables), each.method.reason);
  for (const Plan::Group& each : plan.groups) {
    text += fmt::format("\nGroup of peer {}, needed for {}: {}\n", printable(each.peer),
                        printable(each.needed_for), each.method.name);
    for (const Citation& constraint : each.constraints) text += "  " + citation_text(constraint) + "\n";
    text += shortcut_lines(each.method);
  }
  if (plan.per) text += fmt::format("\nThe report has {}.\n", rows_per(*plan.per));
  return text + fmt::format("\nQuery to peer {}: {}\n{}", printable(plan.peer), plan.query.name,
                            shortcut_lines(plan.query));
}

}  // namespace credence::render
