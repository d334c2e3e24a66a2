#include "server/pg/cursors.h"

#include <algorithm>
#include <charconv>

#include "server/pg/messages.h"

namespace credence::server::pg {

namespace {

constexpr std::int64_t kAllRows = std::int64_t{1} << 60U;

std::optional<std::int64_t> take_count(Words& words) {
  if (words.accept("all")) return kAllRows;
  Words ahead = words;
  const bool is_negative = ahead.accept("-");
  if (!is_negative) ahead.accept("+");
  const std::string digits = ahead.take();
  std::int64_t count = 0;
  const auto [end, fault] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
  if (fault != std::errc() || end != digits.data() + digits.size() || ahead.at_end() || count < 0)
    return std::nullopt;
  words = ahead;
  return std::min(count, kAllRows) * (is_negative ? -1 : 1);
}

}  // namespace

Declaration parse_declaration(const Statement& statement, Words& words) {
  Declaration declaration{words.take()};
  while (!words.accept("cursor")) {
    if (words.accept("binary")) {
      declaration.is_binary = true;
    } else if (!words.accept("no scroll") && !words.accept("scroll") && !words.accept("asensitive")) {
      words.expect("insensitive");
    }
  }
  declaration.holds = words.accept("with hold");
  words.accept("without hold");
  words.expect("for");
  declaration.query = statement.part(words.position(), statement.words.size());
  return declaration;
}

Movement parse_movement(Words& words) {
  Movement movement;
  if (words.accept("first")) {
    movement.kind = Movement::Kind::Absolute;
  } else if (words.accept("last")) {
    movement = {.kind = Movement::Kind::Absolute, .count = -1};
  } else if (words.peek("absolute") || words.peek("relative")) {
    movement.kind = words.take() == "absolute" ? Movement::Kind::Absolute : Movement::Kind::Relative;
    const std::optional<std::int64_t> count = take_count(words);
    if (!count) words.fail();
    movement.count = *count;
  } else {
    const bool is_backward = words.accept("backward") || words.accept("prior");
    if (!is_backward && !words.accept("next")) words.accept("forward");
    movement.count = take_count(words).value_or(1) * (is_backward ? -1 : 1);
    if (movement.count == 0) movement.kind = Movement::Kind::Relative;
  }
  if (!words.accept("from")) words.accept("in");
  movement.cursor = words.take();
  words.expect_end();
  return movement;
}

Result move_cursor(const Result& all, std::size_t& position, const Movement& movement) {
  const auto size = static_cast<std::int64_t>(all.size);
  const auto from = static_cast<std::int64_t>(position);
  std::int64_t to = from + movement.count;
  if (movement.kind == Movement::Kind::Absolute)
    to = movement.count < 0 ? size + 1 + movement.count : movement.count;
  to = std::clamp<std::int64_t>(to, 0, size + 1);
  position = static_cast<std::size_t>(to);

  Result part = all;
  part.is_backward = movement.count < 0;
  std::int64_t first = to;
  if (movement.kind == Movement::Kind::Over) first = part.is_backward ? from - 1 : from + 1;
  const std::int64_t count = part.is_backward ? std::min(first, size) - std::max<std::int64_t>(to, 1) + 1
                                              : std::min(to, size) - std::max<std::int64_t>(first, 1) + 1;
  part.first = static_cast<std::size_t>(std::max<std::int64_t>(first - 1, 0));
  part.size = static_cast<std::size_t>(std::max<std::int64_t>(count, 0));
  return part;
}

}  // namespace credence::server::pg
