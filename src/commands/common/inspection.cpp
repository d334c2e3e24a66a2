#include "commands/common/inspection.h"

#include <limits>
#include <numeric>
#include <tuple>

#include "commands/common/matches.h"
#include "ground/shapes/shapes.h"
#include "types/cell.h"

namespace credence::commands {

namespace {

using algebra::call;
using algebra::Op;

// In the order in which rows are listed.
algebra::Expr precedes(std::span<const algebra::Expr> a, std::span<const algebra::Expr> b) {
  algebra::Exprs cases;
  for (std::size_t i = 0; i < a.size(); ++i)
    cases.insert(
        cases.end(),
        {call(Op::Not, {call(Op::Same, {a[i], b[i]})}),
         call(Op::Or, {call(Op::IsNull, {b[i]}), call(Op::IsTrue, {call(Op::Less, {a[i], b[i]})})})});
  cases.push_back(algebra::constant(false));
  return call(Op::Case, std::move(cases));
}

// Of two matches that have the same rows with two of them exchanged, the first.
algebra::Relation without_mirrors(const catalog::Conjunction& antecedent, const algebra::Relation& matches) {
  algebra::Select kept;
  const algebra::Range match = kept.add(matches);
  kept.outputs = match.columns();
  std::vector<std::size_t> starts{0};
  for (const catalog::Atom& atom : antecedent.atoms) starts.push_back(starts.back() + atom.terms.size());
  for (std::size_t second = 1; second < antecedent.atoms.size(); ++second) {
    for (std::size_t first = 0; first < second; ++first) {
      if (antecedent.atoms[first].table != antecedent.atoms[second].table) continue;
      const std::size_t width = antecedent.atoms[first].terms.size();
      algebra::Select mirrors;
      const algebra::Range other = mirrors.add(matches);
      mirrors.where = {precedes(other.slice(starts[first], width), other.slice(starts[second], width))};
      mirrors.outputs = other.columns();
      for (std::size_t i = 0; i < width; ++i)
        std::swap(mirrors.outputs[starts[first] + i], mirrors.outputs[starts[second] + i]);
      const algebra::Range mirror(algebra::relation(std::move(mirrors)));
      kept.attach(algebra::Join::Anti, mirror, algebra::same(kept.outputs, mirror.columns()));
    }
  }
  return kept.from.size() == 1 ? matches : algebra::relation(std::move(kept));
}

class Inspection {
 public:
  Inspection(mesh::Mesh& mesh, catalog::ConstraintId id, const Instance& instance, std::size_t samples)
      : mesh_(&mesh),
        engine_(&mesh.engine()),
        id_(id),
        instance_(&instance),
        samples_(samples),
        report_{cite(mesh.system(), id)} {}

