#include "io/sources/csv/remarks.h"

#include <fmt/core.h>

#include <cmath>

#include "base/unicode.h"
#include "io/sources/csv/spelling.h"
#include "types/value_text.h"

namespace credence::io {

void Remarks::observe(std::string_view text, bool is_typed, const Locate& locate) {
  constexpr std::size_t kSampled = 1000;
  if (is_typed && text.find_first_of(".,eEN") != std::string_view::npos) observe_fraction(text, locate);
  if (is_typed && text == "nan" && !nan_) nan_ = {std::string(text), locate()};
  if (sampled_ >= kSampled && (odd_ || is_typed)) return;
  ++sampled_;
  if (is_number_or_moment(text)) {
    if (!date_ && !standard_number(text, false) && !standard_number(text, true))
      date_ = {std::string(text), locate()};
    ++values_;
    return;
  }
  if (!odd_) odd_ = {std::string(text), locate()};
  if (standard_amount(text, false) || standard_amount(text, true)) ++amounts_;
  if (standard_moment(text, {false, ShortYear::Last}) || standard_moment(text, {true, ShortYear::Last}))
    ++moments_;
}

void Remarks::observe_code(std::string_view text, const Locate& locate) {
  if (!code_) code_ = {std::string(text), locate()};
}

void Remarks::observe_fraction(std::string_view text, const Locate& locate) {
  constexpr std::size_t kMostRemembered = 100'000;
  const std::optional<double> number = types::parse_double(base::trim(text));
  if (number && std::isnan(*number) && !nan_) nan_ = {std::string(text), locate()};
  if (!number || std::isnan(*number) || respelled_) return;
  const auto earlier = spellings_.find(*number);
  if (earlier == spellings_.end()) {
    if (spellings_.size() < kMostRemembered) spellings_.emplace(*number, base::trim(text));
  } else if (earlier->second != base::trim(text)) {
    respelled_ = {fmt::format("{} and {}", earlier->second, base::trim(text)), locate()};
  }
}

std::vector<std::string> Remarks::about(const std::string& column, const Type& type) const {
  std::vector<std::string> all;
  const auto add = [&](const Sample& sample, const std::string& remark) {
    all.push_back(
        fmt::format("{}:{}: column {} {}", sample.location.file, sample.location.line, column, remark));
  };
  if (nan_ && type.kind == TypeKind::Double) {
    add(*nan_,
        fmt::format(
            "has {0}, which counts as greater than any number; if it means no value, write with (null '{0}')",
            nan_->text));
  }
  if (respelled_ && types::is_numeric(type))
    add(*respelled_,
        fmt::format("has {}, which are one number; declare it as text to keep them apart", respelled_->text));
  if (code_ && !odd_)
    add(*code_,
        fmt::format(
            "is read as text because '{}' is stored as text; declare it as a number to read it as one",
            code_->text));
  if (date_ && !odd_ && type.kind == TypeKind::Text)
    add(*date_,
        "is read as text, since its cells are not all dates in one convention; declare it as date to see "
        "which is not");
  if (!odd_ || type.kind != TypeKind::Text || 2 * (values_ + amounts_ + moments_) <= sampled_) return all;
  const std::string text = odd_->text.substr(0, base::character_offset(odd_->text, 60));
  std::string cure = "mend that cell, or declare the column as text if it is right";
  if (may_label_total(text)) cure = "if this row is a total, leave out the last N lines with (footer N)";
  if (may_mean_null(text)) cure = fmt::format("if that means no value, write with (null '{}')", text);
  if (values_ + amounts_ == sampled_) cure = "declare it as decimal to read the amounts";
  if (values_ + moments_ == sampled_) cure = "declare it as date or timestamp to read it as one";
  add(*odd_, fmt::format("is read as text because of '{}'; {}", text, cure));
  return all;
}

}  // namespace credence::io
