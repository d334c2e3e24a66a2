#include "ground/agreement.h"

#include <utility>

namespace credence::ground {
namespace {

using model::call;
using model::Op;

model::Exprs pick(const model::Range& range, const Columns& columns) {
  model::Exprs picked;
  for (const std::size_t column : columns) picked.push_back(range[column]);
  return picked;
}

// All the agreements on one key, which share a pass over the table.
class AgreementGrounder final : public Grounder {
 public:
  AgreementGrounder(Workspace& workspace, Key key, Values values)
      : engine_(workspace.engine),
        table_(&workspace.tables.at(key.table)),
        key_(std::move(key)),
        values_(std::move(values)) {}

  [[nodiscard]] std::size_t progress() const override { return 1 + table_->insertable.size(); }

  void touch() override {
    if (!table_->changeable) return;
    model::Select rows;
    const model::Range row = rows.add(table_->instance);
    const model::Range key(contested_keys());
    rows.attach(model::Join::Semi, key, model::same(pick(row, key_.columns), key.columns()));
    rows.outputs = row.columns();
    table_->deletable.add(*engine_, model::relation(std::move(rows)));
  }

  void emit(repair::Problem& problem) override {
    for (const auto& [not_null, values] : values_) {
      if (table_->numbered) {
        emit_groups(not_null, values, problem);
      } else if (!table_->changeable && is_violated(not_null, values)) {
        problem.add_contradiction();
      }
    }
  }

 private:
  [[nodiscard]] bool covers_row(const Columns& values) const {
    return key_.columns.size() + values.size() == table_->types.size();
  }

  model::Range add_keyed(model::Select& select, model::Relation rows, const Columns& not_null) const {
    model::Range row = select.add(std::move(rows));
    for (const Columns* columns : {&key_.not_null, &not_null}) {
      for (const std::size_t column : *columns) select.where.push_back(call(Op::IsNotNull, {row[column]}));
    }
    return row;
  }

  // A few keys too many do no harm, so a repeated row or an exempt null need not be told from a conflict.
  [[nodiscard]] model::Relation contested_keys() const {
    model::Select keys;
    const model::Range row = add_keyed(keys, table_->maybe_present(), {});
    keys.outputs = keys.group_by.emplace(pick(row, key_.columns));
    model::Exprs signs;
    for (const auto& [not_null, values] : values_) {
      if (covers_row(values)) {
        signs.push_back(call(Op::Greater, {call(Op::CountRows), model::integer(1)}));
        continue;
      }
      for (const std::size_t column : values) {
        signs.push_back(call(Op::NotEqual, {call(Op::Min, {row[column]}), call(Op::Max, {row[column]})}));
        if (not_null.contains(column)) continue;
        signs.push_back(call(Op::NotEqual, {call(Op::Count, {row[column]}), call(Op::CountRows)}));
      }
    }
    keys.having = {model::any_of(std::move(signs))};
    return model::relation(std::move(keys));
  }

  [[nodiscard]] bool is_violated(const Columns& not_null, const Columns& values) const {
    model::Select classes{.distinct = true};
    const model::Range row = add_keyed(classes, table_->instance, not_null);
    classes.outputs = model::concat(pick(row, key_.columns), pick(row, values));
    model::Select keys{.having = {call(Op::Greater, {call(Op::CountRows), model::integer(1)})}, .limit = 1};
    keys.group_by = keys.add(model::relation(std::move(classes))).columns(key_.columns.size());
    keys.outputs = {call(Op::CountRows)};
    return engine_->fetch_integers(model::relation(std::move(keys))).size > 0;
  }

  // Every row of a contested key is numbered, so the numbered rows are all that groups need.
  void emit_groups(const Columns& not_null, const Columns& values, repair::Problem& problem) const {
    model::Select members;
    const model::Range row = add_keyed(members, table_->numbered, not_null);
    const model::Expr number = row[table_->types.size()];
    const model::Exprs by_key = model::concat({number}, pick(row, key_.columns));
    members.outputs = {
        call(Op::MinAmong, by_key),
        covers_row(values) ? number : call(Op::MinAmong, model::concat(by_key, pick(row, values))), number};
    const model::Batch batch = engine_->fetch_integers(model::sorted(model::relation(std::move(members)), 3));
    const auto groups = batch.columns[0].words();
    const auto classes = batch.columns[1].words();
    std::vector<repair::Row> rows;
    for (std::size_t i = 0; i < batch.size; ++i) {
      rows.push_back(static_cast<repair::Row>(batch.columns[2].words()[i]));
      const bool last = i + 1 == batch.size;
      if (last || classes[i + 1] != classes[i]) problem.lists.add(std::exchange(rows, {}));
      if (last || groups[i + 1] != groups[i]) problem.close(repair::Instance::Kind::Group);
    }
  }

  store::Engine* engine_;
  WorkTable* table_;
  Key key_;
  Values values_;
};

}  // namespace

std::unique_ptr<Grounder> agreement_grounder(Workspace& workspace, const Key& key, const Values& values) {
  return std::make_unique<AgreementGrounder>(workspace, key, values);
}

}  // namespace credence::ground
