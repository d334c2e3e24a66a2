// Let each table have one key, no null and no other constraint, and be joined by exactly its key to one
// parent. A solution keeps one row of each key's block. Call a block good for an answer if each of its rows
// passes the filters, shows the answer's values and leads to good blocks. A good block of the root gives the
// answer in every solution. If there is none, the solution that keeps a failing row of every other block
// loses it; no table is there twice, so these choices do not meet. A root without constraints has a block for
// each row.
#include "commands/rewrite/key_trees.h"

#include "algebra/nulls.h"
#include "algebra/transform.h"
#include "commands/rewrite/conjunctive.h"
#include "commands/rewrite/denials.h"

namespace credence::commands::rewrite {

namespace {

using algebra::call;
using algebra::ColumnRef;
using algebra::Op;

// It cannot fail, so it may meet rows that the query would never have shown it.
bool is_harmless(const algebra::Expr& expr) {
  static const std::set<Op> harmless{Op::Column,    Op::Constant, Op::And,          Op::Or,
                                     Op::Not,       Op::IsTrue,   Op::IsNull,       Op::IsNotNull,
                                     Op::Equal,     Op::NotEqual, Op::Same,         Op::Less,
                                     Op::LessEqual, Op::Greater,  Op::GreaterEqual, Op::In};
  return !algebra::contains(expr, [](const algebra::Expr& part) { return !harmless.contains(part->op); });
}

bool has_nulls(engine::Engine& engine, const algebra::Relation& stored) {
  const std::vector<bool> filled = algebra::NullAnalysis().filled(stored);
  algebra::Select rows{.outputs = {algebra::integer(1)}, .limit = 1};
  const algebra::Range row = rows.add(stored);
  algebra::Exprs nulls;
  for (std::size_t i = 0; i < filled.size(); ++i) {
    if (!filled[i]) nulls.push_back(call(Op::IsNull, {row[i]}));
  }
  if (nulls.empty()) return false;
  rows.where = {algebra::any_of(std::move(nulls))};
  return engine.fetch(algebra::relation(std::move(rows))).size > 0;
}

class KeyTree {
 public:
  KeyTree(mesh::Mesh& mesh, Conjunctive query) : mesh_(&mesh), query_(std::move(query)) {}

  // Null if the query is no such tree.
  algebra::Relation certain_rows(catalog::PeerId peer) {
    if (!find_keys(peer) || !sort_conditions() || !find_shown()) return nullptr;
    const auto root = std::ranges::find_if(nodes_, [&](const auto& each) {
      return tree_size(each.first, each.first, nodes_.size()) == nodes_.size();
    });
    if (root == nodes_.end() || std::ranges::any_of(nodes_, [&](const auto& each) {
          return each.second.key && has_nulls(mesh_->engine(), mesh_->stored(each.second.table));
        }))
      return nullptr;

    const Good good = good_blocks(root->first, root->first);
    algebra::Select answers;
    const algebra::Range row = answers.add(good.rows);
    std::map<ColumnRef, algebra::Expr> values;
    for (const ColumnRef& column : good.columns) values.emplace(column, row[values.size()]);
    for (const algebra::Expr& output : query_.outputs)
      answers.outputs.push_back(algebra::substitution(values)(output));
    return algebra::relation(std::move(answers));
  }

 private:
  using RangeId = std::uint64_t;
  struct Node {
    catalog::TableId table = 0;
    algebra::Range range;
    std::optional<ground::Columns> key;
    algebra::Exprs filters;
    ground::Columns shown;
    // For each neighbor, the pairs of a column here and an equal one there.
    std::map<RangeId, std::set<std::pair<std::size_t, std::size_t>>> joins;
  };
  struct Good {
    algebra::Relation rows;
    std::vector<ColumnRef> columns;  // The key, then the other shown columns of the subtree.
  };

  bool find_keys(catalog::PeerId peer) {
    std::set<catalog::TableId> seen;
    for (const Conjunctive::Atom& atom : query_.atoms) {
      const std::vector<catalog::ConstraintId> constraints = mesh_->constraints_on(peer, atom.table);
      const bool stands_alone = std::ranges::all_of(constraints, [&](catalog::ConstraintId id) {
        return std::ranges::all_of(mesh_->system().constraints[id].tables(),
                                   [&](catalog::TableId table) { return table == atom.table; });
      });
      if (!seen.insert(atom.table).second || !stands_alone) return false;
      const std::optional<ground::Columns> key = sole_key(*mesh_, constraints);
      if (!key && !constraints.empty()) return false;
      nodes_.emplace(atom.range.id, Node{atom.table, atom.range, key});
    }
    return std::ranges::any_of(nodes_, [](const auto& each) { return each.second.key.has_value(); });
  }

  bool sort_conditions() {
    return std::ranges::all_of(query_.conditions, [&](const algebra::Expr& condition) {
      const std::vector<ColumnRef> used = columns_in(condition);
      if (used.empty() || !is_harmless(condition)) return false;
      if (std::ranges::count(used, used[0].range, &ColumnRef::range) == std::ssize(used)) {
        nodes_.at(used[0].range).filters.push_back(condition);
        return true;
      }
      // One side is a key without nulls, so both kinds of equality are the same. Unlike types could be
      // rounded, so that a row would meet two keys.
      if (!ties_columns(condition) || type_of(used[0]) != type_of(used[1])) return false;
      nodes_.at(used[0].range).joins[used[1].range].emplace(used[0].index, used[1].index);
      nodes_.at(used[1].range).joins[used[0].range].emplace(used[1].index, used[0].index);
      return true;
    });
  }

