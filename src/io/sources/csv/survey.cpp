#include "io/sources/csv/survey.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/unicode.h"
#include "io/sources/csv/spelling.h"
#include "types/cell.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

// Addresses, phone numbers and the like only look like numbers with separators.
bool may_be_a_code(std::string_view text) {
  const bool spaced = base::trim(text).find(' ') != std::string_view::npos &&
                      text.find_first_of(",.") == std::string_view::npos;
  const bool signed_whole =
      (text.ends_with('-') || text.ends_with(')')) && text.find_first_of(",.") == std::string_view::npos;
  return spaced || signed_whole || std::ranges::count(text, '.') == 3;
}

}  // namespace

void fail_cell(std::string_view text, const Column& column, Location location) {
  throw Error(ErrorKind::Invalid, bad_cell_message(text, column),
              fmt::format("declare a type that holds it; if it means no value, write with (null '{}')",
                          text.substr(0, base::character_offset(text, 60))),
              std::move(location));
}

void ColumnSurvey::observe_declared(std::string_view text, RowReader& rows) {
  bool both = true;
  for (std::size_t convention = 0; convention < 2; ++convention) {
    scratch_[convention].clear();
    if (push_spelled(text, convention == 1, scratch_[convention])) continue;
    both = false;
    if (!misfits_.at(convention)) misfits_.at(convention) = {std::string(text), rows.locate(position_)};
  }
  if (both && !two_ways_ && !types::is_same({scratch_.data(), 0}, {&scratch_[1], 0}))
    two_ways_ = {std::string(text), rows.locate(position_)};
  all_standard_ = all_standard_ && push_cell(text, scratch_[0]);
}

void ColumnSurvey::observe_undeclared(std::string_view text, RowReader& rows) {
  std::array<std::string, 2> readings{std::string(text), std::string(text)};
  const bool plain = text.find_first_not_of("0123456789") == std::string_view::npos;
  for (std::size_t convention = 0; convention < 2; ++convention) {
    std::optional<std::string> standard =
        plain || may_be_a_code(text) ? std::nullopt : standard_number(text, convention == 1);
    if (!standard && !plain) standard = standard_moment(text, convention == 1);
    // A point that is no thousands separator rules the decimal comma out.
    const bool ruled_out = !standard && convention == 1 && text.find('.') != std::string_view::npos;
    readings.at(convention) = standard.value_or(std::string(text));
    guesses_.at(convention).observe(readings.at(convention), ruled_out);
  }
  if (readings[0] != readings[1] && !two_ways_) two_ways_ = {std::string(text), rows.locate(position_)};
  all_standard_ =
      all_standard_ && (readings[0] == base::trim(text) || types::parse_timestamp(base::trim(text)));
}

void ColumnSurvey::observe(RowReader& rows) {
  const std::optional<std::string_view> text = rows.cell(position_);
  if (!text || (declared_ && declared_->kind == TypeKind::Text)) return;

  if (declared_) {
    observe_declared(*text, rows);
  } else if (guesses_[0].is_empty() || fits(0) || fits(1)) {
    observe_undeclared(*text, rows);
  }
  constexpr std::size_t kSampled = 1000;
  if (declared_ || (sampled_ >= kSampled && (odd_ || fits(0) || fits(1)))) return;
  const bool is_value = standard_number(*text, false) || standard_number(*text, true) ||
                        standard_moment(*text, false) || standard_moment(*text, true);
  ++sampled_;
  values_ += is_value ? 1 : 0;
  if (!is_value && !odd_) odd_ = {std::string(*text), rows.locate(position_)};
}

bool ColumnSurvey::fits(std::size_t convention) const {
  return declared_ ? !misfits_.at(convention) : guesses_.at(convention).type().kind != TypeKind::Text;
}

bool ColumnSurvey::holds_numbers() const { return types::is_numeric(type_under(fits(0) ? 0 : 1)); }

std::optional<bool> ColumnSurvey::proven() const {
  return fits(0) == fits(1) ? std::nullopt : std::optional(fits(1));
}

ColumnSurvey::Reading ColumnSurvey::conclude(const catalog::CsvOptions& options,
                                             const std::vector<ColumnSurvey>& all, char delimiter) const {
  std::optional<bool> other = holds_numbers() ? options.decimal_comma : options.month_first;
  if (!other) other = proven();
  if (!other && fits(0) && two_ways_) {
    std::set<bool> elsewhere;
    for (const ColumnSurvey& column : all) {
      if (const auto shown = column.proven(); shown && column.holds_numbers() == holds_numbers())
        elsewhere.insert(*shown);
    }
    // A file with semicolons often comes from where 1.234 is a whole number.
    const bool usual = elsewhere.empty() && all_standard_ && delimiter != ';';
    if (elsewhere.size() != 1 && !usual && !(all_standard_ && elsewhere.size() == 2)) {
      throw Error(
          ErrorKind::Invalid,
          fmt::format("'{}' in column {} can be read in two ways", two_ways_->text, name_),
          holds_numbers()
              ? "name the decimal mark: with (decimal '.') or with (decimal ',')"
              : "say which comes first: with (dates 'dmy') for the day, with (dates 'mdy') for the month",
          two_ways_->location);
    }
    other = elsewhere.size() == 1 && *elsewhere.begin();
  }
  const auto line_of = [&](std::size_t convention) {
    return misfits_.at(convention).value_or(Sample()).location.line;
  };
  // If neither convention fits, the one that got further shows the cell to blame.
  const std::size_t convention = other.value_or(!fits(0) && line_of(1) > line_of(0)) ? 1 : 0;
  if (const std::optional<Sample>& misfit = misfits_.at(convention))
    fail_cell(misfit->text, {name_, type_under(convention)}, misfit->location);
  return {type_under(convention), convention == 1, guesses_[0].is_empty(),
          fits(convention) && (convention == 1 || !all_standard_), remark()};
}

std::string ColumnSurvey::remark() const {
  if (!odd_ || fits(0) || fits(1) || 2 * values_ <= sampled_) return {};
  const std::string text = odd_->text.substr(0, base::character_offset(odd_->text, 60));
  return fmt::format(
      "{}:{}: column {} is read as text because of '{}'; if that means no value, write with (null '{}')",
      odd_->location.file, odd_->location.line, name_, text, text);
}

}  // namespace credence::io
