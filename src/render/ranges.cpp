#include "render/ranges.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "render/reports.h"
#include "render/words.h"

namespace credence::render {

namespace {

constexpr std::size_t kNotes = 3;  // The last columns, of which `_certainty` is the first.

std::string text_at(const Rows& rows, std::size_t row, std::size_t column, const char* if_null) {
  std::string text;
  if (!rows.append_text(row, column, text)) return if_null;
  // A quotient has this scale whatever digits it keeps, and three of them in one cell are long enough.
  constexpr int kScaleOfQuotients = 20;
  if (rows.columns()[column].type.scale >= kScaleOfQuotients)
    text.resize(std::max(text.find_last_not_of('0'), text.find('.') + 1) + 1);
  return printable(text);
}

std::string doubt_of(const Rows& rows, const VaryingCell& cell) {
  std::vector<std::string> parts;
  for (const std::string& rival : cell.rivals) parts.push_back(printable(rival));
  const std::string low = text_at(rows, cell.row, cell.column + 1, "?");
  const std::string high = text_at(rows, cell.row, cell.column + 2, "?");
  if (parts.empty()) parts.push_back(low == high && low != "?" ? low : low + ".." + high);
  if (cell.can_be_null) parts.emplace_back("NULL");
  return fmt::format(" ({}{})", cell.is_bounded ? "~" : "", fmt::join(parts, " or "));
}

// Numbers are set flush right, so their ranges are padded to keep the values under each other.
void line_up(std::vector<std::vector<std::string>>& rows, std::size_t column) {
  const auto tail = [&](const std::vector<std::string>& row) {
    return row[column].size() - std::min(row[column].find(" ("), row[column].size());
  };
  const std::size_t longest = rows.empty() ? 0 : tail(std::ranges::max(rows, {}, tail));
  for (std::vector<std::string>& row : rows) row[column].append(longest - tail(row), ' ');
}

std::string footer_of(const Answers& report) {
  const Rows& rows = report.rows;
  std::map<std::string, std::size_t> standings;
  for (std::size_t row = 0; row < rows.size(); ++row)
    ++standings[to_string(rows.at(row, rows.columns().size() - kNotes))];
  const std::vector<std::string> per = report.per.value_or(std::vector<std::string>());
  std::string text =
      counted(rows.size(), "row") +
      (per.empty() ? "" : ", " + rows_per(per).replace(0, std::string_view("one row").size(), "one"));
  std::vector<std::string> counts;
  for (const auto& [standing, count] : standings) counts.push_back(fmt::format("{} {}", count, standing));
  if (standings.size() == 1) counts = {(rows.size() > 1 ? "all " : "") + standings.begin()->first};
  if (!counts.empty()) text += fmt::format(": {}", fmt::join(counts, ", "));
  const std::size_t varying = report.varying.size();
  if (varying == 0) return text + (report.ranges.empty() || rows.empty() ? ".\n" : ". No cell varies.\n");
  text += fmt::format(". {} {}, and the first value is that of one solution.\n", counted(varying, "cell"),
                      varying == 1 ? "varies" : "vary");
  if (std::ranges::any_of(report.varying, &VaryingCell::is_bounded))
    text += "~ marks a bound: the true range lies within it, and more --effort may narrow it.\n";
  return text;
}

}  // namespace

std::string rows_per(std::span<const std::string> per) {
  std::string text = "one row";
  for (std::size_t i = 0; i < per.size(); ++i) {
    const char* joint = i + 1 < per.size() ? ", " : " and ";
    text += (i == 0 ? " for each " : joint) + printable(per[i]);
  }
  return text;
}

DrawnReport::DrawnReport(const Answers& report, std::size_t most) : footer(footer_of(report)) {
  const Rows& all = report.rows;
  const std::size_t certainty = all.columns().size() - kNotes;
  std::vector<std::size_t> shown;
  for (std::size_t column = 0; column < certainty;
       column += std::ranges::count(report.ranges, column + 1) > 0 ? 3U : 1U)
    shown.push_back(column);
  bool is_certain = !shown.empty();
  for (std::size_t row = 0; row < all.size(); ++row)
    is_certain = is_certain && to_string(all.at(row, certainty)) == "certain";
  if (!is_certain) shown.push_back(certainty);
  for (const std::size_t column : shown) columns.push_back(all.columns()[column]);
  auto next = report.varying.begin();
  for (std::size_t row = 0; row < std::min(most, all.size()); ++row) {
    std::vector<std::string>& cells = rows.emplace_back();
    for (const std::size_t column : shown) {
      std::string& text = cells.emplace_back(text_at(all, row, column, "NULL"));
      const bool has_ends = std::ranges::count(report.ranges, column + 1) > 0;
      if (next != report.varying.end() && next->row == row && next->column == column) {
        text += doubt_of(all, *next++);
        varying.emplace_back(row, cells.size() - 1);
      } else if (has_ends) {
        text = text_at(all, row, column + 1,
                       "NULL");  // It has that value wherever the row is, if not in the one solution.
      }
    }
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const TypeKind kind = columns[i].type.kind;
    if (kind == TypeKind::Integer || kind == TypeKind::Double || kind == TypeKind::Decimal) line_up(rows, i);
  }
}

std::string report_members(const Answers& report, std::size_t first, std::size_t end) {
  if (!report.per) return "";
  const auto cell_json = [&](const VaryingCell& cell) {
    Json made = Json::object({{"row", cell.row - first},
                              {"column", cell.column},
                              {"bounded", cell.is_bounded},
                              {"null", cell.can_be_null}});
    if (cell.is_bounded)
      made = made.with("reached", values_json({cell.least_reached, cell.greatest_reached}));
    return cell.rivals.empty() ? made : made.with("rivals", Json::array(cell.rivals));
  };
  const std::ranges::subrange listed(std::ranges::lower_bound(report.varying, first, {}, &VaryingCell::row),
                                     std::ranges::lower_bound(report.varying, end, {}, &VaryingCell::row));
  return R"(, "per": )" + Json::array(*report.per).text() + R"(, "varying": )" +
         Json::array(listed, cell_json).text();
}

}  // namespace credence::render
