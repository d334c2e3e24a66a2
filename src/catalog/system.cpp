#include "catalog/system.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <set>

#include "base/names.h"

namespace credence::catalog {

std::vector<TableId> Constraint::tables() const {
  std::set<TableId> named(antecedent.begin(), antecedent.end());
  for (const DisjunctOutline& disjunct : disjuncts)
    named.insert(disjunct.tables.begin(), disjunct.tables.end());
  return {named.begin(), named.end()};
}

bool Constraint::is_called(std::string_view other) const {
  const auto without_blanks = [](std::string text) {
    std::erase(text, ' ');
    return text;
  };
  return base::same_name(without_blanks(identity), without_blanks(std::string(other)));
}

std::string Constraint::text() const { return base::on_one_line(span.text()); }

std::string Constraint::label() const {
  return fmt::format("{} (line {})", name.empty() ? text() : "constraint " + name, span.location().line);
}

bool System::is_changeable(PeerId peer, TableId table) const {
  const PeerId owner = tables[table].peer;
  const auto trust = peers[peer].trust.find(owner);
  return owner == peer || (trust != peers[peer].trust.end() && trust->second == Trust::Same);
}

bool System::is_shared(TableId table) const {
  const std::optional<std::set<TableId>>& shared = peers[tables[table].peer].shared;
  return !shared || shared->contains(table);
}

bool System::restricts() const {
  return std::ranges::any_of(peers, [](const Peer& each) { return each.shared.has_value(); });
}

std::string System::path_of(const Address& address) const {
  const std::string path = expand(address);
  return path.starts_with('/') ? path : folder + path;
}

std::string System::qualified_name(TableId table) const {
  return peers[tables[table].peer].name + "." + tables[table].name;
}

bool is_place_column(std::string_view name) {
  return base::same_name(name, kFileColumn) || base::same_name(name, kLineColumn);
}

std::vector<Column> with_place_columns(std::vector<Column> columns) {
  const std::vector<std::string> stored = base::names_of(columns);
  for (const auto& [name, kind] : {std::pair(kFileColumn, TypeKind::Text), {kLineColumn, TypeKind::Integer}})
    columns.push_back({std::string(base::find_name(stored, name) ? "" : name), {kind}});
  return columns;
}

TableId System::unmatched(TableId table) const {
  return tables[table].match() == nullptr ? table : unmatched(tables[table].reads().front());
}

std::set<TableId> System::roots(TableId table) const {
  std::set<TableId> found;
  std::set<TableId> seen{table};
  for (std::vector open{table}; !open.empty();) {
    const TableId next = open.back();
    open.pop_back();
    if (!tables[next].definition || tables[next].is_view) found.insert(next);
    for (const TableId read : tables[next].is_view ? std::span<const TableId>() : tables[next].reads()) {
      if (seen.insert(read).second) open.push_back(read);
    }
  }
  return found;
}

bool System::has_places(TableId table) const {
  const std::set<TableId> all = roots(table);
  return std::ranges::any_of(all, [&](TableId each) { return tables[each].is_from_files(); }) &&
         std::ranges::none_of(all, [&](TableId each) { return is_remote(each); });
}

bool System::is_judged(TableId table) const {
  return std::ranges::any_of(tables[table].keys, [&](ConstraintId id) { return constraints[id].decides; });
}

std::vector<TableId> System::tables_and_views(PeerId peer) const {
  std::vector<TableId> all = peers[peer].tables;
  all.insert(all.end(), peers[peer].views.begin(), peers[peer].views.end());
  return all;
}

std::vector<std::string> System::table_names(PeerId peer) const {
  std::vector<std::string> names;
  for (const TableId table : tables_and_views(peer)) names.push_back(tables[table].name);
  return names;
}

std::string expand(const Address& address) {
  if (!address.expands) return address.text;
  std::string expanded;
  std::string_view rest = address.text;
  for (std::size_t start = rest.find("${"); start != std::string_view::npos; start = rest.find("${")) {
    const std::size_t end = rest.find('}', start);
    if (end == std::string_view::npos) address.span.fail("'${' is not closed", "write ${NAME}");
    const std::string name(rest.substr(start + 2, end - start - 2));
    const char* value = std::getenv(name.c_str());  // NOLINT(concurrency-mt-unsafe): nothing here sets one.
    if (value == nullptr) {
      address.span.fail(fmt::format("the environment variable {} is not set", name),
                        "set it, or use single quotes to take the text as it stands");
    }
    expanded.append(rest.substr(0, start)).append(value);
    rest.remove_prefix(end + 1);
  }
  return expanded.append(rest);
}

}  // namespace credence::catalog
