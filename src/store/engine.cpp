#include "store/engine.h"

#include <utility>

namespace credence::store {
namespace {

using Stored = std::shared_ptr<const model::StoredTable>;

class BatchSource final : public RowSource {
 public:
  explicit BatchSource(const model::Batch& rows) : rows_(&rows) {}

  [[nodiscard]] std::vector<Type> types() const override {
    std::vector<Type> types;
    types.reserve(rows_->columns.size());
    for (const model::Cells& cells : rows_->columns) types.push_back(cells.type());
    return types;
  }

  std::unique_ptr<Cursor> open() override {
    return cursor_over([rows = rows_]() mutable { return std::exchange(rows, nullptr); });
  }

 private:
  const model::Batch* rows_;
};

}  // namespace

model::Relation Engine::upload(const model::Batch& rows) {
  BatchSource source(rows);
  return load(source);
}

model::Relation Engine::attach(model::SharedColumns columns) {
  model::Batch rows;
  for (const auto& cells : columns) rows.columns.push_back(*cells);
  rows.size = rows.columns.front().size();
  return upload(rows);
}

model::SharedColumns Engine::columns_of(const model::Relation& rows, std::optional<std::size_t> /*key*/) {
  return model::share(fetch(model::sorted(rows, model::width_of(rows))));
}

model::Batch Engine::fetch_sorted(const model::Relation& rows, std::size_t width, std::size_t most) {
  return fetch(model::sorted(model::at_most(rows, most), width));
}

model::Batch Engine::fetch_integers(const model::Relation& rows) {
  if (!model::known_empty(rows)) return fetch(rows);
  return model::Batch(std::vector(model::width_of(rows), Type{TypeKind::Integer}));
}

model::Relation Engine::keep(const model::Relation& rows) {
  return std::holds_alternative<Stored>(rows->form) || model::known_empty(rows) ? rows : store(rows);
}

std::size_t size_of(const model::Relation& stored) {
  return model::known_empty(stored) ? 0 : std::get<Stored>(stored->form)->size;
}

}  // namespace credence::store
