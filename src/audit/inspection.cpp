#include "audit/inspection.h"

#include <numeric>

#include "audit/matches.h"
#include "ground/shapes.h"

namespace credence::audit {

namespace {

using model::call;
using model::Op;

model::Exprs columns_at(const model::Range& range, const ground::Columns& columns) {
  model::Exprs picked;
  for (const std::size_t column : columns) picked.push_back(range[column]);
  return picked;
}

class Inspection {
 public:
  Inspection(mesh::Mesh& mesh, model::ConstraintId id, const Instance& instance, std::size_t samples)
      : mesh_(&mesh),
        engine_(&mesh.engine()),
        id_(id),
        instance_(&instance),
        samples_(samples),
        report_{cite(mesh.system(), id)} {}

  ConstraintReport run() {
    ground::Shapes shapes;
    for (const model::Implication& each : mesh_->implications(id_)) shapes.general.push_back(&each);
    const ground::Implications all = shapes.general;
    ground::find_agreements(shapes);
    for (const auto& [key, values] : shapes.agreements) add_agreements(key, values);
    for (const model::Implication* each : shapes.general) add_general(*each);
    report_.rows = count_rows(involved_);
    // A primary key reports a null as a violation.
    if (shapes.agreements.empty() || shapes.general.empty()) count_skipped(all);
    return std::move(report_);
  }

 private:
  using RowsByTable = std::map<model::TableId, std::vector<model::Relation>>;

  [[nodiscard]] std::size_t count_rows(const RowsByTable& rows) const {
    std::size_t count = 0;
    for (const auto& [table, parts] : rows) count += engine_->count(model::distinct(model::union_all(parts)));
    return count;
  }

  void add_general(const model::Implication& implication) {
    const model::Relation all =
        violations(implication, rows_for(implication.antecedent, *instance_), *instance_);
    if (implication.antecedent.atoms.size() > 1) {
      ground::Workspace sizes{.engine = engine_};
      for (const model::Atom& atom : implication.antecedent.atoms)
        sizes.tables[atom.table].instance = (*instance_)(atom.table);
      ground::check_size(sizes, all);
    }
    const model::Relation found = engine_->keep(model::distinct(all));
    report_.violations += store::size_of(found);
    std::size_t first = 0;
    for (const model::Atom& atom : implication.antecedent.atoms) {
      std::vector<std::size_t> columns(atom.terms.size());
      std::iota(columns.begin(), columns.end(), std::exchange(first, first + columns.size()));
      involved_[atom.table].push_back(model::project(found, columns));
    }
    for (const Match& match :
         first_matches(*engine_, implication.antecedent, found, samples_ - report_.samples.size())) {
      report_.samples.push_back(describe_violation(*mesh_, implication, match));
    }
  }

  // As groups of rows, since pairs would cost their square.
  void add_agreements(const ground::Key& key, const ground::Values& agreements) {
    std::vector<model::Relation> contested;
    for (const auto& [not_null, values] : agreements) {
      model::Select keyed;
      const model::Range row = keyed.add((*instance_)(key.table));
      keyed.outputs = row.columns();
      for (const model::Expr& each : model::concat(columns_at(row, key.not_null), columns_at(row, not_null)))
        keyed.where.push_back(call(Op::IsNotNull, {each}));

      model::Select classes = keyed;
      classes.distinct = true;
      classes.outputs = model::concat(columns_at(row, key.columns), columns_at(row, values));
      model::Select keys{.having = {call(Op::Greater, {call(Op::CountRows), model::integer(1)})}};
      keys.outputs =
          keys.group_by.emplace(keys.add(model::relation(std::move(classes))).columns(key.columns.size()));
      keys.outputs.push_back(
          call(Op::Greater, {call(Op::CountRows), model::integer(1)}));  // For a key of no columns.
      const model::Relation found = engine_->keep(model::relation(std::move(keys)));
      const model::Relation unseen =
          contested.empty() ? found : model::without(found, model::union_all(contested));
      contested.push_back(found);

      for (const Tuple& sample : first_rows(*engine_, unseen, samples_ - report_.samples.size()))
        add_sides(key, values, keyed, sample);
      const model::Range disputed(found);
      keyed.attach(model::Join::Semi, disputed,
                   model::same(columns_at(row, key.columns), disputed.columns()));
      involved_[key.table].push_back(model::relation(std::move(keyed)));
    }
    report_.violations += engine_->count(model::distinct(model::union_all(contested)));
  }

