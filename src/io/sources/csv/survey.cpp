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

// As 1E5 and 1.10 do.
bool changes_as_number(std::string_view text) {
  const std::optional<double> number =
      text.find_first_of(".eE") == std::string_view::npos ? std::nullopt : types::parse_double(text);
  const std::optional<Decimal> exact = number ? types::parse_decimal(text) : std::nullopt;
  return number && to_string(*number) != text && (!exact || to_string(*exact) != text);
}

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
  std::string hint = "declare a type that holds it, or mend the cell";
  if (may_label_total(text)) {
    hint = "if this row is a total, leave out the last N lines with (footer N)";
  } else if (may_mean_null(text)) {
    hint += fmt::format("; if it means no value, write with (null '{}')",
                        text.substr(0, base::character_offset(text, 60)));
  } else if (!types::is_numeric(column.type) && standard_moment(text, {false, ShortYear::First}) &&
             !standard_moment(text, {false, ShortYear::Last}) &&
             !standard_moment(text, {true, ShortYear::Last})) {
    hint = "if the year comes first, write with (dates 'ymd')";
  }
  throw BadCell(ErrorKind::Invalid, bad_cell_message(text, column), hint, std::move(location));
}

void ColumnSurvey::observe_declared(std::string_view text, const Locate& locate) {
  // A date in its standard spelling tells nothing of the convention.
  scratch_[0].clear();
  if (!types::is_numeric(scratch_[0].type()) && push_cell(text, scratch_[0])) return;
  bool both = true;
  for (std::size_t convention = 0; convention < 2; ++convention) {
    scratch_[convention].clear();
    if (push_spelled(text, spelling(convention == 1), scratch_[convention])) continue;
    both = false;
    ++misfit_counts_.at(convention);
    if (!misfits_.at(convention)) misfits_.at(convention) = {std::string(text), locate()};
  }
  if (both && !two_ways_ && !types::is_same({scratch_.data(), 0}, {&scratch_[1], 0}))
    two_ways_ = {std::string(text), locate()};
  const TypeKind kind = scratch_[0].type().kind;
  if (types::is_numeric(scratch_[0].type())) observe_amount(text, locate);
  if (kind == TypeKind::Date || kind == TypeKind::Timestamp) observe_year(text, locate);
  all_standard_ = all_standard_ && push_cell(text, scratch_[0]);
}

void ColumnSurvey::observe_amount(std::string_view text, const Locate& locate) {
  const std::array numbers{standard_amount(text, false), standard_amount(text, true)};
  for (std::size_t convention = 0; convention < 2; ++convention)
    no_numbers_.at(convention) += numbers.at(convention) ? 0U : 1U;
  if (numbers[0] && numbers[1] && numbers[0] != numbers[1] && !two_ways_)
    two_ways_ = {std::string(text), locate()};
  // A currency is often left out, but 12 among percentages could be either of two numbers.
  const std::string_view unit = unit_of(text);
  if ((!numbers[0] && !numbers[1]) || text.find_first_of("123456789") == std::string_view::npos) return;
  if (unit_ && unit != *unit_ && (unit == "%" || unit_ == "%" || (!unit.empty() && !unit_->empty())) &&
      !other_unit_)
    other_unit_ = {std::string(text), locate()};
  if (!unit_ || !unit.empty()) unit_ = unit;
}

void ColumnSurvey::observe_year(std::string_view text, const Locate& locate) {
  const auto reads = [&](ShortYear year) {
    return standard_moment(text, {false, year}) || standard_moment(text, {true, year});
  };
  if (!has_short_year(text) || !reads(spelling(false).short_year)) return;
  if (!short_year_) short_year_ = {std::string(text), locate()};
  const bool has_month_name = text.substr(0, 6).find_first_not_of("0123456789-/. ") != std::string_view::npos;
  year_may_be_first_ = year_may_be_first_ && !has_month_name && reads(ShortYear::First);
}

void ColumnSurvey::observe_undeclared(std::string_view text, const Locate& locate) {
  std::array<std::string, 2> readings{std::string(text), std::string(text)};
  const bool plain =
      text.find_first_not_of("0123456789") == std::string_view::npos || types::parse_timestamp(text);
  for (std::size_t convention = 0; convention < 2; ++convention) {
    std::optional<std::string> standard =
        plain || may_be_a_code(text) ? std::nullopt : standard_number(text, convention == 1);
    if (!standard && !plain) standard = standard_moment(text, {convention == 1});
    // A point that is no thousands separator rules the decimal comma out.
    const bool ruled_out = !standard && convention == 1 && text.find('.') != std::string_view::npos;
    readings.at(convention) = standard.value_or(std::string(text));
    guesses_.at(convention).observe(readings.at(convention), ruled_out);
  }
  if (readings[0] != readings[1] && !two_ways_) two_ways_ = {std::string(text), locate()};
  all_standard_ =
      all_standard_ && (readings[0] == base::trim(text) || types::parse_timestamp(base::trim(text)));
}

