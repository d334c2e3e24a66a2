#include "cli/shell/completion.h"

#include <algorithm>
#include <set>

#include "server/choices.h"
#include "server/pg/statements.h"

namespace credence::cli {
namespace {

using server::lowered;

bool is_name_part(unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c >= 0x80; }

std::vector<std::string> words_in(const std::string& text) {
  std::vector<std::string> words;
  for (const server::pg::Statement& statement : server::pg::split_statements(text)) {
    for (const server::pg::Word& word : statement.words) words.push_back(lowered(word.text));
  }
  return words;
}

// Those of the tables that the statement names, or of all if it names none yet.
std::vector<std::string> columns_for(const Peer& peer, std::vector<std::string> tables,
                                     const std::string& text) {
  const std::vector<std::string> words = words_in(text);
  const auto is_unnamed = [&](const std::string& table) {
    return std::ranges::count(words, lowered(table)) == 0;
  };
  if (!std::ranges::all_of(tables, is_unnamed)) std::erase_if(tables, is_unnamed);
  std::vector<std::string> names;
  for (const std::string& table : tables) {
    for (const Column& column : peer.columns(table)) names.push_back(column.name);
  }
  return names;
}

}  // namespace

Completion complete_word(const Peer& peer, std::span<const std::string> commands, const std::string& text,
                         std::size_t cursor) {
  const bool is_quoted = std::ranges::count(text.substr(0, cursor), '"') % 2 == 1;
  std::size_t start = is_quoted ? text.rfind('"', cursor - 1) : cursor;
  while (!is_quoted && start > 0 && is_name_part(static_cast<unsigned char>(text[start - 1]))) --start;
  const std::string typed = lowered(text.substr(start, cursor - start)).substr(is_quoted ? 1 : 0);
  const char before = start == 0 ? ' ' : text[start - 1];

  std::set<std::string> choices;
  const auto offer = [&](const std::vector<std::string>& names, bool are_names) {
    for (const std::string& name : names) {
      if (!lowered(name).starts_with(typed) || printable(name) != name) continue;
      choices.insert(are_names ? name_in_sql(name) : name);
    }
  };
  std::vector<std::string> tables = peer.tables();
  std::ranges::move(peer.views(), std::back_inserter(tables));
  const std::vector<std::string> earlier = words_in(text.substr(0, start));
  const std::string last = earlier.empty() ? "" : earlier.back();
  if (before == '\\') {
    offer({commands.begin(), commands.end()}, false);
  } else if (last == "from" || last == "join" || text.starts_with("\\d ")) {
    offer(tables, true);
  } else {
    offer(columns_for(peer, tables, text.substr(0, start) + " " + text.substr(cursor)), true);
    if (before != '.' && !typed.empty()) offer(tables, true);
    if (before != '.' && !typed.empty() && choices.empty())
      offer({"distinct", "from", "group by", "having", "join", "limit", "order by", "select", "where"},
            false);
  }
  return {cursor - start, {choices.begin(), choices.end()}};
}

}  // namespace credence::cli
