#include "server/row_text.h"

#include <nlohmann/json.hpp>

#include "credence/error.h"

namespace credence::server {

namespace {

std::string_view without_spaces(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

// Takes one value and the spaces after it.
std::optional<std::string> take_value(std::string_view& text, const std::string& option) {
  text = without_spaces(text);
  if (!text.starts_with('"') && !text.starts_with('\'')) {
    const std::string_view bare = without_spaces(text.substr(0, text.find(',')));
    text.remove_prefix(std::min(text.find(','), text.size()));
    return bare.empty() || bare == "null" || bare == "NULL" ? std::nullopt : std::optional<std::string>(bare);
  }
  const char quote = text.front();
  std::string value;
  while (text.starts_with(quote)) {
    const std::size_t close = text.find(quote, 1);
    if (close == std::string_view::npos)
      throw Error(ErrorKind::Usage, option + ": a quote is never closed",
                  "inside quotes, write a quote twice");
    value += text.substr(1, close - 1);
    text.remove_prefix(close + 1);
    if (text.starts_with(quote)) value += quote;
  }
  text = without_spaces(text);
  return value;
}

}  // namespace

std::vector<std::optional<std::string>> parse_row(std::string_view text, const std::string& option) {
  std::vector<std::optional<std::string>> row;
  if (const auto list = nlohmann::json::parse(text, nullptr, false); list.is_array()) {
    for (const auto& value : list)
      row.push_back(value.is_null()
                        ? std::nullopt
                        : std::optional(value.is_string() ? value.get<std::string>() : value.dump()));
    return row;
  }
  if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
  if (text.empty()) return row;
  for (row.push_back(take_value(text, option)); !text.empty(); row.push_back(take_value(text, option))) {
    if (!text.starts_with(','))
      throw Error(ErrorKind::Usage, option + ": a value goes on after its closing quote",
                  "put a comma between values");
    text.remove_prefix(1);
  }
  return row;
}

Key parse_key(std::string_view text) {
  Key key;
  // A column may be called "Price (net)".
  const std::size_t open = text.find_first_of("(\"', ");
  if (open != 0 && open != std::string_view::npos && text[open] == '(' && text.ends_with(')')) {
    key.table = text.substr(0, open);
    text.remove_prefix(open);
  }
  for (const std::optional<std::string>& column : parse_row(text, "--key")) {
    if (!column)
      throw Error(ErrorKind::Usage, "--key: a column has no name",
                  "write id, or a,b; quote a column called null");
    key.columns.push_back(*column);
  }
  if (key.columns.empty()) throw Error(ErrorKind::Usage, "--key names no column", "write id, or a,b");
  return key;
}

}  // namespace credence::server
