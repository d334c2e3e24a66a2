#include "ground/sql/dependencies.h"

#include <utility>

namespace credence::ground {
namespace {

using algebra::call;
using algebra::Op;

// All the dependencies on one key, which share a pass over the table.
class DependencyGrounder final : public Grounder {
 public:
  DependencyGrounder(Workspace& workspace, const KeyedDependencies& keyed)
      : engine_(workspace.engine),
        table_(&workspace.tables.at(keyed.key.table)),
        key_(keyed.key),
        dependencies_(keyed.dependencies) {}

  [[nodiscard]] std::size_t progress() const override { return 1 + table_->insertable.size(); }

  void touch() override {
    if (!table_->changeable) return;
    algebra::Select rows;
    const algebra::Range row = rows.add(table_->instance);
    if (key_.computed != nullptr) rows.where = key_.applies(row);
    const algebra::Range key(contested_keys());
    rows.attach(algebra::Join::Semi, key, algebra::same(key_.values(row), key.columns()));
    rows.outputs = row.columns();
    table_->deletable.add(*engine_, algebra::relation(std::move(rows)));
  }

  void emit(repair::Problem& problem) override {
    for (const Dependency& dependency : dependencies_) {
      if (table_->numbered) {
        emit_blocks(dependency, problem);
      } else if (!table_->changeable && is_violated(dependency.not_null, dependency.values)) {
        problem.add_contradiction();
      }
    }
  }

 private:
  algebra::Range add_keyed(algebra::Select& select, algebra::Relation rows, const Columns& not_null) const {
    algebra::Range row = select.add(std::move(rows));
    select.where = key_.applies(row, not_null);
    return row;
  }

  // A few keys too many do no harm, so a repeated row or an exempt null need not be told from a conflict.
  [[nodiscard]] algebra::Relation contested_keys() const {
    algebra::Select keys;
    const algebra::Range row = add_keyed(keys, table_->maybe_present(), {});
    keys.outputs = keys.group_by.emplace(key_.values(row));
    algebra::Exprs signs;
    for (const auto& [not_null, values, covers_row] : dependencies_) {
      if (covers_row) {
        signs.push_back(call(Op::Greater, {call(Op::CountRows), algebra::integer(1)}));
        continue;
      }
      for (const std::size_t column : values) {
        signs.push_back(call(Op::Not, {call(Op::Agree, {row[column]})}));
        if (not_null.contains(column)) continue;
        signs.push_back(call(Op::NotEqual, {call(Op::Count, {row[column]}), call(Op::CountRows)}));
      }
    }
    keys.having = {algebra::any_of(std::move(signs))};
    return algebra::relation(std::move(keys));
  }

  [[nodiscard]] bool is_violated(const Columns& not_null, const Columns& values) const {
    algebra::Select sides{.distinct = true};
    const algebra::Range row = add_keyed(sides, table_->instance, not_null);
    sides.outputs = algebra::concat(key_.values(row), row.columns_at(values));
    algebra::Select keys{.having = {call(Op::Greater, {call(Op::CountRows), algebra::integer(1)})},
                         .limit = 1};
    keys.group_by = keys.add(algebra::relation(std::move(sides))).columns(key_.width());
    keys.outputs = {call(Op::CountRows)};
    return engine_->fetch_integers(algebra::relation(std::move(keys))).size > 0;
  }

  // Every row of a contested key is numbered, so the numbered rows are all that blocks need.
  void emit_blocks(const Dependency& dependency, repair::Problem& problem) const {
    const auto& [not_null, values, covers_row] = dependency;
    algebra::Select members;
    const algebra::Range row = add_keyed(members, table_->numbered, not_null);
    const algebra::Expr number = row[table_->types.size()];
    const algebra::Exprs by_key = algebra::concat({number}, key_.values(row));
    members.outputs = {
        call(Op::MinAmong, by_key),
        covers_row ? number : call(Op::MinAmong, algebra::concat(by_key, row.columns_at(values))), number};
    const types::Batch batch =
        engine_->fetch_integers(algebra::sorted(algebra::relation(std::move(members)), 3));
    const auto blocks = batch.columns[0].words();
    const auto sides = batch.columns[1].words();
    std::vector<repair::Row> rows;
    for (std::size_t i = 0; i < batch.size; ++i) {
      rows.push_back(static_cast<repair::Row>(batch.columns[2].words()[i]));
      const bool last = i + 1 == batch.size;
      if (last || sides[i + 1] != sides[i]) problem.lists.add(std::exchange(rows, {}));
      if (last || blocks[i + 1] != blocks[i]) problem.close(repair::GroundConstraint::Kind::Block);
    }
  }

  engine::Engine* engine_;
  WorkTable* table_;
  Key key_;
  std::span<const Dependency> dependencies_;
};

}  // namespace

std::unique_ptr<Grounder> dependency_grounder(Workspace& workspace, const KeyedDependencies& keyed) {
  return std::make_unique<DependencyGrounder>(workspace, keyed);
}

}  // namespace credence::ground
