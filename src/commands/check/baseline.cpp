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

// Under a key, a rival is its values in the columns that are open. Under any other constraint, only the whole
// row tells one violation from another.
std::string claim_of(mesh::Mesh& mesh, const FoundConflict& conflict, const Dispute& dispute,
                     const FoundConflict::Row& row) {
  const std::vector<Column>& columns = mesh.schema.columns(row.table);
  const bool is_block = conflict.implication == nullptr;
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const bool counts =
        !is_block || (row.tied.empty() ? std::ranges::count(dispute.open_columns, columns[i].name) > 0
                                       : std::ranges::count(row.tied, i) > 0);
    if (counts) parts.push_back(fmt::format("{}: {}", columns[i].name, steady_constant(row.compared()[i])));
  }
  return fmt::format("{}({})", is_block ? "" : mesh.system().tables[row.table].name, fmt::join(parts, ", "));
}

OpenConflict described(mesh::Mesh& mesh, const FoundConflict& conflict, catalog::PeerId peer) {
  constexpr std::size_t kMostCharacters = 200;
  const Dispute dispute = dispute_of(mesh, conflict, false);
  OpenConflict made{{mesh.system().peers[peer].name, dispute.table, dispute.constraint, dispute.key}};
  for (const FoundConflict::Row& row : conflict.rivals) {
    if (row.fate == Rival::Fate::Disputed || !row.tied.empty()) made.disputed.push_back(&row);
  }
  const bool all_count = made.disputed.empty();
  std::map<std::string, std::size_t> claims;
  for (const FoundConflict::Row& row : conflict.rivals) {
    if (all_count) made.disputed.push_back(&row);
    if (conflict.implication != nullptr || all_count || row.fate == Rival::Fate::Disputed ||
        !row.tied.empty())
      ++claims[claim_of(mesh, conflict, dispute, row)];
  }
  std::string text;
  for (const auto& [claim, rows] : claims)
    text += fmt::format("{}{}{}", text.empty() ? "" : " vs ", claim,
                        rows > 1 ? fmt::format(" in {} rows", rows) : "");
  const std::size_t shown = base::character_offset(text, kMostCharacters);
  made.entry.rivals = shown < text.size() ? text.substr(0, shown) + "..." : text;
  made.entry.digest = digest_of(text);
  made.entry.id = dispute.id;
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