  [[nodiscard]] Type type_of(const ColumnRef& column) const {
    return mesh_->columns(nodes_.at(column.range).table)[column.index].type;
  }

  // Rows that differ could agree on a computed value.
  bool find_shown() {
    return std::ranges::all_of(query_.outputs, [&](const algebra::Expr& output) {
      const auto* column = std::get_if<ColumnRef>(&output->payload);
      if (column != nullptr) nodes_.at(column->range).shown.insert(column->index);
      return column != nullptr || output->op == Op::Constant;
    });
  }

  // The size of the subtree, or more than there are tables if it has a cycle or another kind of join.
  [[nodiscard]] std::size_t tree_size(RangeId id, RangeId parent, std::size_t depth_left) const {
    std::size_t size = 1;
    for (const auto& [child, pairs] : nodes_.at(id).joins) {
      if (child == parent) continue;
      ground::Columns joined;
      for (const auto& [here, there] : pairs) joined.insert(there);
      if (depth_left == 0 || size > nodes_.size() || joined != nodes_.at(child).key) return nodes_.size() + 1;
      size += tree_size(child, id, depth_left - 1);
    }
    return size;
  }

  // The statement that finds the good blocks of one table.
  struct Blocks {
    Blocks(const Node& node, algebra::Relation stored) : row(node.range), key(node.key) {
      row.relation = std::move(stored);
      select.from = {row};
      for (const std::size_t column : key.value_or(ground::Columns())) {
        columns.push_back({row.id, column});
        select.outputs.push_back(row[column]);
      }
      if (key) select.group_by = select.outputs;
    }

    [[nodiscard]] bool is_in_key(std::size_t column) const { return key && key->contains(column); }

    void show(const ColumnRef& column, const algebra::Expr& value) {
      columns.push_back(column);
      select.outputs.push_back(key ? call(Op::Min, {value}) : value);
      if (key) select.having.push_back(call(Op::Equal, {select.outputs.back(), call(Op::Max, {value})}));
    }

    void require_not_null(const algebra::Expr& value) {
      if (key) {
        select.having.push_back(call(Op::Equal, {call(Op::Count, {value}), call(Op::CountRows)}));
      } else {
        select.where.push_back(call(Op::IsNotNull, {value}));
      }
    }

    void require(const algebra::Expr& filter) {
      const auto is_shared = [&](const ColumnRef& column) { return is_in_key(column.index); };
      if (!key || std::ranges::all_of(columns_in(filter), is_shared)) {
        select.where.push_back(filter);
      } else {
        require_not_null(call(Op::Case, {filter, algebra::integer(1)}));
      }
    }

    algebra::Range row;
    std::optional<ground::Columns> key;
    algebra::Select select;
    std::vector<ColumnRef> columns;
  };

  Good good_blocks(RangeId id, RangeId parent) {
    const Node& node = nodes_.at(id);
    Blocks blocks(node, mesh_->stored(node.table));
    for (const std::size_t column : node.shown) {
      if (!blocks.is_in_key(column)) blocks.show({id, column}, blocks.row[column]);
    }
    for (const algebra::Expr& filter : node.filters) blocks.require(filter);
    for (const auto& [child, pairs] : node.joins) {
      if (child == parent) continue;
      const Good below = good_blocks(child, id);
      const algebra::Range partner(below.rows);
      algebra::Exprs on;
      for (const auto& [here, there] : pairs) {
        const auto place = std::ranges::find(below.columns, ColumnRef{child, there}) - below.columns.begin();
        on.push_back(call(Op::Equal, {blocks.row[here], partner[static_cast<std::size_t>(place)]}));
      }
      blocks.select.attach(algebra::Join::Left, partner, std::move(on));
      blocks.require_not_null(partner[0]);
      for (std::size_t i = 0; i < below.columns.size(); ++i) {
        if (nodes_.at(below.columns[i].range).shown.contains(below.columns[i].index))
          blocks.show(below.columns[i], partner[i]);
      }
    }
    return {algebra::relation(std::move(blocks.select)), std::move(blocks.columns)};
  }

  mesh::Mesh* mesh_;
  Conjunctive query_;
  std::map<RangeId, Node> nodes_;
};

}  // namespace

std::optional<algebra::Query> as_key_tree(mesh::Mesh& mesh, catalog::PeerId peer,
                                          const algebra::Query& query) {
  if (mesh.semantics() != Semantics() || query.grouping) return std::nullopt;
  mesh.check_needs(peer, algebra::peer_tables(query.body));
  algebra::Query rewritten = query;
  try {
    rewritten.body = KeyTree(mesh, as_conjunctive(query.body)).certain_rows(peer);
  } catch (const NoRewriting&) {
    return std::nullopt;
  }
  return rewritten.body ? std::optional(std::move(rewritten)) : std::nullopt;
}

}  // namespace credence::commands::rewrite
