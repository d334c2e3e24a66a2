#include "commands/explain/links.h"

#include "algebra/transform.h"
#include "base/names.h"
#include "start/block_search.h"

namespace credence::commands {
namespace {

// Each link once, for those rows of a table that has a `match`, which may have further columns.
void add_chains(mesh::Mesh& mesh, catalog::TableId matched, std::vector<Tuple> rows, Account& account) {
  constexpr std::size_t kMostLinks = 20;
  const start::Linked& linked = *mesh.stored.linked(matched);
  const start::Variants variants(linked.columns);
  for (Tuple& row : rows) row.resize(variants.width());
  std::vector<std::optional<start::Row>> firsts(rows.size());
  start::for_each_among(variants, start::all_rows(variants), rows, [&](start::Row row, std::size_t number) {
    if (!firsts[number]) firsts[number] = row;
  });
  const catalog::Linkage& linkage = *mesh.schema.definition(matched).linkage;
  std::set<start::Row> told;
  for (const std::optional<start::Row>& first : firsts) {
    for (const start::Linked::Link& link :
         first ? linked.chain(*first) : std::vector<start::Linked::Link>()) {
      if (types::is_same_row(linked.columns, link.from, linked.columns, link.to) ||
          !told.insert(link.from).second)
        continue;
      if (account.links.size() == kMostLinks) {
        ++account.more_links;
        continue;
      }
      const catalog::Linkage::Condition* condition =
          link.condition == start::Linked::kSameId ? nullptr : &linkage.conditions[link.condition];
      std::set<std::size_t> involved = algebra::slots_in(linkage.id);
      for (const std::size_t slot :
           condition == nullptr ? std::set<std::size_t>() : algebra::slots_in(condition->holds))
        involved.insert(slot % (variants.width() - 1));
      const auto fact = [&](start::Row row) {
        return make_fact(mesh, matched, variants.stored_row(row), {involved.begin(), involved.end()});
      };
      account.links.push_back({fact(link.from), fact(link.to),
                               condition == nullptr ? "" : base::on_one_line(condition->text.text())});
    }
  }
}

}  // namespace

void add_links(mesh::Mesh& mesh, catalog::TableId table, Account& account) {
  std::vector<Tuple> rows{account.rulings.empty() ? account.row.values : account.rulings.front().row.values};
  for (const Ruling& each : account.rulings) rows.push_back(each.rival.values);
  for (const Ruling& each : account.victories) rows.push_back(each.row.values);
  for (; mesh.system().tables[table].match() != nullptr; table = mesh.system().tables[table].reads().front())
    add_chains(mesh, table, rows, account);
}

}  // namespace credence::commands
