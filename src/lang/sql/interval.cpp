#include "lang/sql/interval.h"

#include <fmt/core.h>

#include <map>
#include <set>
#include <sstream>

#include "base/unicode.h"
#include "lang/sql/statement.h"
#include "types/value_text.h"

namespace credence::lang::sql {

// Only whole numbers of named units, which every engine reads alike.
Typed interval(std::string_view text, const base::Span& span) {
  static const std::set<std::string> units{"year",   "month",  "week",        "day",        "hour",
                                           "minute", "second", "millisecond", "microsecond"};
  std::istringstream words(base::fold_case(text));
  std::string standard;
  bool valid = true;
  for (std::string amount; valid && words >> amount;) {
    std::string unit;
    words >> unit;
    if (unit.ends_with('s')) unit.pop_back();
    const std::optional<std::int64_t> number = types::parse_integer(amount);
    valid = number && units.contains(unit);
    standard += fmt::format("{} {}s ", number.value_or(0), unit);
  }
  if (!valid || standard.empty())
    refuse(span, "this form of interval", "use whole numbers and units, as in '1 month 2 days'");
  standard.pop_back();
  return {algebra::call("interval", {algebra::constant(standard)}), kInterval};
}

Typed interval_of_field(std::string_view text, std::int64_t field, const base::Span& span) {
  static const std::map<std::int64_t, std::string> units{{2, "month"},   {4, "year"},      {8, "day"},
                                                         {1024, "hour"}, {2048, "minute"}, {4096, "second"}};
  const auto found = units.find(field);
  return interval(fmt::format("{} {}", text, found == units.end() ? "?" : found->second), span);
}

}  // namespace credence::lang::sql
