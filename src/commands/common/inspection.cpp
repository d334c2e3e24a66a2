#include "commands/common/inspection.h"

#include <limits>
#include <numeric>
#include <tuple>

#include "base/assert.h"
#include "commands/common/violations.h"
#include "ground/shapes/shapes.h"
#include "lineage/formulas.h"
#include "mesh/failing_rows.h"
#include "types/cell.h"

namespace credence::commands {

namespace {

using algebra::call;
using algebra::Op;

class Inspection {
 public:
  Inspection(mesh::Mesh& mesh, catalog::ConstraintId id, const Instance& instance, std::size_t samples,
             const Instance& whole)
      : mesh_(&mesh),
        engine_(&mesh.engine()),
        id_(id),
        instance_(&instance),
        whole_(&whole),
        samples_(samples),
        report_{cite(mesh.system(), id)} {}

  ConstraintReport run() {
    const Conflicts found = find_conflicts(*mesh_, id_, *instance_,
                                           [&](const catalog::Implication& /*any*/) { return *instance_; });
    for (const Blocks& each : found.blocks) add_blocks(each);
    for (const Violations& each : found.violations) add_violations(*each.implication, each.matches);
    report_.violations = found.count();
    report_.rows = count_rows(involved_);
    // A primary key reports a null as a violation.
    if (found.blocks.empty() || found.violations.empty()) count_skipped();
    std::vector<Fact*> facts;
    for (Violation& sample : report_.samples) {
      for (Fact& row : sample.rows) facts.push_back(&row);
    }
    find_places(*mesh_, facts);
    return std::move(report_);
  }

 private:
  using RowsByTable = std::map<catalog::TableId, std::vector<algebra::Relation>>;

  [[nodiscard]] std::size_t count_rows(const RowsByTable& rows) const {
    std::size_t count = 0;
    for (const auto& [table, parts] : rows)
      count += engine_->count(algebra::distinct(algebra::union_all(parts)));
    return count;
  }

  void add_violations(const catalog::Implication& implication, const algebra::Relation& found) {
    std::size_t first = 0;
    for (const catalog::Atom& atom : implication.antecedent.atoms) {
      std::vector<std::size_t> columns(atom.terms.size());
      std::iota(columns.begin(), columns.end(), std::exchange(first, first + columns.size()));
      involved_[atom.table].push_back(algebra::project(found, columns));
    }
    for (const Match& match :
         first_matches(*engine_, implication.antecedent, found, samples_ - report_.samples.size())) {
      report_.samples.push_back(describe_violation(*mesh_, implication, match));
    }
  }

  // For each of the first keys, a row of each side, the largest sides first.
  void add_blocks(const Blocks& blocks) {
    const algebra::Relation members = engine_->keep(blocks.members);
    algebra::Select rows;
    const algebra::Range row = rows.add(members);
    rows.outputs = row.slice(blocks.key_width, algebra::width_of(members) - blocks.key_width);
    involved_[blocks.key.table].push_back(algebra::relation(rows));

    const std::size_t wanted = std::min(samples_ - report_.samples.size(), blocks.count);
    if (wanted == 0) return;
    if (blocks.key_width > 0) {
      const algebra::Relation keys =
          algebra::distinct(algebra::project(members, lineage::first_columns(blocks.key_width)));
      algebra::Select first = std::get<algebra::Select>(algebra::sorted(keys, blocks.key_width)->form);
      first.limit = wanted;
      const algebra::Range sampled(algebra::relation(std::move(first)));
      rows.attach(algebra::Join::Semi, sampled,
                  algebra::same(row.columns(blocks.key_width), sampled.columns()));
    }
    rows.outputs = row.columns();
    for (const auto& [key, block] : blocks_in(*engine_, algebra::relation(std::move(rows)), blocks.key_width))
      report_.samples.push_back(sides_of(blocks, block));
  }

