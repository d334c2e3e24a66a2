#include "start/linkage.h"

#include "start/block_search.h"
#include "start/blocks.h"
#include "start/links.h"

namespace credence::start {

std::vector<Linked::Link> Linked::chain(Row row) const {
  std::multimap<Row, Link> from;
  for (const Link& each : links) {
    if (leaders[each.from] != leaders[row]) continue;
    from.emplace(each.from, each);
    from.emplace(each.to, Link{each.to, each.from, each.condition});
  }
  // The links form a tree, so each row has one way to the leader.
  std::map<Row, Link> onward{{leaders[row], {}}};
  for (std::vector open{leaders[row]}; !open.empty();) {
    const auto [first, end] = from.equal_range(open.back());
    open.pop_back();
    for (auto each = first; each != end; ++each) {
      const Link& link = each->second;
      if (onward.try_emplace(link.to, Link{link.to, link.from, link.condition}).second)
        open.push_back(link.to);
    }
  }
  std::vector<Link> found;
  for (Row at = row; at != leaders[row]; at = found.back().to) found.push_back(onward.at(at));
  return found;
}

Linked link_rows(const types::SharedColumns& rows, const catalog::Linkage& linkage, bool takes_shortcut,
                 const Context& context) {
  const Variants variants(rows);
  const std::vector<Row> all = all_rows(variants);
  const RowValues ids(*context.engine, variants, all, linkage.id);
  for (const Row row : all) {
    if (ids[row].is_null())
      throw FailedOnRow(Error(ErrorKind::Invalid, "it is null"), variants.stored_row(row));
  }
  Linked linked{rows};
  repair::Partition groups(all.size());
  const auto link = [&](Row a, Row b, std::uint32_t condition) {
    if (groups.find(a) == groups.find(b)) return;
    groups.join(a, b);
    linked.links.push_back({a, b, condition});
  };
  const repair::Lists<Row> with_one_id = crowded_classes(
      all.size(), [](Row /*any*/) { return true; },
      [&](Row row) { return types::mix(0, types::fingerprint(ids[row])); },
      [&](Row a, Row b) { return types::is_same(ids[a], ids[b]); }, context.threads);
  for (repair::Index i = 0; i < with_one_id.size(); ++i) {
    for (const Row row : with_one_id[i].subspan(1)) link(row, with_one_id[i].front(), Linked::kSameId);
  }
  for (std::uint32_t i = 0; i < linkage.conditions.size() && !all.empty(); ++i) {
    try {
      find_links(rows, linkage.conditions[i], takes_shortcut, context, [&](Row a, Row b) { link(a, b, i); });
    } catch (const Error& error) {
      if (!engine::is_fault_of_value(error)) throw;
      linkage.conditions[i].text.fail(error.code(), "this condition fails on some rows: " + error.message(),
                                      "keep such rows from it, as with CASE, NULLIF or an earlier condition");
    }
  }
  std::vector<Row> least = all;  // By the row that stands for a group.
  for (const Row row : all) {
    Row& own = least[groups.find(row)];
    if (types::compare(ids[row], ids[own]) < 0) own = row;
  }
  types::Cells names(linkage.type);
  for (const Row row : all)
    names.push(*ids.cells(), ids[linked.leaders.emplace_back(least[groups.find(row)])].row);
  linked.columns.push_back(std::make_shared<types::Cells>(std::move(names)));
  return linked;
}

}  // namespace credence::start
