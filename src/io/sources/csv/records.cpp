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

std::size_t closing_quote(std::string_view text, std::size_t open, Dialect dialect) {
  const auto find_from = [&](std::size_t from) {
    if (dialect.escape == catalog::kNoCharacter) return text.find(dialect.quote, from);
    while (from < text.size() && text[from] != dialect.quote) from += text[from] == dialect.escape ? 2U : 1U;
    return from < text.size() ? from : kNone;
  };
  std::size_t at = find_from(open + 1);
  while (at != kNone && at + 1 < text.size() && text[at + 1] == dialect.quote) at = find_from(at + 2);
  return at;
}

}  // namespace

Location Block::locate(std::string_view part) const {
  const auto begin = static_cast<std::size_t>(part.data() - text.data());
  return base::locate(file, text, begin, begin + part.size(), first_line);
}

void check_row_length(std::size_t bytes, const Block& start, const char* hint) {
  constexpr std::size_t kMostMegabytes = 64;
  if (bytes <= kMostMegabytes << 20U) return;
  throw Error(ErrorKind::Invalid, fmt::format("this row is longer than {} MiB", kMostMegabytes), hint,
              start.locate(std::string_view(start.text).substr(0, 1)));
}

void check_utf8(const Block& block) {
  const std::size_t bad = base::find_invalid_utf8(block.text);
  if (bad == std::string_view::npos) return;
  throw NotUtf8(ErrorKind::Invalid, "this byte is not UTF-8 text",
                "save the file as UTF-8, or say in which encoding it was written: with (encoding 'NAME')",
                block.locate(std::string_view(block.text).substr(bad, 1)));
}

Field RecordReader::quoted_field(std::size_t open) {
  const std::string_view text = block_->text;
  const auto fail = [&](const std::string& message, std::size_t at) {
    const bool is_escaped =
        text.substr(at, text.find('\n', at) - at).find(std::string{'\\', dialect_.quote}) != kNone &&
        dialect_.escape == catalog::kNoCharacter;
    throw Error(ErrorKind::Invalid, message,
                is_escaped
                    ? R"(if a backslash stands before each quote in a cell, write with (escape '\'))"
                    : fmt::format("inside quotes, write {0}{0} for a quote; if no cell of this file is "
                                  "meant to be in quotes, write with (quote '')",
                                  dialect_.quote),
                block_->locate(text.substr(at, 1)));
  };
  const std::size_t close = closing_quote(text, open, dialect_);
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
  const std::string_view text = field.text;
  if (!field.quoted || (text.find(dialect.quote) == kNone && text.find(dialect.escape) == kNone)) return text;
  scratch.clear();
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool is_escape = text[i] == dialect.escape && i + 1 < text.size();
    if (is_escape || text[i] == dialect.quote) ++i;
    const std::size_t named = is_escape ? std::string_view("nrt").find(text[i]) : kNone;
    if (is_escape && named == kNone && text[i] != dialect.quote && text[i] != dialect.escape)
      scratch += dialect.escape;
    scratch += named == kNone ? text[i] : std::string_view("\n\r\t")[named];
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
    const std::size_t last = opens_field(text, quote, dialect) ? closing_quote(text, quote, dialect) : quote;
    if (last == kNone) break;
    at = last + 1;
  }
  return length;
}

}  // namespace credence::io
