#include "engine/engine.h"

#include <algorithm>
#include <thread>
#include <utility>

#include "types/lookup.h"

namespace credence::engine {
namespace {

using Stored = std::shared_ptr<const algebra::StoredTable>;

}  // namespace

algebra::Relation Engine::upload(const types::Batch& rows) {
  BatchSource source(rows);
  return load(source);
}

algebra::Relation Engine::near(const algebra::Relation& rows, const algebra::Relation& wanted,
                               const std::set<std::size_t>& columns) {
  types::SharedColumns all = resident_columns(rows);
  const types::SharedColumns few = resident_columns(wanted);
  const auto has_one_type = [&](std::size_t column) { return all[column]->type() == few[column]->type(); };
  if (all.empty() || few.empty() || columns.empty() || !std::ranges::all_of(columns, has_one_type))
    return rows;
  std::vector<std::uint32_t> picked;
  for (const types::FoundRow& found : types::look_up(all, few, columns, 1)) {
    if (picked.empty() || picked.back() != found.row) picked.push_back(found.row);
  }
  for (auto& cells : all) cells = std::make_shared<types::Cells>(cells->gather(picked));
  return attach(std::move(all));
}

std::size_t Engine::count(const algebra::Relation& rows) {
  if (algebra::known_empty(rows)) return 0;
  const algebra::Select all{.from = {algebra::Range(rows)},
                            .group_by = algebra::Exprs(),
                            .outputs = {algebra::call(algebra::Op::CountRows)}};
  return static_cast<std::size_t>(fetch(algebra::relation(all)).columns.front().words().front());
}

algebra::Relation Engine::attach(types::SharedColumns columns) {
  types::Batch rows;
  for (const auto& cells : std::exchange(columns, {})) rows.columns.push_back(*cells);
  rows.size = rows.columns.front().size();
  return upload(rows);
}

algebra::Relation Engine::attach_present(types::SharedColumns columns, std::int64_t absent) {
  std::vector<std::uint32_t> present;
  for (std::uint32_t row = 0; row < columns.back()->size(); ++row) {
    if (columns.back()->words()[row] != absent) present.push_back(row);
  }
  for (auto& cells : columns) cells = std::make_shared<types::Cells>(cells->gather(present));
  return attach(std::move(columns));
}

types::SharedColumns Engine::columns_of(const algebra::Relation& rows, std::optional<std::size_t> /*key*/) {
  return types::share(fetch(algebra::sorted(rows, algebra::width_of(rows))));
}

types::Batch Engine::fetch_sorted(const algebra::Relation& rows, std::size_t width, std::size_t most) {
  return fetch(algebra::sorted(algebra::at_most(rows, most), width));
}

types::Batch Engine::fetch_integers(const algebra::Relation& rows) {
  if (!algebra::known_empty(rows)) return fetch(rows);
  return types::Batch(std::vector(algebra::width_of(rows), Type{TypeKind::Integer}));
}

algebra::Relation Engine::keep(const algebra::Relation& rows) {
  return std::holds_alternative<Stored>(rows->form) || algebra::known_empty(rows) ? rows : store(rows);
}

unsigned EngineOptions::threads_in_use() const {
  static const unsigned cores = std::max(std::thread::hardware_concurrency(), 1U);
  return threads > 0 ? threads : cores;
}

std::optional<std::string> postgres_named(const std::string& name) {
  if (name == "duckdb") return std::nullopt;
  if (name.starts_with("postgres://") || name.starts_with("postgresql://")) return name;
  if (name.starts_with("postgres:")) return name.substr(name.find(':') + 1);
  throw Error(ErrorKind::Usage, "there is no such engine", R"(write duckdb or "postgres:CONNINFO")");
}

std::unique_ptr<Backend> open_backend(const EngineOptions& options, const base::Budget& budget) {
  return options.postgres ? open_postgres_backend(options, budget) : open_duckdb_backend(options);
}

algebra::Relation owning(algebra::StoredTable table,
                         const std::function<void(const algebra::StoredTable&)>& release) {
  return algebra::relation(
      {new algebra::StoredTable(std::move(table)), [release](const algebra::StoredTable* released) {
         release(*std::unique_ptr<const algebra::StoredTable>(released));
       }});
}

bool is_fault_of_value(const Error& error) {
  return error.kind() == ErrorKind::Invalid && !error.location() && error.code() != ErrorCode::Internal &&
         error.code() != ErrorCode::SourceChanged;
}

std::size_t size_of(const algebra::Relation& stored) {
  return algebra::known_empty(stored) ? 0 : std::get<Stored>(stored->form)->size;
}

}  // namespace credence::engine
