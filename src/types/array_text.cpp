// PostgreSQL's text form of arrays.

#include <fmt/core.h>

#include "base/names.h"
#include "credence/error.h"
#include "credence/postgres.h"

namespace credence {
namespace {

constexpr std::string_view kArrayBlanks = " \t\n\r\v\f";

class ArrayReader {
 public:
  explicit ArrayReader(std::string_view text) : whole_(text), rest_(text) {}

  ArrayItems items() {
    ArrayItems all;
    if (!accept('{')) fail();
    if (!accept('}')) {
      for (bool more = true; more; more = accept(',')) all.push_back(accept('"') ? quoted() : bare());
      if (!accept('}')) fail();
    }
    if (rest_.find_first_not_of(kArrayBlanks) != std::string_view::npos) fail();
    return all;
  }

 private:
  [[noreturn]] void fail() const {
    throw Error(ErrorKind::Invalid,
                fmt::format("'{}' is not an array of one dimension", printable(whole_.substr(0, 100))),
                R"(an array looks like {1,2} or {"a b",NULL})");
  }

  bool accept(char mark) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(kArrayBlanks), rest_.size()));
    if (!rest_.starts_with(mark)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  char take() {
    if (rest_.empty()) fail();
    const char taken = rest_.front();
    rest_.remove_prefix(1);
    return taken;
  }

  std::string quoted() {
    std::string item;
    for (char c = take(); c != '"'; c = take()) item += c == '\\' ? take() : c;
    return item;
  }

  std::optional<std::string> bare() {
    std::string item;
    std::size_t length = 0;  // Without the blanks at its end.
    bool has_escape = false;
    while (!rest_.starts_with(',') && !rest_.starts_with('}')) {
      const char c = take();
      if (c == '{' || c == '"') fail();
      has_escape = has_escape || c == '\\';
      item += c == '\\' ? take() : c;
      if (kArrayBlanks.find(c) == std::string_view::npos) length = item.size();
    }
    if (length == 0) fail();
    item.resize(length);
    return !has_escape && base::same_name(item, "null") ? std::nullopt : std::optional(item);
  }

  std::string_view whole_;
  std::string_view rest_;
};

}  // namespace

ArrayItems parse_array(std::string_view text) { return ArrayReader(text).items(); }

std::string array_text(const ArrayItems& items) {
  std::string text = "{";
  for (const std::optional<std::string>& item : items) {
    if (&item != items.data()) text += ',';
    if (!item) {
      text += "NULL";
      continue;
    }
    const bool needs_quotes = item->empty() || item->find_first_of("{},\"\\") != std::string::npos ||
                              item->find_first_of(kArrayBlanks) != std::string::npos ||
                              base::same_name(*item, "null");
    if (needs_quotes) text += '"';
    for (const char c : *item) text.append(c == '"' || c == '\\' ? 1 : 0, '\\').append(1, c);
    if (needs_quotes) text += '"';
  }
  return text + '}';
}

}  // namespace credence
