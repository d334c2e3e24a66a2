#include "base/span.h"

#include <algorithm>

#include "base/unicode.h"

namespace credence::base {

std::string_view Span::text() const { return std::string_view(document->text).substr(begin, end - begin); }

Location Span::location() const {
  Location place = locate(document->name, document->text, begin, end);
  mask_passwords(place.source_line);
  return place;
}

// Errs on the side of hiding: a password's own quoting is not trusted, so all up to the closing quote goes.
void mask_passwords(std::string& text) {
  const auto mask = [&](std::size_t from, std::size_t to) {
    if (from < to)
      std::fill(text.begin() + static_cast<std::ptrdiff_t>(from),
                text.begin() + static_cast<std::ptrdiff_t>(to), '*');
  };
  const auto closing_quote = [&](std::size_t from) {
    std::size_t at = text.find('"', from);
    while (at != std::string::npos && text.compare(at, 2, "\"\"") == 0) at = text.find('"', at + 2);
    return std::min(at, text.size());
  };
  std::string lower = text;
  std::ranges::transform(lower, lower.begin(),
                         [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; });
  for (std::size_t at = lower.find("password"); at != std::string::npos;
       at = lower.find("password", at + 1)) {
    const std::size_t sign = lower.find_first_not_of(" \t", at + 8);
    const bool in_conninfo =
        lower.rfind("postgres", at) != std::string::npos || lower.find('"', at) != std::string::npos;
    if (in_conninfo && sign != std::string::npos && lower[sign] == '=') mask(sign + 1, closing_quote(sign));
  }
  for (std::size_t at = lower.find("://"); at != std::string::npos; at = lower.find("://", at + 1)) {
    const std::size_t last_at = lower.rfind('@', closing_quote(at));
    const std::size_t colon = lower.find(':', at + 1);
    if (last_at != std::string::npos && colon != std::string::npos) mask(colon + 1, last_at);
  }
}

void Span::fail(std::string message, std::string hint, ErrorKind kind) const {
  fail(ErrorCode::Other, std::move(message), std::move(hint), kind);
}

void Span::fail(ErrorCode code, std::string message, std::string hint, ErrorKind kind) const {
  throw Error(kind, code, std::move(message), std::move(hint), location());
}

std::size_t count_line_breaks(std::string_view text) {
  // In pieces of a fixed length, which compilers turn into vector instructions.
  constexpr std::size_t kPiece = 128;
  const std::size_t whole = text.size() / kPiece * kPiece;
  auto breaks = static_cast<std::size_t>(std::ranges::count(text.substr(whole), '\n'));
  for (std::size_t start = 0; start < whole; start += kPiece) {
    std::uint8_t here = 0;
    for (std::size_t i = 0; i < kPiece; ++i)
      here = static_cast<std::uint8_t>(here + (text[start + i] == '\n' ? 1 : 0));
    breaks += here;
  }
  for (std::size_t at = text.find('\r'); at != std::string_view::npos; at = text.find('\r', at + 1)) {
    if (at + 1 == text.size() || text[at + 1] != '\n') ++breaks;
  }
  return breaks;
}

Location locate(std::string file, std::string_view text, std::size_t begin, std::size_t end,
                std::size_t first_line) {
  const std::string_view before = text.substr(0, begin);
  const std::size_t line_start = before.find_last_of("\r\n") + 1;  // npos wraps to 0.
  const std::size_t line_end = std::min(text.find_first_of("\r\n", begin), text.size());
  return {.file = std::move(file),
          .line = first_line + count_line_breaks(before),
          .column = 1 + count_characters(before.substr(line_start)),
          .length =
              std::max<std::size_t>(count_characters(text.substr(begin, std::min(end, line_end) - begin)), 1),
          .source_line = std::string(text.substr(line_start, line_end - line_start))};
}

}  // namespace credence::base
