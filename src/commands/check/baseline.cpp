#include "commands/check/baseline.h"

#include <fmt/format.h>

#include "base/names.h"
#include "base/unicode.h"
#include "commands/conflicts/naming.h"
#include "commands/conflicts/tables.h"
#include "io/baseline.h"
#include "io/sources/databases/address.h"
#include "types/value_text.h"

namespace credence::commands {
namespace {

struct OpenConflict {
  BaselineEntry entry;
  std::vector<const FoundConflict::Row*> disputed;
};

// The scale of an inferred column can grow from one day to the next, so a number has its fewest digits.
std::string steady_constant(const Value& value) {
  if (std::holds_alternative<Decimal>(value))
    return to_string(types::parse_decimal(to_string(value)).value_or(Decimal()));
  const auto* real = std::get_if<double>(&value);
  return to_constant(real != nullptr ? Value(*real + 0.0) : value);
}

template <class Counts>
std::string values_where(mesh::Mesh& mesh, const FoundConflict::Row& row, Counts counts) {
  const std::vector<Column>& columns = mesh.schema.columns(row.table);
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (counts(i, columns[i].name))
      parts.push_back(fmt::format("{}: {}", columns[i].name, steady_constant(row.compared()[i])));
  }
  return fmt::format("({})", fmt::join(parts, ", "));
}

// What is in dispute, each with its number of rows. Under a key that is a rival's values in the open columns.
// Under `merge` it is single values, whose rows become one. Under any other constraint, only the whole rows
// tell one violation from another. They do too if another rule keeps the conflict open, and its own values
// show no two sides.
std::map<std::string, std::size_t> claims_in(mesh::Mesh& mesh, const FoundConflict& conflict,
                                             std::span<const FoundConflict::Row* const> disputed,
                                             const std::vector<std::string>& open_columns) {
  std::map<std::string, std::size_t> claims;
  for (const FoundConflict::Row* row : disputed) {
    for (const std::size_t tied : row->tied)
      claims[values_where(
          mesh, *row, [&](std::size_t column, const std::string& /*name*/) { return column == tied; })] = 1;
    if (conflict.tied_columns.empty())
      ++claims[values_where(mesh, *row, [&](std::size_t /*column*/, const std::string& name) {
        return std::ranges::count(open_columns, name) > 0;
      })];
  }
  if (conflict.implication == nullptr && claims.size() > 1) return claims;
  claims.clear();
  for (const FoundConflict::Row& row : conflict.rivals)
    ++claims[mesh.system().tables[row.table].name +
             values_where(mesh, row, [](const auto&...) { return true; })];
  return claims;
}

OpenConflict described(mesh::Mesh& mesh, const FoundConflict& conflict, catalog::PeerId peer) {
  constexpr std::size_t kMostCharacters = 200;
  const Dispute dispute = outline_of(mesh, conflict);
  OpenConflict made{{mesh.system().peers[peer].name, dispute.table, dispute.constraint, dispute.key}};
  const auto is_in_doubt = [](const FoundConflict::Row& row) {
    return row.fate == Rival::Fate::Disputed || !row.tied.empty();
  };
  // Trusted rows are in an open conflict if there are several ways to give them what they ask for.
  const bool all_count = std::ranges::none_of(conflict.rivals, is_in_doubt);
  for (const FoundConflict::Row& row : conflict.rivals) {
    if (all_count || is_in_doubt(row)) made.disputed.push_back(&row);
  }
  std::vector<std::string> claims;
  for (const auto& [claim, rows] : claims_in(mesh, conflict, made.disputed, dispute.open_columns))
    claims.push_back(rows > 1 ? fmt::format("{} in {} rows", claim, rows) : claim);
  const std::string text = fmt::format("{}", fmt::join(claims, " vs "));
  const std::size_t shown = base::character_offset(text, kMostCharacters);
  made.entry.rivals = shown < text.size() ? text.substr(0, shown) + "..." : text;
  made.entry.digest = digest_of(text);
  made.entry.id = id_of(mesh.system(), conflict);
  return made;
}

std::vector<OpenConflict> open_conflicts(mesh::Mesh& mesh, catalog::PeerId peer) {
  const ConflictTables tables(mesh, peer, [](catalog::TableId /*table*/) { return true; });
  std::vector<OpenConflict> all;
  for (const catalog::ConstraintId constraint : tables.constraints()) {
    for (const FoundConflict& each : conflicts_of(mesh, constraint, ConflictScope::Open).conflicts) {
      mesh.budget().check();
      if (each.state == Dispute::State::Open) all.push_back(described(mesh, each, peer));
    }
  }
  return all;
}

// What stays the same when a conflict changes. Blanks and letter case in a constraint do not count.
std::string subject_of(const BaselineEntry& entry) {
  std::string constraint = base::fold_case(entry.constraint);
  std::erase(constraint, ' ');
  return fmt::format("{}\n{}", constraint, entry.key ? "=" + *entry.key : "");
}

std::vector<BaselineEntry> recorded_in(const std::string& path, bool may_be_missing) {
  if (path.empty()) throw Error(ErrorKind::Usage, "the path of the baseline is empty");
  io::refuse_address(path);
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored)) return io::read_baseline(path);
  if (may_be_missing) return {};
  throw Error(ErrorKind::Invalid, fmt::format("there is no baseline {}", path),
              "check --save-baseline writes one");
}

}  // namespace

BaselineChanges compare_with_baseline(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& path,
                                      bool may_be_missing) {
  // By subject and digest. Several violations can have one subject.
  std::multimap<std::pair<std::string, std::string>, BaselineEntry> recorded;
  for (const BaselineEntry& each : recorded_in(path, may_be_missing)) {
    if (base::same_name(each.peer, mesh.system().peers[peer].name))
      recorded.emplace(std::pair(subject_of(each), each.digest), each);
  }
  BaselineChanges changes;
  std::vector<OpenConflict> open = open_conflicts(mesh, peer);
  changes.known = std::erase_if(open, [&](const OpenConflict& each) {
    return !recorded.extract(std::pair(subject_of(each.entry), each.entry.digest)).empty();
  });
  std::set<std::pair<catalog::TableId, std::string>> rows;
  for (OpenConflict& each : open) {
    for (const FoundConflict::Row* row : each.disputed) rows.emplace(row->table, mesh::row_key(row->values));
    const std::string subject = subject_of(each.entry);
    const auto earlier = recorded.lower_bound({subject, ""});
    if (each.entry.key && earlier != recorded.end() && earlier->first.first == subject) {
      changes.changed.push_back({std::move(each.entry), recorded.extract(earlier).mapped().rivals});
    } else {
      changes.added.push_back(std::move(each.entry));
    }
  }
  changes.disputed_rows = rows.size();
  for (auto& [subject, entry] : recorded) changes.gone.push_back(std::move(entry));
  return changes;
}

std::size_t save_baseline(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& path) {
  std::vector<BaselineEntry> entries = recorded_in(path, true);
  if (mesh.run.sources().reads(path))
    throw Error(ErrorKind::Invalid, fmt::format("{} is a source of this system", path),
                "save the baseline in another place; a source is never written");
  const std::vector<std::string> peers = base::names_of(mesh.system().peers);
  std::erase_if(entries, [&](const BaselineEntry& each) {
    return base::find_name(peers, each.peer).value_or(peer) == peer;
  });
  const std::size_t others = entries.size();
  for (OpenConflict& each : open_conflicts(mesh, peer)) entries.push_back(std::move(each.entry));
  io::write_baseline(path, entries);
  return entries.size() - others;
}

}  // namespace credence::commands
