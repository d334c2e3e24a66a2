#include "render/threshold.h"

#include <fmt/format.h>

#include <algorithm>

#include "render/reports.h"
#include "render/words.h"

namespace credence::render {

Disputes::Disputes(const std::vector<Report>& reports, Threshold given) : threshold(given) {
  for (const Report& report : reports) {
    for (const TableReport& table : report.tables) {
      const TableReport::Fates fates = table.fates.value_or(TableReport::Fates());
      disputed += fates.disputed;
      rows += table.rows + fates.imported + fates.insertable;
    }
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
  return fmt::format("{} of {} {} disputed ({:.3g}%), which {} the threshold of {}{}.", disputed,
                     counted(rows, "row"), disputed == 1 ? "is" : "are", percent,
                     is_reached() ? "reaches" : "does not reach", threshold.amount,
                     threshold.is_percent ? "%" : "");
}

bool fails(const std::vector<Report>& reports, const std::optional<Threshold>& threshold) {
  return !std::ranges::all_of(reports, &Report::consistent) ||
         (threshold ? Disputes(reports, *threshold).is_reached() : violations_in(reports) > 0);
}

}  // namespace credence::render
