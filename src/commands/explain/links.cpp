#include "commands/explain/links.h"

#include "algebra/transform.h"
#include "base/names.h"
#include "start/block_search.h"

namespace credence::commands {
namespace {

// Its rows have no places yet.
Link as_shown(mesh::Mesh& mesh, catalog::TableId matched, const start::Variants& rows,
              const start::Linked::Link& link) {
  const catalog::Linkage& linkage = *mesh.schema.definition(matched).linkage;
  std::set<std::size_t> involved = algebra::slots_in(linkage.id);
  std::string condition;
  if (link.condition != start::Linked::kSameId) {
    condition = base::on_one_line(linkage.conditions[link.condition].text.text());
    for (const std::size_t slot : algebra::slots_in(linkage.conditions[link.condition].holds))
      involved.insert(slot % (rows.width() - 1));
  }
  const auto fact = [&](start::Row row) {
    return unplaced_fact(mesh, matched, rows.stored_row(row), {involved.begin(), involved.end()});
  };
  return {fact(link.from), fact(link.to), condition};
}

void add_places(mesh::Mesh& mesh, catalog::TableId matched, std::span<Link> links) {
  std::vector<Tuple> rows;
  for (const Link& link : links) rows.insert(rows.end(), {link.from.values, link.to.values});
  const std::vector<std::string> places = mesh.stored.places_of(matched, rows);
  for (auto place = places.begin(); Link & link : links) {
    link.from.source = *place++;
    link.to.source = *place++;
  }
}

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
      account.links.push_back(as_shown(mesh, matched, variants, link));
    }
  }
}

}  // namespace

void add_links(mesh::Mesh& mesh, catalog::TableId table, Account& account) {
  std::vector<Tuple> rows{account.rulings.empty() ? account.row.values : account.rulings.front().row.values};
  for (const Ruling& each : account.rulings) rows.push_back(each.rival.values);
  for (const Ruling& each : account.victories) rows.push_back(each.row.values);
  for (; mesh.system().tables[table].match() != nullptr;
       table = mesh.system().tables[table].reads().front()) {
    const std::size_t before = account.links.size();
    add_chains(mesh, table, rows, account);
    add_places(mesh, table, std::span(account.links).subspan(before));
  }
}

}  // namespace credence::commands
