#include "io/sources/csv/records.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/span.h"
#include "base/unicode.h"

namespace credence::io {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

bool ends_field(char c, Dialect dialect) { return c == dialect.delimiter || c == '\n' || c == '\r'; }

// A quote is special only at the start of a field, give or take spaces.
bool opens_field(std::string_view text, std::size_t quote, Dialect dialect) {
  while (quote > 0 && text[quote - 1] == ' ' && dialect.delimiter != ' ') --quote;
  return quote == 0 || ends_field(text[quote - 1], dialect);
}

std::size_t closing_quote(std::string_view text, std::size_t open, char quote) {
  std::size_t at = text.find(quote, open + 1);
  while (at != kNone && at + 1 < text.size() && text[at + 1] == quote) at = text.find(quote, at + 2);
  return at;
}

}  // namespace

Location Block::locate(std::string_view part) const {
  const auto begin = static_cast<std::size_t>(part.data() - text.data());
  return base::locate(file, text, begin, begin + part.size(), first_line);
}

void check_utf8(const Block& block) {
  const std::size_t bad = base::find_invalid_utf8(block.text);
  if (bad == std::string_view::npos) return;
  throw NotUtf8(ErrorKind::Invalid, "this byte is not UTF-8 text",
                "save the file as UTF-8, or name its encoding, as in with (encoding 'windows-1252')",
                block.locate(std::string_view(block.text).substr(bad, 1)));
}

Field RecordReader::quoted_field(std::size_t open) {
  const std::string_view text = block_->text;
  const auto fail = [&](const std::string& message, std::size_t at) {
    throw Error(ErrorKind::Invalid, message,
                fmt::format("inside quotes, write {0}{0} for a quote; or name another with (quote '...')",
                            dialect_.quote),
                block_->locate(text.substr(at, 1)));
  };
  const std::size_t close = closing_quote(text, open, dialect_.quote);
  if (close == kNone) fail("this quote is never closed", open);
  at_ = close + 1;
  while (at_ < text.size() && text[at_] == ' ' && dialect_.delimiter != ' ') ++at_;
  if (at_ < text.size() && !ends_field(text[at_], dialect_)) {
    fail("the cell that this quote opens goes on after its closing quote", open);
  }
  return {text.substr(open + 1, close - open - 1), true};
}

bool RecordReader::next(std::vector<Field>& fields) {
  const std::string_view text = block_->text;
  fields.clear();
  if (at_ >= text.size()) return false;
  for (;; ++at_) {
    std::size_t end = at_;
    while (end < text.size() && text[end] == ' ' && dialect_.delimiter != ' ') ++end;
    if (end < text.size() && text[end] == dialect_.quote) {
      fields.push_back(quoted_field(end));
    } else {
      while (end < text.size() && !ends_field(text[end], dialect_)) ++end;
      fields.push_back({text.substr(at_, end - at_), false});
      at_ = end;
    }
    if (at_ == text.size() || text[at_] != dialect_.delimiter) break;
  }
  at_ = std::min(at_ + (text.substr(at_).starts_with("\r\n") ? 2 : 1), text.size());
  return true;
}

std::string_view content(const Field& field, Dialect dialect, std::string& scratch) {
  if (!field.quoted || field.text.find(dialect.quote) == kNone) return field.text;
  scratch.clear();
  for (std::size_t i = 0; i < field.text.size(); i += field.text[i] == dialect.quote ? 2U : 1U) {
    scratch += field.text[i];
  }
  return scratch;
}

bool is_blank(const Field& field) { return !field.quoted && base::trim(field.text).empty(); }

std::size_t whole_records(std::string_view text, Dialect dialect) {
  if (text.ends_with('\r')) text.remove_suffix(1);  // It may be half of a CRLF.
  std::size_t length = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t quote = std::min(text.find(dialect.quote, at), text.size());
    const std::size_t line_end = text.substr(at, quote - at).find_last_of("\r\n");
    if (line_end != kNone) length = at + line_end + 1;
    if (quote == text.size()) break;
    const std::size_t last =
        opens_field(text, quote, dialect) ? closing_quote(text, quote, dialect.quote) : quote;
    if (last == kNone) break;
    at = last + 1;
  }
  return length;
}

}  // namespace credence::io
