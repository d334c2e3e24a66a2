#include "store/engine.h"

#include <utility>

namespace credence::store {
namespace {

using Stored = std::shared_ptr<const model::StoredTable>;

}  // namespace

model::Relation Engine::upload(const model::Batch& rows) {
  BatchSource source(rows);
  return load(source);
}

std::size_t Engine::count(const model::Relation& rows) {
  if (model::known_empty(rows)) return 0;
  const model::Select all{.from = {model::Range(rows)},
                          .group_by = model::Exprs(),
                          .outputs = {model::call(model::Op::CountRows)}};
  return static_cast<std::size_t>(fetch(model::relation(all)).columns.front().words().front());
}

model::Relation Engine::attach(model::SharedColumns columns) {
  model::Batch rows;
  for (const auto& cells : std::exchange(columns, {})) rows.columns.push_back(*cells);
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

std::unique_ptr<Engine> open_engine(const std::string& name, const EngineOptions& options,
                                    const model::Budget& budget) {
  if (name == "duckdb") return open_duckdb(options, budget);
  if (name.starts_with("postgres://") || name.starts_with("postgresql://"))
    return open_postgres_engine(name, budget);
  if (name.starts_with("postgres:")) return open_postgres_engine(name.substr(name.find(':') + 1), budget);
  throw Error(ErrorKind::Usage, "there is no such engine", R"(write duckdb or "postgres:CONNINFO")");
}

model::Relation owning(model::StoredTable table,
                       const std::function<void(const model::StoredTable&)>& release) {
  return model::relation(
      {new model::StoredTable(std::move(table)), [release](const model::StoredTable* released) {
         release(*std::unique_ptr<const model::StoredTable>(released));
       }});
}

std::size_t size_of(const model::Relation& stored) {
  return model::known_empty(stored) ? 0 : std::get<Stored>(stored->form)->size;
}

}  // namespace credence::store
