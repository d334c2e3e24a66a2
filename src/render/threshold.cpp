#include "render/threshold.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "render/words.h"

namespace credence::render {

Threshold parse_threshold(std::string_view text) {
  const bool is_percent = text.ends_with('%');
  const std::string_view digits = text.substr(0, text.size() - (is_percent ? 1 : 0));
  double amount = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), amount);
  if (error != std::errc() || end != digits.end() ||
      digits.find_first_not_of(is_percent ? "0123456789." : "0123456789") != std::string_view::npos ||
      (is_percent && amount > 100)) {
    throw Error(ErrorKind::Usage,
                fmt::format("--fail-on: '{}' is no number of rows, and no share of them", text),
                "for example 100 or 0.5%");
  }
  return {amount, is_percent};
}

Disputes::Disputes(const std::vector<Report>& reports, Threshold given) : threshold(given) {
  for (const Report& report : reports) {
    for (const TableReport& table : report.tables) {
      const TableReport::Fates fates = table.fates.value_or(TableReport::Fates());
      disputed += report.baseline ? 0 : fates.disputed;
      rows += table.rows + fates.imported + fates.insertable;
    }
    if (const std::optional<BaselineChanges>& changes = report.baseline) disputed += changes->disputed_rows;
    counts_only_news = counts_only_news || report.baseline.has_value();
  }
}

bool Disputes::is_reached() const {
  if (disputed == 0) return false;
  // A quotient is rounded as the written share is, so that 7 of 1,000 reach 0.7%.
  const auto count = static_cast<double>(disputed);
  return (threshold.is_percent ? 100 * count / static_cast<double>(rows) : count) >= threshold.amount;
}

std::string Disputes::sentence() const {
  const double percent = rows == 0 ? 0 : 100 * static_cast<double>(disputed) / static_cast<double>(rows);
  return fmt::format(
      "{} of {} {} disputed{} ({:.3g}%), which {} the threshold of {}{}.", disputed, counted(rows, "row"),
      disputed == 1 ? "is" : "are", counts_only_news ? " in new or changed conflicts" : "", percent,
      is_reached() ? "reaches" : "does not reach", threshold.amount, threshold.is_percent ? "%" : "");
}

bool fails(const std::vector<Report>& reports, const std::optional<Threshold>& threshold) {
  if (!std::ranges::all_of(reports, &Report::consistent)) return true;
  if (threshold) return Disputes(reports, *threshold).is_reached();
  return std::ranges::any_of(reports, [](const Report& report) {
    if (report.baseline) return report.baseline->has_news();
    return !report.recorded && std::ranges::any_of(report.constraints, [](const ConstraintReport& each) {
      return each.violations > 0;
    });
  });
}

}  // namespace credence::render
