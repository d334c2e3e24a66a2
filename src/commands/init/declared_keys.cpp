#include "commands/init/declared_keys.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/names.h"
#include "commands/init/spelling.h"

namespace credence::commands {
namespace {

std::vector<Type> types_in(const DraftedTable& table, const std::vector<std::string>& columns) {
  std::vector<Type> types;
  for (const std::string& name : columns) {
    if (const auto found = base::find_name(base::names_of(table.columns), name))
      types.push_back(table.columns[*found].type);
  }
  return types;
}

std::string foreign_key_for(const io::DeclaredKey& key, const DraftedTable& child,
                            const DraftedTable& parent) {
  std::string line = fmt::format("foreign key {}({}) references {}({}){};", spelled(child.name),
                                 spelled(key.columns), spelled(parent.name), spelled(key.referenced_columns),
                                 key.cascades ? " on delete cascade" : "");
  if (types_in(child, key.columns) != types_in(parent, key.referenced_columns))
    return "-- " + printable(line) + "  -- Declare these columns with the same types first.";
  return line;
}

}  // namespace

std::string statements_for_keys(io::Database& database, const std::string& table,
                                const std::map<std::string, DraftedTable>& drafted) {
  const DraftedTable& own = drafted.at(table);
  std::string text;
  for (const io::DeclaredKey& key : database.keys(table)) {
    if (key.kind != io::DeclaredKey::Kind::Foreign) {
      text +=
          fmt::format("  {} {}({});\n", key.kind == io::DeclaredKey::Kind::Primary ? "primary key" : "unique",
                      spelled(own.name), spelled(key.columns));
      continue;
    }
    auto parent = drafted.find(key.referenced_table);
    if (parent == drafted.end())
      parent = std::ranges::find_if(
          drafted, [&](const auto& each) { return base::same_name(each.first, key.referenced_table); });
    if (parent != drafted.end() && key.referenced_columns.size() == key.columns.size())
      text += fmt::format("  {}\n", foreign_key_for(key, own, parent->second));
  }
  return text;
}

}  // namespace credence::commands