  // A row for each class of one key, the largest classes first.
  void add_sides(const ground::Key& key, const ground::Columns& values, model::Select keyed,
                 const Tuple& sample) {
    constexpr std::size_t kMostSides = 4;
    const std::vector<Column>& columns = mesh_->columns(key.table);
    const auto narrow = [&](model::Select& select, const ground::Columns& which, auto value) {
      for (const std::size_t i : which)
        select.where.push_back(
            call(Op::Same, {select.from.front()[i], model::constant(*value++, columns[i].type)}));
    };
    narrow(keyed, key.columns, sample.begin());
    model::Select sides;
    const model::Range row = sides.add(model::distinct(model::relation(keyed)));
    sides.outputs = model::concat({call(Op::Negate, {call(Op::CountRows)})},
                                  sides.group_by.emplace(columns_at(row, values)));

    ground::Columns involved = key.columns;
    involved.insert(values.begin(), values.end());
    Violation& violation = report_.samples.emplace_back();
    for (const Tuple& side : first_rows(*engine_, model::relation(std::move(sides)), kMostSides)) {
      model::Select one = keyed;
      narrow(one, values, side.begin() + 1);
      violation.rows.push_back(make_fact(*mesh_, key.table,
                                         first_rows(*engine_, model::relation(std::move(one)), 1).at(0),
                                         {involved.begin(), involved.end()}));
      violation.backing.push_back(static_cast<std::size_t>(-std::get<std::int64_t>(side.front())));
    }
  }

  // The rows that fit the atom's constants and have null in the column.
  [[nodiscard]] model::Relation null_in(const model::Atom& atom, std::size_t column) const {
    model::Select rows;
    rows.outputs = rows.add((*instance_)(atom.table)).columns();
    rows.where = {call(Op::IsNull, {rows.outputs[column]})};
    for (std::size_t i = 0; i < atom.terms.size(); ++i) {
      if (std::holds_alternative<Value>(atom.terms[i]))
        rows.where.push_back(model::Matching({}).agrees(rows.outputs[i], atom.terms[i]));
    }
    return model::relation(std::move(rows));
  }

  void count_skipped(const ground::Implications& implications) {
    std::map<std::pair<model::TableId, std::size_t>, std::vector<model::Relation>> by_column;
    for (const model::Implication* implication : implications) {
      for (const model::Atom& atom : implication->antecedent.atoms) {
        for (std::size_t i = 0; i < atom.terms.size(); ++i) {
          const auto* variable = std::get_if<model::VariableId>(&atom.terms[i]);
          if (variable != nullptr && implication->variables[*variable].relevant)
            by_column[{atom.table, i}].push_back(null_in(atom, i));
        }
      }
    }
    RowsByTable skipped;
    for (const auto& [place, parts] : by_column) {
      const auto [table, column] = place;
      if (engine_->count(model::at_most(model::union_all(parts), 1)) == 0) continue;
      report_.null_columns.push_back(mesh_->system().qualified_name(table) + "." +
                                     mesh_->columns(table)[column].name);
      skipped[table].push_back(model::union_all(parts));
    }
    report_.skipped_rows = count_rows(skipped);
  }

  mesh::Mesh* mesh_;
  store::Engine* engine_;
  model::ConstraintId id_;
  const Instance* instance_;
  std::size_t samples_;
  ConstraintReport report_;
  RowsByTable involved_;
};

}  // namespace

ConstraintReport inspect(mesh::Mesh& mesh, model::ConstraintId constraint, const Instance& instance,
                         std::size_t samples) {
  return Inspection(mesh, constraint, instance, samples).run();
}

}  // namespace credence::audit
