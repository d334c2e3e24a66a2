#include "algebra/usage.h"

#include <algorithm>
#include <numeric>
#include <ranges>

#include "algebra/transform.h"

namespace credence::algebra {
namespace {

using Columns = std::set<std::size_t>;

Columns all_columns(const Relation& rows) {
  Columns all;
  while (all.size() < width_of(rows)) all.insert(all.end(), all.size());
  return all;
}

// Follows the wanted outputs of each relation down to its inputs.
class Usage {
 public:
  ColumnsByTable tables;

  void want(const Relation& rows, const Columns& outputs) {
    if (const auto* table = std::get_if<PeerTable>(&rows->form)) {
      tables[table->table].insert(outputs.begin(), outputs.end());
    } else if (const auto* all = std::get_if<UnionAll>(&rows->form)) {
      for (const Relation& part : all->parts) want(part, outputs);
    } else if (const auto* recursion = std::get_if<Recursion>(&rows->form)) {
      for (const Relation& part : {recursion->seed, recursion->step}) want(part, all_columns(part));
    } else if (const auto* select = std::get_if<Select>(&rows->form)) {
      Select used = *select;
      used.outputs.clear();
      for (const std::size_t i : select->distinct ? all_columns(rows) : outputs)
        used.outputs.push_back(select->outputs[i]);
      for_each_expr(used, [&](const Expr& expr) { note(expr); });
      // The last first, since a lateral range reads those before it.
      for (const Range& range : std::views::reverse(select->from))
        want(range.relation, Columns(ranges_[range.id]));
    }
  }

 private:
  void note(const Expr& expr) {
    if (const auto* ref = std::get_if<ColumnRef>(&expr->payload)) ranges_[ref->range].insert(ref->index);
    if (const auto* rows = std::get_if<Relation>(&expr->payload))
      want(*rows, expr->op == Op::Exists ? Columns() : all_columns(*rows));
    for (const Expr& arg : expr->args) note(arg);
  }

  std::map<std::uint64_t, Columns> ranges_;
};

}  // namespace

ColumnsByTable columns_read(const Relation& rows) {
  Usage usage;
  usage.want(rows, all_columns(rows));
  return std::move(usage.tables);
}

std::set<TableId> aggregated_tables(const Relation& rows) {
  std::set<TableId> tables;
  Rewriter{.on_relation = [&](const Relation& node) -> Relation {
    const auto* select = std::get_if<Select>(&node->form);
    if (select == nullptr || (!select->group_by && std::ranges::none_of(select->outputs, is_window)))
      return nullptr;
    tables.merge(peer_tables(node));
    return node;
  }}(rows);
  return tables;
}

}  // namespace credence::algebra
