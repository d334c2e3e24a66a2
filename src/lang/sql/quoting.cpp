#include "lang/sql/quoting.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/unicode.h"
#include "lang/sql/statement.h"

namespace credence::lang::sql {

namespace {

bool is_name_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

bool needs_quotes(const std::string& name) {
  if (name.empty() || !std::ranges::all_of(name, is_name_character) ||
      std::isdigit(static_cast<unsigned char>(name[0])) != 0)
    return true;
  const auto scanned = scan_tokens(name, [](const PgQueryError* /*error*/) {});
  return scanned->n_tokens == 1 &&
         scanned->tokens[0]->keyword_kind >= PG_QUERY__KEYWORD_KIND__TYPE_FUNC_NAME_KEYWORD;
}

// Whether the line has the name without quotes at the error's place, or just before it, where a parser
// notices late.
bool is_written_at(const std::string& name, const Location& location) {
  const std::string line = base::fold_case(location.source_line);
  const std::string wanted = base::fold_case(name);
  const std::size_t place = base::character_offset(line, std::max<std::size_t>(location.column, 1) - 1);
  for (std::size_t at = line.find(wanted); at != std::string::npos && at <= place;
       at = line.find(wanted, at + 1)) {
    const std::size_t end = at + wanted.size();
    const bool is_whole = (at == 0 || (!is_name_character(line[at - 1]) && line[at - 1] != '"')) &&
                          (end == line.size() || !is_name_character(line[end]));
    if (is_whole && place <= std::min(line.find_first_not_of(' ', end), line.size())) return true;
  }
  return false;
}

std::vector<std::string> names_in_reach(std::string_view text, const Scope& scope) {
  std::vector<std::string> names;
  const std::string folded = base::fold_case(text);
  for (const catalog::TableId table : scope.system->tables_and_views(scope.peer)) {
    const std::string name = names.emplace_back(scope.system->tables[table].name);
    if (folded.find(base::fold_case(name)) == std::string::npos) continue;
    try {
      for (const Column& column : scope.columns(table)) names.push_back(column.name);
    } catch (const Error& fault) {
      // The error at hand comes before that of a source.
      if (fault.kind() == ErrorKind::Cancelled) throw;
    }
  }
  return names;
}

}  // namespace

Error with_quoting_hint(const Error& error, std::string_view text, const Scope& scope) {
  const std::optional<Location>& location = error.location();
  const bool is_of_name = error.code() == ErrorCode::UnknownColumn || error.code() == ErrorCode::UnknownTable;
  if (!location || (!is_of_name && error.code() != ErrorCode::Syntax)) return error;
  for (const std::string& name : names_in_reach(text, scope)) {
    const bool is_suggested = is_of_name && error.hint() == fmt::format("did you mean '{}'?", name);
    if (name.empty() || (!is_suggested && !is_written_at(name, *location)) || !needs_quotes(name)) continue;
    std::string quoted;
    for (const char c : name) quoted.append(c == '"' ? 2 : 1, c);
    return {error.kind(), error.code(), error.message(),
            fmt::format(R"(the name '{}' needs double quotes: write "{}")", name, quoted), location};
  }
  return error;
}

}  // namespace credence::lang::sql
