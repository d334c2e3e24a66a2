#include "algebra/demand.h"

#include <algorithm>
#include <limits>
#include <ranges>

#include "algebra/calls.h"
#include "algebra/transform.h"

namespace credence::algebra {
namespace {

constexpr std::int64_t kAny = std::numeric_limits<std::int64_t>::max();

// Columns that are read, each with the greatest value that a row may have in it and still matter.
using Wanted = std::map<std::size_t, std::int64_t>;

Wanted everything_in(const Relation& rows) {
  Wanted all;
  while (all.size() < width_of(rows)) all.emplace(all.size(), kAny);
  return all;
}

class DemandAnalysis {
 public:
  explicit DemandAnalysis(bool prunes) : prunes_(prunes) {}

  Reads run(std::vector<Relation>& roots) {
    do {
      has_grown_ = false;
      for (const Relation& root : roots) want(root, everything_in(root));
    } while (has_grown_);
    if (!prunes_) return std::move(reads_);
    std::map<Relation, Relation> done;
    for (Relation& root : roots)
      root = rebuild(root, done,
                     [&](const Relation& old, RelationNode node) { return pruned(old, std::move(node)); });
    return std::move(reads_);
  }

 private:
  // The copies of a window select must stay alike, since they share the order of their ties.
  std::optional<Wanted>& uses_of(const Relation& rows) {
    const auto* select = std::get_if<Select>(&rows->form);
    return select != nullptr && std::ranges::any_of(select->outputs, is_window)
               ? windows_[select->from.front().id]
               : others_[rows];
  }

  const Wanted& add_use(const Relation& rows, const Wanted& wanted) {
    std::optional<Wanted>& known = uses_of(rows);
    Wanted all = known.value_or(wanted);
    for (const auto& [column, most] : wanted) all.try_emplace(column, kAny);
    for (auto& [column, most] : all)
      most = wanted.contains(column) ? std::max(most, wanted.at(column)) : kAny;
    has_grown_ = has_grown_ || known != all;
    return known.emplace(std::move(all));
  }

  void want(const Relation& rows, const Wanted& wanted) {
    const Wanted all = add_use(rows, wanted);
    if (const auto* table = std::get_if<PeerTable>(&rows->form)) {
      std::set<std::size_t>& columns = reads_.columns[table->table];
      for (const auto& [column, most] : all) columns.insert(column);
    } else if (const auto* parts = std::get_if<UnionAll>(&rows->form)) {
      for (const Relation& part : parts->parts) want(part, prunes_ ? all : everything_in(part));
    } else if (const auto* recursion = std::get_if<Recursion>(&rows->form)) {
      for (const Relation& part : {recursion->seed, recursion->step}) want(part, everything_in(part));
    } else if (const auto* select = std::get_if<Select>(&rows->form)) {
      want_ranges(*select, select->distinct || !prunes_ ? everything_in(rows) : all);
    }
  }

  void want_ranges(Select used, const Wanted& outputs) {
    std::map<ColumnRef, std::int64_t> bounds = bounds_in(used);
    Exprs read;
    for (const auto& [column, most] : outputs) {
      const auto* ref = std::get_if<ColumnRef>(&read.emplace_back(used.outputs[column])->payload);
      const bool passes_rows = !used.construct && std::ranges::all_of(used.from, [](const Range& each) {
        return each.join == Join::Inner;
      });
      if (ref != nullptr && passes_rows) bounds.try_emplace(*ref, most);
    }
    used.outputs = std::move(read);
    for_each_expr(used, [&](const Expr& expr) { note(expr); });
    // The last first, since a lateral range reads those before it.
    for (const Range& range : std::views::reverse(used.from)) {
      Wanted wanted;
      for (const std::size_t column : read_[range.id])
        wanted[column] = bounds.try_emplace({range.id, column}, kAny).first->second;
      want(range.relation, wanted);
    }
  }

  static std::map<ColumnRef, std::int64_t> bounds_in(const Select& select) {
    std::map<ColumnRef, std::int64_t> bounds;
    const std::function<void(const Expr&, const Range*)> read = [&](const Expr& condition,
                                                                    const Range* only) {
      for (const Expr& each : condition->op == Op::And ? condition->args : Exprs()) read(each, only);
      const bool is_turned = condition->op == Op::Greater || condition->op == Op::GreaterEqual;
      if (!is_turned && condition->op != Op::Less && condition->op != Op::LessEqual &&
          condition->op != Op::Equal)
        return;
      const auto* ref = std::get_if<ColumnRef>(&condition->args[is_turned ? 1 : 0]->payload);
      const auto* fixed = std::get_if<Constant>(&condition->args[is_turned ? 0 : 1]->payload);
      const auto* most = fixed == nullptr ? nullptr : std::get_if<std::int64_t>(&fixed->value);
      if (ref != nullptr && most != nullptr && (only == nullptr || only->id == ref->range))
        bounds.try_emplace(*ref, *most);
    };
    for (const Expr& condition : select.where) read(condition, nullptr);
    for (const Range& range : select.from) read(all_of(range.on), &range);
    return bounds;
  }

  void note(const Expr& expr) {
    if (const auto* ref = std::get_if<ColumnRef>(&expr->payload))
      has_grown_ = read_[ref->range].insert(ref->index).second || has_grown_;
    if (const auto* rows = std::get_if<Relation>(&expr->payload))
      want(*rows, expr->op == Op::Exists ? Wanted() : everything_in(*rows));
    for (const Expr& arg : expr->args) note(arg);
  }

  void prune_outputs(Select& select, const Wanted& wanted) {
    for (std::size_t i = 0; i < select.outputs.size(); ++i) {
      Expr& output = select.outputs[i];
      const Expr before = output;
      if (!wanted.contains(i)) {
        // Without any aggregate, SQL would not know that there is one group.
        output = select.group_by && select.group_by->empty() ? call("count", {integer(1)}) : integer(0);
      } else if (is_window(output) && wanted.at(i) != kAny) {
        Call rank(output);
        rank.function.last_wanted = wanted.at(i);
        output = rank.expr();
      }
      reads_.has_pruned = reads_.has_pruned || output != before;
    }
  }

  Relation pruned(const Relation& old, RelationNode node) {
    const Wanted wanted = uses_of(old).value_or(Wanted());
    auto* select = std::get_if<Select>(&node.form);
    if (select != nullptr && !select->distinct) prune_outputs(*select, wanted);
    // Another use of a part may keep a column that is pruned in the others, and of another type.
    if (auto* all = std::get_if<UnionAll>(&node.form); all != nullptr && wanted.size() < width_of(old)) {
      for (Relation& part : all->parts) {
        Select narrow;
        narrow.outputs = narrow.add(part).columns();
        prune_outputs(narrow, wanted);
        part = relation(std::move(narrow));
      }
    }
    return std::make_shared<RelationNode>(std::move(node));
  }

  std::map<std::uint64_t, std::optional<Wanted>> windows_;
  std::map<Relation, std::optional<Wanted>> others_;
  std::map<std::uint64_t, std::set<std::size_t>> read_;  // By range.
  Reads reads_;
  bool prunes_;
  bool has_grown_ = false;
};

}  // namespace

Reads demand_of(std::vector<Relation>& roots, bool prunes) { return DemandAnalysis(prunes).run(roots); }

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
