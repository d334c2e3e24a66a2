#include "server/pg/catalog.h"

#include <fnmatch.h>

#include <algorithm>

#include "server/pg/messages.h"
#include "server/pg/values.h"

namespace credence::server::pg {

namespace {

using namespace std::string_literals;
constexpr std::size_t kFirstOid = 16'384;

std::string between(const std::string& query, std::string_view start, std::string_view end) {
  const std::size_t at = query.find(start);
  return at == std::string::npos
             ? ""
             : query.substr(at + start.size(), query.find(end, at + start.size()) - at - start.size());
}

// psql turns its pattern into a regular expression, and this turns that back.
bool passes_pattern(const std::string& query, const std::string& column, const std::string& name) {
  const std::string written = between(query, column + " OPERATOR(pg_catalog.~) ", ")$'");
  const std::size_t start = written.find("^(");
  if (start == std::string::npos) return true;
  std::string pattern;
  for (std::size_t at = start + 2; at < written.size(); ++at) {
    const bool is_doubled = written[at] == '\'' || written[at] == '\\';
    if (written.compare(at, 2, ".*") == 0 || is_doubled) ++at;
    if (at < written.size()) pattern += written[at] == '.' && !pattern.ends_with('\\') ? '?' : written[at];
  }
  return fnmatch(pattern.c_str(), name.c_str(), FNM_CASEFOLD) == 0;
}

// As many columns as the select list has, at the most. psql reads them by position, and ignores the rest.
Result padded(std::vector<std::vector<Value>> rows, const std::string& filler) {
  constexpr std::size_t kWidth = 16;
  for (std::vector<Value>& row : rows) row.resize(kWidth, filler);
  return Result::texts(std::vector(kWidth, "?column?"s), std::move(rows));
}

std::vector<std::string> tables_and_views(const Peer& peer) {
  std::vector<std::string> names = peer.tables();
  std::ranges::move(peer.views(), std::back_inserter(names));
  return names;
}

// For \dt and \dv if `lists`, else for the first step of \d.
Result matching_tables(const Peer& peer, const std::string& query, bool lists) {
  const bool wants_tables = !lists || query.find("c.relkind IN ('r'") != std::string::npos;
  const bool wants_views = !lists || query.find("'v',") != std::string::npos;
  const std::size_t first_view = peer.tables().size();
  const std::vector<std::string> tables = tables_and_views(peer);
  std::vector<std::vector<Value>> rows;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (i < first_view ? !wants_tables : !wants_views) continue;
    if (!passes_pattern(query, "c.relname", tables[i]) || !passes_pattern(query, "n.nspname", "public"))
      continue;
    rows.push_back(
        lists ? std::vector<Value>{"public"s, tables[i], i < first_view ? "table"s : "view"s, peer.name()}
              : std::vector<Value>{std::to_string(kFirstOid + i), "public"s, tables[i]});
  }
  std::ranges::sort(rows);
  return Result::texts(lists ? std::vector{"Schema"s, "Name"s, "Type"s, "Owner"s}
                             : std::vector{"oid"s, "nspname"s, "relname"s},
                       std::move(rows));
}

Result columns_of(const Peer& peer, const std::string& oid) {
  const std::vector<std::string> tables = tables_and_views(peer);
  std::vector<std::vector<Value>> rows;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (oid != std::to_string(kFirstOid + i)) continue;
    for (const Column& column : peer.columns(tables[i]))
      rows.push_back({column.name, pg_type(column.type).name, Null(), "f"s});
  }
  return padded(std::move(rows), "");
}

}  // namespace

Result answer_catalog_query(const Peer& peer, const std::string& query) {
  const auto has = [&](std::string_view part) { return query.find(part) != std::string::npos; };
  const bool lists = has(R"(c.relname as "Name")") && has("FROM pg_catalog.pg_class c");
  if (lists || query.starts_with("SELECT c.oid,\n  n.nspname,")) return matching_tables(peer, query, lists);
  if (query.starts_with("SELECT c.relchecks"))
    return padded(
        {{"0"s, "r"s, "f"s, "f"s, "f"s, "f"s, "f"s, "f"s, "f"s, ""s, "0"s, Null(), "p"s, "d"s, Null()}}, "");
  if (query.starts_with("SELECT a.attname")) return columns_of(peer, between(query, "a.attrelid = '", "'"));
  // A table here has none of these.
  if (std::ranges::any_of(std::array{"pg_policy ", "pg_statistic_ext", "pg_publication ", "pg_inherits "},
                          [&](const char* name) { return has("pg_catalog."s + name); }))
    return padded({}, "");
  throw Fault("0A000", "this query of the system catalogs is not supported", "psql's \\dt and \\d are");
}

}  // namespace credence::server::pg
