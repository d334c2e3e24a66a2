#include "commands/explain/telling_apart.h"

#include <algorithm>

namespace credence::commands {
namespace {

constexpr std::size_t kMostShownWhole = 6;
constexpr std::size_t kMostDifferences = 4;

using Columns = std::set<std::size_t>;

bool differ_in(const Fact& a, const Fact& b, std::size_t column) {
  return mesh::row_key({&a.values[column], 1}) != mesh::row_key({&b.values[column], 1});
}

void mark(Fact& row, Columns shown, const Fact& other) {
  for (std::size_t column = 0, found = 0; column < row.values.size() && found < kMostDifferences; ++column) {
    if (!differ_in(row, other, column)) continue;
    shown.insert(column);
    ++found;
  }
  shown.insert(row.involved.begin(), row.involved.end());
  row.involved.assign(shown.begin(), shown.end());
}

// The sets of columns by which a reader would take two rows for one record: its keys, and its first columns.
std::vector<Columns> identities_of(mesh::Mesh& mesh, const Fact& row) {
  std::vector<Columns> all;
  for (catalog::TableId table = 0; table < mesh.system().tables.size(); ++table) {
    if (!mesh::is_row_of(mesh.system(), row, table)) continue;
    for (const catalog::ConstraintId id : mesh.system().tables[table].keys)
      all.push_back(mesh.schema.rule(id).key->reads());
  }
  all.push_back({0, 1});
  return all;
}

void add_rows(std::vector<Account>& accounts, std::vector<Fact*>& rows) {
  for (Account& account : accounts) {
    rows.push_back(&account.row);
    for (std::vector<Ruling>* rulings : {&account.rulings, &account.victories}) {
      for (Ruling& ruling : *rulings) {
        if (!ruling.column.empty() || ruling.row.values.size() <= kMostShownWhole) continue;
        mark(ruling.row, {}, ruling.rival);
        mark(ruling.rival, {}, ruling.row);
        rows.insert(rows.end(), {&ruling.row, &ruling.rival});
      }
    }
    add_rows(account.because, rows);
  }
}

}  // namespace

void tell_rows_apart(mesh::Mesh& mesh, Explanation& explanation) {
  std::vector<Fact*> rows;
  for (Derivation& derivation : explanation.derivations) {
    add_rows(derivation.rows, rows);
    add_rows(derivation.absent, rows);
  }
  add_rows(explanation.loss, rows);
  for (RangeAccount& range : explanation.ranges) {
    for (std::vector<Fact>* list :
         {&range.least.with, &range.least.without, &range.greatest.with, &range.greatest.without}) {
      for (Fact& row : *list) rows.push_back(&row);
    }
  }
  for (Fact* row : rows) {
    if (!row->involved.empty() || row->values.size() <= kMostShownWhole) continue;
    for (const Columns& identity : identities_of(mesh, *row)) {
      for (const Fact* other : rows) {
        const auto differs = [&](std::size_t column) { return differ_in(*row, *other, column); };
        if (other->peer == row->peer && other->table == row->table &&
            other->values.size() == row->values.size() && other->values != row->values &&
            std::ranges::none_of(identity, differs))
          mark(*row, identity, *other);
      }
      if (!row->involved.empty()) break;
    }
  }
}

}  // namespace credence::commands
