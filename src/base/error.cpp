#include "credence/error.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/unicode.h"
#include "credence/value.h"

namespace credence {
namespace {

constexpr auto kCodeNames = std::to_array<std::string_view>(
    {"other", "syntax", "unknown_table", "unknown_column", "unsupported", "no_exact_answer", "no_rewriting",
     "division_by_zero", "overflow", "cycle", "source_changed", "neighbor_unreachable", "neighbor_timeout",
     "time_limit", "memory_limit", "busy", "internal", "outdated"});
static_assert(kCodeNames.size() == static_cast<std::size_t>(ErrorCode::Outdated) + 1);

std::string shown_line(std::string_view text) {
  std::string spaced(text);
  std::ranges::replace(spaced, '\t', ' ');
  return printable(spaced);
}

// The source line, cut to the surroundings of the place, with a mark under the place.
std::string excerpt(const Location& location) {
  constexpr std::size_t kContext = 100;
  const std::string_view line = location.source_line;
  const std::size_t index = std::max<std::size_t>(location.column, 1) - 1;
  const std::size_t from = base::character_offset(line, index - std::min(index, kContext));
  const std::size_t start = base::character_offset(line, index);
  const std::size_t end = base::character_offset(line, index + std::min(location.length, kContext));
  const std::size_t to = base::character_offset(line, index + (2 * kContext));
  const std::string before = (from > 0 ? "..." : "") + shown_line(line.substr(from, start - from));
  const std::string marked = shown_line(line.substr(start, end - start));
  const std::string after = shown_line(line.substr(end, to - end)) + (to < line.size() ? "..." : "");
  const std::string number = std::to_string(location.line);
  return fmt::format("\n  {} | {}{}{}\n  {} | {}{}", number, before, marked, after,
                     std::string(number.size(), ' '), std::string(display_width(before), ' '),
                     std::string(std::max<std::size_t>(display_width(marked), 1), '^'));
}

std::string render(const std::string& message, const std::string& hint,
                   const std::optional<Location>& location) {
  std::string text;
  if (location) text = fmt::format("{}:{}:{}: ", printable(location->file), location->line, location->column);
  text += printable(message);
  if (location) text += excerpt(*location);
  if (!hint.empty()) text += "\n  hint: " + printable(hint);
  return text;
}

}  // namespace

std::string_view name_of(ErrorCode code) { return kCodeNames.at(static_cast<std::size_t>(code)); }

ErrorCode error_code_named(std::string_view name) {
  const auto* const found = std::ranges::find(kCodeNames, name);
  return found == kCodeNames.end() ? ErrorCode::Other : static_cast<ErrorCode>(found - kCodeNames.begin());
}

struct Error::Details {
  ErrorKind kind;
  ErrorCode code;
  std::string message;
  std::string hint;
  std::optional<Location> location;
};

Error::Error(ErrorKind kind, std::string message, std::string hint, std::optional<Location> location)
    : Error(kind, ErrorCode::Other, std::move(message), std::move(hint), std::move(location)) {}

Error::Error(ErrorKind kind, ErrorCode code, std::string message, std::string hint,
             std::optional<Location> location)
    : std::runtime_error(render(message, hint, location)),
      details_(std::make_shared<Details>(
          Details{kind, code, std::move(message), std::move(hint), std::move(location)})) {}

ErrorKind Error::kind() const noexcept { return details_->kind; }
ErrorCode Error::code() const noexcept { return details_->code; }
const std::string& Error::message() const noexcept { return details_->message; }
const std::string& Error::hint() const noexcept { return details_->hint; }
const std::optional<Location>& Error::location() const noexcept { return details_->location; }

}  // namespace credence
