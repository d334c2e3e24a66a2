#include "commands/common/inspection.h"

#include <numeric>

#include "commands/common/matches.h"
#include "ground/shapes/shapes.h"

namespace credence::commands {

namespace {

using algebra::call;
using algebra::Op;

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
    const algebra::Relation all =
        violations(implication, rows_for(implication.antecedent, *instance_), *instance_);
    if (implication.antecedent.atoms.size() > 1) {
      ground::Workspace sizes{.engine = engine_};
      for (const catalog::Atom& atom : implication.antecedent.atoms)
        sizes.tables[atom.table].instance = (*instance_)(atom.table);
      ground::check_size(sizes, all);
    }
    const algebra::Relation found = engine_->keep(algebra::distinct(all));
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
      for (const algebra::Expr& each :
           algebra::concat(row.columns_at(key.not_null), row.columns_at(not_null)))
        keyed.where.push_back(call(Op::IsNotNull, {each}));

      algebra::Select sides = keyed;
      sides.distinct = true;
      sides.outputs = algebra::concat(row.columns_at(key.columns), row.columns_at(values));
      algebra::Select keys{.having = {call(Op::Greater, {call(Op::CountRows), algebra::integer(1)})}};
      keys.outputs =
          keys.group_by.emplace(keys.add(algebra::relation(std::move(sides))).columns(key.columns.size()));
      keys.outputs.push_back(
          call(Op::Greater, {call(Op::CountRows), algebra::integer(1)}));  // For a key of no columns.
      const algebra::Relation found = engine_->keep(algebra::relation(std::move(keys)));
      const algebra::Relation unseen =
          contested.empty() ? found : algebra::without(found, algebra::union_all(contested));
      contested.push_back(found);

      for (const Tuple& sample : first_rows(*engine_, unseen, samples_ - report_.samples.size()))
        add_sides(key, values, keyed, sample);
      const algebra::Range disputed(found);
      keyed.attach(algebra::Join::Semi, disputed,
                   algebra::same(row.columns_at(key.columns), disputed.columns()));
      involved_[key.table].push_back(algebra::relation(std::move(keyed)));
    }
    report_.violations += engine_->count(algebra::distinct(algebra::union_all(contested)));
  }

  // A row for each side of one key, the largest sides first.
  void add_sides(const ground::Key& key, const ground::Columns& values, algebra::Select keyed,
                 const Tuple& sample) {
    constexpr std::size_t kMostSides = 4;
    const std::vector<Column>& columns = mesh_->columns(key.table);
    const auto narrow = [&](algebra::Select& select, const ground::Columns& which, auto value) {
      for (const std::size_t i : which)
        select.where.push_back(
            call(Op::Same, {select.from.front()[i], algebra::constant(*value++, columns[i].type)}));
    };
    narrow(keyed, key.columns, sample.begin());
    algebra::Select sides;
    const algebra::Range row = sides.add(algebra::distinct(algebra::relation(keyed)));
    sides.outputs = algebra::concat({call(Op::Negate, {call(Op::CountRows)})},
                                    sides.group_by.emplace(row.columns_at(values)));

    ground::Columns involved = key.columns;
    involved.insert(values.begin(), values.end());
    Violation& violation = report_.samples.emplace_back();
    for (const Tuple& side : first_rows(*engine_, algebra::relation(std::move(sides)), kMostSides)) {
      algebra::Select one = keyed;
      narrow(one, values, side.begin() + 1);
      violation.rows.push_back(make_fact(*mesh_, key.table,
                                         first_rows(*engine_, algebra::relation(std::move(one)), 1).at(0),
                                         {involved.begin(), involved.end()}));
      violation.backing.push_back(static_cast<std::size_t>(-std::get<std::int64_t>(side.front())));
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
      for (const catalog::Atom& atom : implication->antecedent.atoms) {
        for (std::size_t i = 0; i < atom.terms.size(); ++i) {
          const auto* variable = std::get_if<catalog::VariableId>(&atom.terms[i]);
          if (variable != nullptr && implication->variables[*variable].relevant)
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
  return Inspection(mesh, constraint, instance, samples).run();
}

}  // namespace credence::commands
