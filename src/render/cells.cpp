#include "render/cells.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "render/disputes.h"
#include "render/reports.h"
#include "render/words.h"

namespace credence::render {

namespace {

std::string shown_value(const Value& value, const char* if_null) {
  return std::holds_alternative<Null>(value)
             ? if_null
             : printable(std::holds_alternative<std::string>(value) ? to_constant(value) : to_string(value));
}

// "amount is 10.00 or 12.50".
std::string disagreement_in(const Dispute& dispute) {
  constexpr std::size_t kMostValues = 4;
  std::vector<std::string> parts;
  for (const std::string& name : dispute.open_columns) {
    std::vector<std::string> values;
    for (const Rival& rival : dispute.rivals) {
      const auto column = std::ranges::find(rival.row.columns, name, &Column::name);
      if (column == rival.row.columns.end() || rival.fate > Rival::Fate::Disputed ||
          values.size() > kMostValues)
        continue;
      const std::string value =
          shown_value(rival.row.values[static_cast<std::size_t>(column - rival.row.columns.begin())], "null");
      if (std::ranges::count(values, value) == 0)
        values.push_back(values.size() == kMostValues ? "others" : value);
    }
    parts.push_back(values.size() < 2 ? printable(name) + " is in doubt"
                                      : fmt::format("{} is {}", printable(name), fmt::join(values, " or ")));
  }
  return parts.empty() ? "" : fmt::format(": {}", fmt::join(parts, "; "));
}

// `verb` is what the conflicts do, for several of them.
std::string conflict_lines(const Impact& impact, const std::string& verb) {
  if (impact.count == 0)
    return "No one conflict of this peer takes any of that doubt away by itself. Ties in an order can cause "
           "it too.\n";
  const Impact::Measure& measure = impact.measures.front();
  const bool is_idle =
      !impact.effects.empty() &&
      to_string(impact.effects.front().most.front()).find_first_not_of("0.") == std::string::npos;
  const bool has_width = !measure.column.empty() && !measure.counts_cells && !is_idle;
  std::string text = fmt::format(
      "{} {}{} it{}:\n", counted(impact.count, "conflict"), verb, impact.count == 1 ? "s" : "",
      has_width ? ", and settling one takes this much off its width of " + to_string(measure.total) : "");
  if (is_idle)
    text = fmt::format(
        "No conflict that was tried settles any of that alone. Of the {} that may {} it, these weigh most:\n",
        impact.count, verb);
  for (const Impact::Effect& each : impact.effects) {
    const std::string most = to_string(each.most.front());
    const std::string amount = each.least == each.most ? most : to_string(each.least.front()) + " to " + most;
    text +=
        fmt::format("  {}conflict {} in {}{}\n", has_width ? amount + " for " : "", each.dispute.id,
                    printable(each.dispute.table + (each.dispute.key ? " (" + *each.dispute.key + ")" : "")),
                    disagreement_in(each.dispute));
  }
  if (impact.count > impact.effects.size())
    text +=
        fmt::format("  and up to {} more; raise --limit to see them\n", impact.count - impact.effects.size());
  return text;
}

std::string cell_text(const CellExplanation::Cell& cell) {
  const std::string name = printable(cell.column);
  if (!cell.varies)
    return fmt::format("\n{} is {} in every solution that has the row.\n", name,
                       shown_value(cell.least, "null"));
  std::string text = fmt::format("\n{} is {} in the one solution, and {} {} and {}.\n", name,
                                 shown_value(cell.value, "null"),
                                 cell.is_bounded ? "is proved to lie between" : "ranges between",
                                 shown_value(cell.least, "?"), shown_value(cell.greatest, "?"));
  if (cell.is_bounded && !std::holds_alternative<Null>(cell.least_reached))
    text += fmt::format("A search has found solutions from {} to {}.\n", shown_value(cell.least_reached, ""),
                        shown_value(cell.greatest_reached, ""));
  return text + conflict_lines(cell.conflicts, "move");
}

}  // namespace

Json json_of(const CellExplanation& explanation) {
  const auto cell_json = [](const CellExplanation::Cell& cell) {
    Json::Members members{{"column", cell.column},
                          {"value", Json::raw(to_json(cell.value))},
                          {"min", Json::raw(to_json(cell.least))},
                          {"max", Json::raw(to_json(cell.greatest))},
                          {"varies", cell.varies},
                          {"bounded", cell.is_bounded},
                          {"reached", values_json({cell.least_reached, cell.greatest_reached})}};
    std::ranges::move(members_of(cell.conflicts), std::back_inserter(members));
    return Json::object(members);
  };
  return ok({{"per", Json::array(explanation.per)},
             {"row", values_json(explanation.row)},
             {"certainty", explanation.certainty},
             {"presence", Json::object(members_of(explanation.presence))},
             {"cells", Json::array(explanation.cells, cell_json)}});
}

std::string text_of(const CellExplanation& explanation) {
  static const std::map<std::string, const char*> meanings{
      {"certain", "every solution has it"},
      {"disputed", "some solutions have it, and some do not"},
      {"undecided", "it was not found out whether every solution has it, or any"},
      {"impossible", "no solution has it"}};
  std::vector<std::string> values;
  for (const Value& value : explanation.row)
    values.push_back(printable(explanation.per[values.size()]) + ": " + shown_value(value, "null"));
  std::string text = fmt::format("The row{} is {}: {}.\n",
                                 values.empty() ? "" : fmt::format(" ({})", fmt::join(values, ", ")),
                                 explanation.certainty, meanings.at(explanation.certainty));
  if (!explanation.presence.measures.empty()) text += conflict_lines(explanation.presence, "decide");
  for (const CellExplanation::Cell& cell : explanation.cells) text += cell_text(cell);
  return text;
}

}  // namespace credence::render
