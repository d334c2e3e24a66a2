#include "io/sources/databases/spellings.h"

#include <fmt/format.h>

#include "base/names.h"

namespace credence::io {
namespace {

DeclaredColumn column_in(Database& database, const std::string& table, const std::string& name) {
  const std::vector<DeclaredColumn> all = database.columns(table);
  const std::optional<std::size_t> found = base::find_name(base::names_of(all), name);
  return found ? all[*found] : DeclaredColumn();
}

}  // namespace

ParentSpellings::ParentSpellings(Database& database, const std::string& table, const DeclaredKey& key,
                                 const std::vector<std::string>& read) {
  if (key.referenced_columns.size() != key.columns.size()) return;
  std::vector<std::string> children;
  std::vector<std::string> parents;
  std::vector<std::string> matches;
  std::vector<std::string> differences;
  for (std::size_t i = 0; i < key.columns.size(); ++i) {
    const std::optional<std::size_t> position = base::find_name(read, key.columns[i]);
    if (!position) return;
    positions_.push_back(*position);
    const DeclaredColumn parent = column_in(database, key.referenced_table, key.referenced_columns[i]);
    const std::string own = "c." + database.column_in_sql(key.columns[i]);
    const std::string other = "p." + database.column_in_sql(key.referenced_columns[i]);
    matches.push_back(fmt::format("{} = {}{}", other, own, parent.is_padded() ? "::bpchar" : ""));
    children.push_back(parent.compares_loosely ? database.bytes_in_sql(own) : own);
    parents.push_back(parent.compares_loosely ? database.bytes_in_sql(other) : own);
    if (parent.compares_loosely) differences.push_back(children.back() + " <> " + parents.back());
  }
  if (differences.empty() || !database.may_read(key.referenced_table)) return;
  for (const auto& row :
       database.rows_of(fmt::format("SELECT DISTINCT {}, {} FROM {} c JOIN {} p ON {} WHERE {}",
                                    fmt::join(children, ", "), fmt::join(parents, ", "),
                                    database.table_in_sql(table), database.table_in_sql(key.referenced_table),
                                    fmt::join(matches, " AND "), fmt::join(differences, " OR ")))) {
    const auto middle = row.begin() + std::ssize(children);
    by_child_.try_emplace({row.begin(), middle}, middle, row.end());
  }
}

std::string ParentSpellings::example() const {
  if (by_child_.empty()) return {};
  const auto& [child, parent] = *by_child_.begin();
  return fmt::format("'{}' for '{}'", fmt::join(child, "', '"), fmt::join(parent, "', '"));
}

void ParentSpellings::apply(std::vector<TextCell>& cells) const {
  std::vector<std::string> child;
  for (const std::size_t position : positions_) {
    if (cells[position].is_null) return;
    child.push_back(cells[position].text);
  }
  const auto found = by_child_.find(child);
  for (std::size_t i = 0; found != by_child_.end() && i < positions_.size(); ++i)
    cells[positions_[i]].text = found->second[i];
}

}  // namespace credence::io
