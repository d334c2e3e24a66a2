#include "commands/common/violations.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <numeric>

#include "lineage/formulas.h"
#include "lineage/groups.h"
#include "start/blocks.h"

namespace credence::commands {
namespace {

using algebra::call;
using algebra::Op;

// A condition on the aggregates of one key's rows.
algebra::Expr any_disagree(const algebra::Range& row, const ground::Values& dependencies) {
  algebra::Exprs differs;
  for (const auto& [not_null, values] : dependencies) {
    const algebra::Expr applies = algebra::all_of(ground::Key().applies(row, not_null));
    for (const algebra::Expr& value : row.columns_at(values)) {
      // Where null is a value, it differs from any other.
      const algebra::Expr is_null =
          call(Op::Case, {call(Op::IsNull, {value}), algebra::integer(1), algebra::integer(0)});
      for (const algebra::Expr& part : {value, is_null})
        differs.push_back(
            call(Op::Not, {call(Op::Agree, {not_null.empty() ? part : call(Op::Case, {applies, part})})}));
    }
  }
  return algebra::any_of(std::move(differs));
}

bool takes_side(const Tuple& row, const ground::Columns& not_null) {
  return std::ranges::none_of(not_null, [&](std::size_t column) { return lineage::is_null(row[column]); });
}

// An order of the sides by their values, with null last.
bool side_precedes(const Tuple& a, const Tuple& b, const ground::Columns& values) {
  for (const std::size_t column : values) {
    if (a[column] == b[column]) continue;
    if (lineage::is_null(a[column]) != lineage::is_null(b[column])) return lineage::is_null(b[column]);
    if (lineage::precedes(a[column], b[column])) return true;
    if (lineage::precedes(b[column], a[column])) return false;
  }
  return false;
}

// The blocks are found as groups of rows, since pairs would cost their square.
void find_members(engine::Engine& engine, const algebra::Relation& rows,
                  const std::optional<catalog::KeyRule>& rule, Purpose purpose, Blocks& blocks) {
  // A declared key has its parts in the order in which they are written.
  const auto key_of = [&](const algebra::Range& row) {
    return rule ? rule->key->values(row.columns()) : blocks.key.values(row);
  };
  // The keys whose rows meet the condition on aggregates.
  const auto keys_having = [&](const algebra::Range& row, algebra::Expr condition) {
    algebra::Select keys{.from = {row}, .where = blocks.key.applies(row), .group_by = key_of(row)};
    keys.having = {std::move(condition)};
    keys.outputs =
        algebra::concat(key_of(row), algebra::Exprs{call(Op::CountRows)});  // For a key of no columns.
    return engine.store(algebra::relation(std::move(keys)));
  };
  const auto rows_under = [&](const algebra::Range& row, const algebra::Relation& keys) {
    algebra::Select select{
        .from = {row}, .where = blocks.key.applies(row), .outputs = row.columns(), .distinct = true};
    const algebra::Range found(keys);
    if (key_of(row).empty()) {
      select.where.push_back(algebra::constant(engine::size_of(keys) > 0));
    } else {
      select.attach(algebra::Join::Semi, found, algebra::same(key_of(row), found.columns()));
    }
    return select;
  };
  const auto set_members = [&](const algebra::Range& row, const algebra::Relation& keys) {
    algebra::Select members = rows_under(row, keys);
    algebra::Exprs takes_part;
    for (const auto& [not_null, values] : blocks.dependencies)
      takes_part.push_back(algebra::all_of(ground::Key().applies(row, not_null)));
    members.where.push_back(algebra::any_of(std::move(takes_part)));
    members.outputs = algebra::concat(key_of(row), row.columns());
    blocks.members = algebra::relation(std::move(members));
    blocks.key_width = key_of(row).size();
  };

  algebra::Range row(rows);
  algebra::Expr disagree = any_disagree(row, blocks.dependencies);
  // Under a key, any two distinct rows disagree. Counting them spares the engine the comparisons.
  if (rule && !rule->right && blocks.dependencies.size() == 1 && blocks.dependencies.begin()->first.empty()) {
    disagree = call(Op::Greater, {call(Op::CountRows), algebra::integer(1)});
    const algebra::Relation crowded = keys_having(row, disagree);
    if (purpose == Purpose::Listing) {
      set_members(row, crowded);
      return;
    }
    row = algebra::Range(engine.store(algebra::relation(rows_under(row, crowded))));
  }
  const algebra::Relation keys = keys_having(row, disagree);
  blocks.count = engine::size_of(keys);
  set_members(row, keys);
}

// Where two atoms read one table, several matches can have the same rows. The first of them stands for all.
algebra::Relation one_for_each_set(engine::Engine& engine, std::span<const catalog::Atom> atoms,
                                   const algebra::Relation& matches) {
  std::vector<std::size_t> starts{0};
  std::set<catalog::TableId> tables;
  for (const catalog::Atom& atom : atoms) {
    starts.push_back(starts.back() + atom.terms.size());
    tables.insert(atom.table);
  }
  if (tables.size() == atoms.size() || algebra::known_empty(matches)) return engine.keep(matches);
  const types::Batch all = engine.fetch(algebra::sorted(matches, starts.back()));
  // An occurrence is one atom of one match.
  const auto cell = [&](std::size_t occurrence, std::size_t column) {
    return types::Cell{&all.columns[starts[occurrence % atoms.size()] + column], occurrence / atoms.size()};
  };
  const auto atom_of = [&](std::size_t occurrence) -> const catalog::Atom& {
    return atoms[occurrence % atoms.size()];
  };
  const auto equal_rows = start::crowded_classes(
      all.size * atoms.size(), [](std::size_t /*any*/) { return true; },
      [&](std::size_t occurrence) {
        std::uint64_t hash = 0;
        for (std::size_t i = 0; i < atom_of(occurrence).terms.size(); ++i)
          hash = types::mix(hash, types::fingerprint(cell(occurrence, i)));
        return hash;
      },
      [&](std::size_t a, std::size_t b) {
        bool same = atom_of(a).table == atom_of(b).table;
        for (std::size_t i = 0; same && i < atom_of(a).terms.size(); ++i)
          same = types::is_same(cell(a, i), cell(b, i));
        return same;
      });
  std::vector<std::uint32_t> rows(all.size * atoms.size());
  std::iota(rows.begin(), rows.end(), 0);
  for (repair::Index i = 0; i < equal_rows.size(); ++i) {
    for (const std::uint32_t each : equal_rows[i]) rows[each] = equal_rows[i].front();
  }
  absl::flat_hash_set<std::vector<std::uint32_t>> seen;
  std::vector<std::uint32_t> firsts;
  for (std::uint32_t match = 0; match < all.size; ++match) {
    const auto own = std::span(rows).subspan(match * atoms.size(), atoms.size());
    std::ranges::sort(own);
    if (seen.emplace(own.begin(), std::ranges::unique(own).begin()).second) firsts.push_back(match);
  }
  return engine.upload(lineage::gathered(all, firsts));
}

}  // namespace

std::size_t Conflicts::count() const {
  std::size_t all = 0;
  for (const Blocks& each : blocks) all += each.count;
  for (const Violations& each : violations) all += engine::size_of(each.matches);
  return all;
}

std::vector<std::pair<Tuple, std::vector<Tuple>>> blocks_in(engine::Engine& engine,
                                                            const algebra::Relation& members,
                                                            std::size_t key_width) {
  const lineage::Fetched found{engine.fetch(algebra::sorted(members, algebra::width_of(members)))};
  const auto values = [&](std::size_t row, std::span<const types::Cells> columns) {
    Tuple tuple;
    tuple.reserve(columns.size());
    for (const types::Cells& cells : columns) tuple.push_back(cells.value(row));
    return tuple;
  };
  const std::vector<std::size_t> key = lineage::first_columns(key_width);
  std::vector<std::pair<Tuple, std::vector<Tuple>>> blocks;
  for (std::size_t first = 0, end = 0; first < found.size(); first = end) {
    end = found.run_end(first, found.size(), key);
    if (end - first == 1) continue;
    auto& [own_key, rows] = blocks.emplace_back();
    own_key = values(first, std::span(found.rows.columns).first(key_width));
    rows.reserve(end - first);
    for (std::size_t row = first; row < end; ++row)
      rows.push_back(values(row, std::span(found.rows.columns).subspan(key_width)));
  }
  return blocks;
}

std::vector<std::vector<const Tuple*>> sides_among(std::span<const Tuple> rows,
                                                   const ground::Columns& not_null,
                                                   const ground::Columns& values) {
  const auto precedes = [&](const Tuple* a, const Tuple* b) { return side_precedes(*a, *b, values); };
  std::map<const Tuple*, std::vector<const Tuple*>, decltype(precedes)> sides(precedes);
  for (const Tuple& row : rows) {
    if (takes_side(row, not_null)) sides[&row].push_back(&row);
  }
  std::vector<std::vector<const Tuple*>> list;
  list.reserve(sides.size());
  for (auto& [first, side] : sides) list.push_back(std::move(side));
  return list;
}

bool has_two_sides(std::span<const Tuple* const> rows, const ground::Values& dependencies) {
  for (const auto& [not_null, values] : dependencies) {
    const Tuple* first = nullptr;
    for (const Tuple* row : rows) {
      if (!takes_side(*row, not_null)) continue;
      if (first == nullptr) {
        first = row;
      } else if (side_precedes(*first, *row, values) || side_precedes(*row, *first, values)) {
        return true;
      }
    }
  }
  return false;
}

Conflicts find_conflicts(mesh::Mesh& mesh, catalog::ConstraintId constraint, const Instance& rows,
                         const std::function<Instance(const catalog::Implication&)>& witnesses,
                         Purpose purpose) {
  const catalog::CheckedConstraint& checked = mesh.schema.checked(constraint);
  ground::Shapes shapes;
  for (const catalog::Implication& each : checked.implications) shapes.general.push_back(&each);
  ground::find_dependencies(shapes);
  Conflicts found;
  for (const auto& [key, dependencies] : shapes.dependencies)
    find_members(mesh.engine(), rows(key.table), checked.rule, purpose,
                 found.blocks.emplace_back(Blocks{key, dependencies}));
  for (const catalog::Implication* implication : shapes.general) {
    const std::vector<catalog::Atom>& atoms = implication->antecedent.atoms;
    algebra::Relation matches = one_for_each_set(
        mesh.engine(), atoms,
        algebra::distinct(all_violations(mesh, *implication, rows, witnesses(*implication))));
    // A shorthand can stand for several implications over the same atoms, and the same rows may violate them
    // all.
    for (const Violations& earlier : found.violations) {
      if (earlier.implication->antecedent.atoms.size() == atoms.size())
        matches = algebra::without(matches, earlier.matches);
    }
    found.violations.push_back({implication, mesh.engine().keep(matches)});
  }
  return found;
}

}  // namespace credence::commands