  ConstraintReport run() {
    ground::Shapes shapes;
    for (const catalog::Implication& each : mesh_->implications(id_)) shapes.general.push_back(&each);
    const ground::Implications all = shapes.general;
    ground::find_dependencies(shapes);
    for (const auto& [key, values] : shapes.dependencies) add_dependencies(key, values);
    for (const catalog::Implication* each : shapes.general) add_general(*each);
    report_.rows = count_rows(involved_);
    // A primary key reports a null as a violation.
    if (shapes.dependencies.empty() || shapes.general.empty()) count_skipped(all);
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

  void add_general(const catalog::Implication& implication) {
    const algebra::Relation all = all_violations(*mesh_, implication, *instance_, *instance_);
    const algebra::Relation found =
        engine_->keep(without_mirrors(implication.antecedent, engine_->keep(algebra::distinct(all))));
    report_.violations += engine::size_of(found);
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

  // As groups of rows, since pairs would cost their square.
  void add_dependencies(const ground::Key& key, const ground::Values& dependencies) {
    std::vector<algebra::Relation> contested;
    for (const auto& [not_null, values] : dependencies) {
      algebra::Select keyed;
      const algebra::Range row = keyed.add((*instance_)(key.table));
      keyed.outputs = row.columns();
      keyed.where = key.applies(row, not_null);

      algebra::Select sides = keyed;
      sides.distinct = true;
      sides.outputs = algebra::concat(key.values(row), row.columns_at(values));
      algebra::Select keys{.having = {call(Op::Greater, {call(Op::CountRows), algebra::integer(1)})}};
      keys.outputs =
          keys.group_by.emplace(keys.add(algebra::relation(std::move(sides))).columns(key.width()));
      keys.outputs.push_back(
          call(Op::Greater, {call(Op::CountRows), algebra::integer(1)}));  // For a key of no columns.
      const algebra::Relation found = engine_->keep(algebra::relation(std::move(keys)));
      const algebra::Relation unseen =
          contested.empty() ? found : algebra::without(found, algebra::union_all(contested));
      contested.push_back(found);

      add_samples(key, values, keyed, unseen);
      const algebra::Range disputed(found);
      keyed.attach(algebra::Join::Semi, disputed, algebra::same(key.values(row), disputed.columns()));
      involved_[key.table].push_back(algebra::relation(std::move(keyed)));
    }
    report_.violations += engine_->count(algebra::distinct(algebra::union_all(contested)));
  }

  // For each of the first keys, a row of each side, the largest sides first.
  void add_samples(const ground::Key& key, const ground::Columns& values, algebra::Select keyed,
                   const algebra::Relation& keys) {
    const std::size_t most_sides = samples_ == kAllSamples ? samples_ : 4;
    const std::size_t wanted =
        std::min<std::size_t>(samples_ - report_.samples.size(), std::numeric_limits<std::int32_t>::max());
    if (wanted == 0 || algebra::known_empty(keys)) return;
    algebra::Select first = std::get<algebra::Select>(algebra::sorted(keys, algebra::width_of(keys))->form);
    first.limit = wanted;
    const algebra::Range row = keyed.from.front();
    const algebra::Range sampled(algebra::relation(std::move(first)));
    keyed.attach(algebra::Join::Semi, sampled, algebra::same(key.values(row), sampled.columns()));
    keyed.outputs = algebra::concat(algebra::concat(key.values(row), row.columns_at(values)), row.columns());
    keyed.distinct = true;
    const std::size_t width = keyed.outputs.size();
    const types::Batch rows = engine_->fetch(algebra::sorted(algebra::relation(std::move(keyed)), width));
    const auto agree = [&](std::size_t a, std::size_t b, std::size_t columns) {
      return std::ranges::all_of(std::span(rows.columns).first(columns), [&](const types::Cells& cells) {
        return types::is_same({&cells, a}, {&cells, b});
      });
    };

    ground::Columns involved = key.computed != nullptr ? key.computed->reads() : key.columns;
    involved.insert(values.begin(), values.end());
    struct Side {
      std::size_t first = 0;
      std::size_t size = 0;
    };
    std::vector<Side> sides;
    for (std::size_t at = 0; at < rows.size; ++at) {
      if (sides.empty() || !agree(at - 1, at, key.width() + values.size())) sides.push_back({at, 0});
      ++sides.back().size;
      if (at + 1 < rows.size && agree(at, at + 1, key.width())) continue;
      std::ranges::sort(sides, [](const Side& a, const Side& b) {
        return std::tie(b.size, a.first) < std::tie(a.size, b.first);
      });
      Violation& violation = report_.samples.emplace_back();
      for (const Side& side : std::span(sides).first(std::min(sides.size(), most_sides))) {
        Tuple shown;
        for (const types::Cells& cells : std::span(rows.columns).subspan(key.width() + values.size()))
          shown.push_back(cells.value(side.first));
        violation.rows.push_back(
            unplaced_fact(*mesh_, key.table, std::move(shown), {involved.begin(), involved.end()}));
        violation.backing.push_back(side.size);
      }
      sides.clear();
    }
  }

  // The rows that fit the atom's constants and have null in the column.
  [[nodiscard]] algebra::Relation null_in(const catalog::Atom& atom, std::size_t column) const {
    algebra::Select rows;
    rows.outputs = rows.add((*instance_)(atom.table)).columns();
    rows.where = {call(Op::IsNull, {rows.outputs[column]})};
    for (std::size_t i = 0; i < atom.terms.size(); ++i) {
      if (std::holds_alternative<Value>(atom.terms[i]))
        rows.where.push_back(catalog::Matching({}).agrees(rows.outputs[i], atom.terms[i]));
    }
    return algebra::relation(std::move(rows));
  }

  void count_skipped(const ground::Implications& implications) {
    std::map<std::pair<catalog::TableId, std::size_t>, std::vector<algebra::Relation>> by_column;
    for (const catalog::Implication* implication : implications) {
      const catalog::BlockKey* key = implication->block_key.get();
      const std::vector<std::size_t> keyed =
          key != nullptr && key->nulls_distinct
              ? catalog::BlockKey{.parts = key->parts}.plain_columns().value_or(std::vector<std::size_t>())
              : std::vector<std::size_t>();
      for (const catalog::Atom& atom : implication->antecedent.atoms) {
        for (std::size_t i = 0; i < atom.terms.size(); ++i) {
          const auto* variable = std::get_if<catalog::VariableId>(&atom.terms[i]);
          if (variable != nullptr &&
              (implication->variables[*variable].relevant || std::ranges::count(keyed, i) > 0))
            by_column[{atom.table, i}].push_back(null_in(atom, i));
        }
      }
    }
    RowsByTable skipped;
    for (const auto& [place, parts] : by_column) {
      const auto [table, column] = place;
      if (engine_->count(algebra::at_most(algebra::union_all(parts), 1)) == 0) continue;
      report_.null_columns.push_back(mesh_->system().qualified_name(table) + "." +
                                     mesh_->columns(table)[column].name);
      skipped[table].push_back(algebra::union_all(parts));
    }
    report_.skipped_rows = count_rows(skipped);
  }

  mesh::Mesh* mesh_;
  engine::Engine* engine_;
  catalog::ConstraintId id_;
  const Instance* instance_;
  std::size_t samples_;
  ConstraintReport report_;
  RowsByTable involved_;
};

}  // namespace

ConstraintReport inspect(mesh::Mesh& mesh, catalog::ConstraintId constraint, const Instance& instance,
                         std::size_t samples) {
  try {
    return Inspection(mesh, constraint, instance, samples).run();
  } catch (const Error& error) {
    mesh.blame(error, {&constraint, 1}, instance);
  }
}

}  // namespace credence::commands