void ColumnSurvey::observe(std::string_view text, const Locate& locate, bool is_known_as_text) {
  if (declared_) {
    if (declared_->kind != TypeKind::Text) observe_declared(text, locate);
    return;
  }
  if (is_known_as_text && changes_as_number(text)) {
    for (TypeGuess& guess : guesses_) guess.observe(text, true);
    remarks_.observe_code(text, locate);
  }
  if (guesses_[0].is_empty() || fits(0) || fits(1)) observe_undeclared(text, locate);
  remarks_.observe(text, fits(0) || fits(1), locate);
}

bool ColumnSurvey::fits(std::size_t convention) const {
  if (!declared_) return guesses_.at(convention).type().kind != TypeKind::Text;
  return misfit_counts_.at(convention) <= (options_->skips_bad_rows ? misfit_counts_.at(1 - convention) : 0);
}

bool ColumnSurvey::holds_numbers() const { return types::is_numeric(type_under(fits(0) ? 0 : 1)); }

// That 1.250 is no integer does not show that it means 1250.
std::optional<bool> ColumnSurvey::proven() const {
  const bool only_by_type = declared_ && holds_numbers() && no_numbers_[0] == no_numbers_[1];
  return fits(0) == fits(1) || only_by_type ? std::nullopt : std::optional(fits(1));
}

// Whether files like this one read the column in the first way that fits. One with semicolons often comes
// from where 1.234 is a whole number.
bool ColumnSurvey::is_usual(char delimiter) const {
  if (!fits(0)) return delimiter == ';';
  if (!fits(1)) return delimiter != ';' || all_standard_;
  const bool groups_thousands =
      declared_ == Type{TypeKind::Integer} && two_ways_ && two_ways_->text.find(',') != std::string::npos;
  return delimiter != ';' && (all_standard_ || groups_thousands);
}

void ColumnSurvey::fail_in_two_ways(const Sample& doubt) const {
  std::string hint =
      "say which comes first: with (dates 'dmy') for the day, with (dates 'mdy') for the month";
  if (short_year_) hint += ", with (dates 'ymd') for the year";
  if (holds_numbers()) hint = "name the decimal mark: with (decimal '.') or with (decimal ',')";
  throw Error(ErrorKind::Invalid, fmt::format("'{}' in column {} can be read in two ways", doubt.text, name_),
              hint, doubt.location);
}

// Returns whether it is the other convention.
bool ColumnSurvey::settle(const Sample& doubt, const std::vector<ColumnSurvey>& all, char delimiter) const {
  std::set<bool> elsewhere;
  for (const ColumnSurvey& column : all) {
    if (const auto shown = column.proven(); shown && column.holds_numbers() == holds_numbers())
      elsewhere.insert(*shown);
  }
  if (elsewhere.size() == 1) return *elsewhere.begin();
  if (elsewhere.empty() ? !is_usual(delimiter) : !all_standard_) fail_in_two_ways(doubt);
  return !fits(0);
}

ColumnSurvey::Reading ColumnSurvey::conclude(const std::vector<ColumnSurvey>& all, char delimiter) const {
  if (other_unit_) {
    throw Error(
        ErrorKind::Invalid,
        fmt::format("'{}' in column {} has another unit than the cells above it", other_unit_->text, name_),
        "declare the column as text, or give all its cells one unit", other_unit_->location);
  }
  std::optional<bool> other = holds_numbers() ? options_->decimal_comma : options_->month_first;
  if (!other && short_year_ && year_may_be_first_) fail_in_two_ways(*short_year_);
  if (!other) other = proven();
  if (!other && (fits(0) || fits(1)) && two_ways_) other = settle(*two_ways_, all, delimiter);
  const auto line_of = [&](std::size_t convention) {
    return misfits_.at(convention).value_or(Sample{"", {.line = ~std::size_t{0}}}).location.line;
  };
  // If neither convention fits, the one that got further shows the cell to blame.
  const std::size_t convention = other.value_or(!fits(0) && line_of(1) > line_of(0)) ? 1 : 0;
  if (const std::optional<Sample>& misfit = misfits_.at(convention); misfit && !options_->skips_bad_rows)
    fail_cell(misfit->text, {name_, type_under(convention)}, misfit->location);
  Reading reading{type_under(convention),
                  spelling(convention == 1),
                  guesses_.at(convention),
                  fits(convention) && (convention == 1 || !all_standard_),
                  remarks_.about(name_, type_under(convention)),
                  type_under(convention).kind == TypeKind::Text && remarks_.are_mostly_values()};
  if (!declared_ && two_ways_ && holds_numbers() && !fits(convention) && fits(1 - convention)) {
    reading.remarks.push_back(fmt::format(
        "{}:{}: column {} is read as text because of '{}'; if that is a number, write with (decimal '{}')",
        two_ways_->location.file, two_ways_->location.line, name_, two_ways_->text,
        convention == 0 ? ',' : '.'));
  }
  if (short_year_) {
    reading.remarks.push_back(
        fmt::format("{}:{}: column {} has years of two digits, which are read as 1969 to 2068",
                    short_year_->location.file, short_year_->location.line, name_));
  }
  return reading;
}

}  // namespace credence::io
