#include "commands/conflicts/naming.h"

#include <fmt/format.h>
#include <openssl/evp.h>

#include "base/names.h"

namespace credence::commands {
namespace {

// Of doubles, NaN is the same as itself.
bool is_other_value(const Value& one, const Value& other) {
  return !(one == other) &&
         (!std::holds_alternative<double>(other) || mesh::row_key({&one, 1}) != mesh::row_key({&other, 1}));
}

// Of several rows of one table. With `only_open`, among those that are still disputed, and beyond any
// tolerance.
std::vector<std::size_t> differing_columns(const FoundConflict& conflict, bool only_open) {
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < conflict.rivals.front().values.size(); ++column) {
    bool counts = !conflict.dependencies;
    bool counts_null = counts;
    for (const auto& [not_null, values] : conflict.dependencies ? *conflict.dependencies : ground::Values()) {
      counts = counts || values.contains(column);
      counts_null = counts_null || (values.contains(column) && !not_null.contains(column));
    }
    const Value* first = nullptr;
    const auto differs = [&](const FoundConflict::Row& row) {
      const Value& value = (only_open ? row.compared() : row.values)[column];
      if ((only_open && row.fate != Rival::Fate::Disputed) ||
          (!counts_null && std::holds_alternative<Null>(value)))
        return false;
      if (first == nullptr) first = &value;
      return is_other_value(*first, value);
    };
    if (counts && std::ranges::any_of(conflict.rivals, differs)) found.push_back(column);
  }
  return found;
}

// Of one row, or of rows of several tables: those that the constraint looks at, but for the ones that join
// them.
std::vector<std::size_t> tested_columns(const catalog::Implication& implication, catalog::TableId table) {
  const std::vector<catalog::Atom>& atoms = implication.antecedent.atoms;
  const catalog::Atom& atom = *std::ranges::find(atoms, table, &catalog::Atom::table);
  std::vector<std::size_t> columns = catalog::involved_columns(implication, atom);
  std::erase_if(columns, [&](std::size_t column) {
    return std::holds_alternative<catalog::VariableId>(atom.terms[column]) &&
           std::ranges::any_of(atoms, [&](const catalog::Atom& other) {
             return &other != &atom && std::ranges::count(other.terms, atom.terms[column]) > 0;
           });
  });
  return columns;
}

bool is_in_one_table(const FoundConflict& conflict) {
  return conflict.rivals.size() > 1 &&
         std::ranges::all_of(conflict.rivals, [&](const FoundConflict::Row& row) {
           return row.table == conflict.rivals.front().table;
         });
}

Dispute described(mesh::Mesh& mesh, const FoundConflict& conflict, bool with_rivals) {
  const catalog::System& system = mesh.system();
  const catalog::Constraint& constraint = system.constraints[conflict.constraint];
  const auto own = std::ranges::find_if(conflict.rivals, [&](const FoundConflict::Row& row) {
    return system.tables[row.table].peer == constraint.peer;
  });
  const catalog::Table& table =
      system.tables[(own == conflict.rivals.end() ? conflict.rivals.front() : *own).table];
  Dispute dispute{.peer = system.peers[table.peer].name,
                  .table = table.name,
                  .constraint = constraint.identity,
                  .key = key_text(conflict.key),
                  .state = conflict.state};
  std::map<catalog::TableId, std::vector<std::size_t>> marked;
  for (const FoundConflict::Row& row : conflict.rivals) {
    const auto [entry, is_new] = marked.try_emplace(row.table);
    if (is_new) {
      entry->second = is_in_one_table(conflict) ? differing_columns(conflict, false)
                                                : tested_columns(*conflict.implication, row.table);
      for (const std::size_t column : entry->second) {
        const std::string& name = mesh.schema.columns(row.table)[column].name;
        if (!base::find_name(dispute.columns, name)) dispute.columns.push_back(name);
      }
    }
    if (with_rivals)
      dispute.rivals.push_back({unplaced_fact(mesh, row.table, row.values, entry->second), row.fate});
  }
  dispute.open_columns = open_columns_of(mesh, conflict, dispute.columns);
  return dispute;
}

}  // namespace

std::optional<std::string> key_text(const Tuple& key) {
  if (key.empty() || (key.size() == 1 && std::holds_alternative<Null>(key[0]))) return std::nullopt;
  if (key.size() == 1) return to_string(key[0]);
  std::vector<std::string> parts;
  for (const Value& value : key) parts.push_back(to_constant(value));
  return fmt::format("({})", fmt::join(parts, ", "));
}

std::string digest_of(std::string_view text) {
  static const std::shared_ptr<EVP_MD> algorithm(EVP_MD_fetch(nullptr, "SHA256", nullptr), EVP_MD_free);
  std::array<unsigned char, EVP_MAX_MD_SIZE> hash{};
  if (EVP_Digest(text.data(), text.size(), hash.data(), nullptr, algorithm.get(), nullptr) != 1)
    throw std::bad_alloc();
  return fmt::format("{:02x}", fmt::join(std::span(hash).first(8), ""));
}

std::string id_of(const catalog::System& system, const FoundConflict& conflict) {
  std::vector<std::string> rows;
  for (const FoundConflict::Row& row : conflict.rivals) {
    const catalog::Table& table = system.tables[row.table];
    const bool is_own = table.peer == system.constraints[conflict.constraint].peer;
    rows.push_back(fmt::format("{}:{}", is_own ? table.name : system.qualified_name(row.table),
                               mesh::row_key(row.values)));
  }
  std::ranges::sort(rows);
  return digest_of(
      fmt::format("{}\n{}", system.constraints[conflict.constraint].identity, fmt::join(rows, "\n")));
}

std::vector<std::string> open_columns_of(mesh::Mesh& mesh, const FoundConflict& conflict,
                                         const std::vector<std::string>& columns) {
  if (conflict.state != Dispute::State::Open) return {};
  const auto is_open_as_stored = [](const FoundConflict::Row& row) {
    return row.fate == Rival::Fate::Disputed && row.tolerated.empty();
  };
  if (conflict.tied_columns.empty() &&
      (!is_in_one_table(conflict) || std::ranges::all_of(conflict.rivals, is_open_as_stored)))
    return columns;
  std::vector<std::size_t> open(conflict.tied_columns.begin(), conflict.tied_columns.end());
  if (open.empty()) open = differing_columns(conflict, true);
  std::vector<std::string> names;
  for (const std::size_t column : open)
    names.push_back(mesh.schema.columns(conflict.rivals.front().table)[column].name);
  return names;
}

Dispute outline_of(mesh::Mesh& mesh, const FoundConflict& conflict) {
  return described(mesh, conflict, false);
}

Dispute dispute_of(mesh::Mesh& mesh, const FoundConflict& conflict) {
  Dispute dispute = described(mesh, conflict, true);
  dispute.id = id_of(mesh.system(), conflict);
  return dispute;
}

void find_places(mesh::Mesh& mesh, std::span<Dispute* const> disputes) {
  std::vector<Fact*> facts;
  for (Dispute* dispute : disputes) {
    for (Rival& rival : dispute->rivals) facts.push_back(&rival.row);
  }
  find_places(mesh, facts);
}

}  // namespace credence::commands
