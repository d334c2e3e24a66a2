#include "commands/init/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "base/names.h"
#include "lang/sql/embedded.h"
#include "lang/tokens.h"

namespace credence::commands {
namespace {

bool is_word_part(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

}  // namespace

std::string in_quotes(std::string_view text, char quote) {
  std::string quoted{quote};
  for (const char c : text) quoted.append(c == quote ? 2 : 1, c);
  return quoted + quote;
}

std::string spelled(const std::string& name) {
  const bool bare = !name.empty() && name != "_" && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
                    std::ranges::all_of(name, is_word_part);
  return bare ? name : in_quotes(name, '"');
}

std::string spelled_in_sql(const std::string& name) {
  std::string bare = spelled(name);
  try {
    // A reserved word cannot qualify a column, even one that is a value by itself, as `user` is.
    const auto probe = lang::make_document("", bare + ".x");
    lang::sql::check_syntax({probe, 0, probe->text.size()});
    return bare;
  } catch (const Error& /*reserved*/) {
    return in_quotes(name, '"');
  }
}

std::string spelled(const std::vector<std::string>& names) {
  std::vector<std::string> each;
  for (const std::string& name : names) each.push_back(spelled(name));
  return fmt::format("{}", fmt::join(each, ", "));
}

std::string spelled_address(const std::string& address) {
  return in_quotes(address, address.find("${") == std::string::npos ? '"' : '\'');
}

std::string fresh_name(std::string_view wanted, std::vector<std::string>& taken) {
  std::string base;
  for (const char c : wanted) {
    const bool keeps = is_word_part(c) || static_cast<unsigned char>(c) >= 0x80;
    if (keeps || (!base.empty() && !base.ends_with('_'))) base += keeps ? c : '_';
  }
  while (base.ends_with('_')) base.pop_back();
  if (base.empty() || std::isdigit(static_cast<unsigned char>(base[0])) != 0) base.insert(0, "data_");
  std::string name = base;
  for (int n = 2; base::find_name(taken, name); ++n) name = fmt::format("{}_{}", base, n);
  return taken.emplace_back(name);
}

}  // namespace credence::commands