  // The sides are those of the first dependency on which the rows disagree.
  Violation sides_of(const Blocks& blocks, std::span<const Tuple> block) const {
    constexpr std::size_t kMostSides = 4;
    for (const auto& [not_null, values] : blocks.dependencies) {
      std::vector<std::vector<const Tuple*>> sides = sides_among(block, not_null, values);
      if (sides.size() < 2) continue;
      std::ranges::stable_sort(sides, std::greater(), [](const auto& side) { return side.size(); });
      if (samples_ != kAllSamples && sides.size() > kMostSides) sides.resize(kMostSides);
      ground::Columns involved =
          blocks.key.computed != nullptr ? blocks.key.computed->reads() : blocks.key.columns;
      involved.insert(values.begin(), values.end());
      Violation violation;
      for (const std::vector<const Tuple*>& side : sides) {
        violation.rows.push_back(
            unplaced_fact(*mesh_, blocks.key.table, *side.front(), {involved.begin(), involved.end()}));
        violation.backing.push_back(side.size());
      }
      return violation;
    }
    base::fail_assertion("the rows of a conflict disagree");
  }

  // The rows that fit the atom's constants and have null in the column.
  [[nodiscard]] algebra::Relation null_in(const catalog::Atom& atom, std::size_t column) const {
    algebra::Select rows;
    rows.outputs = rows.add((*whole_)(atom.table)).columns();
    rows.where = {call(Op::IsNull, {rows.outputs[column]})};
    for (std::size_t i = 0; i < atom.terms.size(); ++i) {
      if (std::holds_alternative<Value>(atom.terms[i]))
        rows.where.push_back(catalog::Matching({}).agrees(rows.outputs[i], atom.terms[i]));
    }
    return algebra::relation(std::move(rows));
  }

  void count_skipped() {
    std::map<std::pair<catalog::TableId, std::size_t>, std::vector<algebra::Relation>> by_column;
    for (const catalog::Implication& implication : mesh_->schema.implications(id_)) {
      const catalog::BlockKey* key = implication.block_key.get();
      const std::vector<std::size_t> keyed =
          key != nullptr && key->nulls_distinct
              ? catalog::BlockKey{.parts = key->parts}.plain_columns().value_or(std::vector<std::size_t>())
              : std::vector<std::size_t>();
      for (const catalog::Atom& atom : implication.antecedent.atoms) {
        for (std::size_t i = 0; i < atom.terms.size(); ++i) {
          const auto* variable = std::get_if<catalog::VariableId>(&atom.terms[i]);
          if (variable != nullptr &&
              (implication.variables[*variable].relevant || std::ranges::count(keyed, i) > 0))
            by_column[{atom.table, i}].push_back(null_in(atom, i));
        }
      }
    }
    RowsByTable skipped;
    for (const auto& [place, parts] : by_column) {
      const auto [table, column] = place;
      if (engine_->count(algebra::at_most(algebra::union_all(parts), 1)) == 0) continue;
      report_.null_columns.push_back(mesh_->system().qualified_name(table) + "." +
                                     mesh_->schema.columns(table)[column].name);
      skipped[table].push_back(algebra::union_all(parts));
    }
    report_.skipped_rows = count_rows(skipped);
  }

  mesh::Mesh* mesh_;
  engine::Engine* engine_;
  catalog::ConstraintId id_;
  const Instance* instance_;
  const Instance* whole_;
  std::size_t samples_;
  ConstraintReport report_;
  RowsByTable involved_;
};

}  // namespace

ConstraintReport inspect(mesh::Mesh& mesh, catalog::ConstraintId constraint, const Instance& instance,
                         std::size_t samples, const Instance& whole) {
  try {
    return Inspection(mesh, constraint, instance, samples, whole ? whole : instance).run();
  } catch (const Error& error) {
    mesh::blame(mesh.stored, error, {&constraint, 1}, instance);
  }
}

}  // namespace credence::commands
