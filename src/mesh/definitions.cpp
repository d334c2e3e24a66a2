// The rows of derived tables, and of views as a neighbor sees them.

#include <fmt/format.h>

#include "algebra/transform.h"
#include "base/names.h"
#include "io/sources/cell_text.h"
#include "lang/sql/embedded.h"
#include "mesh/mesh.h"
#include "start/evaluation.h"

namespace credence::mesh {
namespace {

// As from any source, a value of another type is taken only if nothing is lost.
std::shared_ptr<const types::Cells> converted(const std::shared_ptr<const types::Cells>& cells,
                                              const Column& column, const catalog::Table& table) {
  if (cells->type() == column.type) return cells;
  types::Cells made(column.type);
  for (std::size_t row = 0; row < cells->size(); ++row) {
    if (cells->is_null(row)) {
      made.push_null();
    } else if (const std::string text = to_string(cells->value(row));
               !io::push_cell(text, made) && !io::push_exact_conversion(text, made)) {
      table.span.fail(io::bad_cell_message(text, column),
                      "declare the column with the type that the query gives, or cast it there");
    }
  }
  return std::make_shared<types::Cells>(std::move(made));
}

algebra::Relation attach_as(engine::Engine& engine, types::SharedColumns rows,
                            std::span<const Column> columns, const catalog::Table& table) {
  for (std::size_t i = 0; i < columns.size(); ++i) rows[i] = converted(rows[i], columns[i], table);
  return engine.attach(std::move(rows));
}

void check_cores_pass(const catalog::System& system, Transport transport, catalog::TableId table,
                      std::string_view what) {
  if (transport == Transport::Cores) return;
  throw Error(ErrorKind::Usage,
              fmt::format("{} {}, which needs --transport cores", system.qualified_name(table), what),
              "leave --transport out");
}

}  // namespace

const lang::Defined& Mesh::definition(catalog::TableId table) {
  if (const auto found = definitions_.find(table); found != definitions_.end()) return found->second;
  const catalog::Table& declared = system_->tables[table];
  return definitions_[table] = lang::sql::compile_definition(declared, scope(declared.peer));
}

void Mesh::warn_if_held_back(catalog::PeerId reader, catalog::TableId table) {
  if (!is_disputed(table)) return;
  warn(
      fmt::format("peer '{}' holds some rows of {} as disputed and does not pass them on, so peer '{}' lacks "
                  "whatever rests on them",
                  system_->peers[system_->tables[table].peer].name, system_->tables[table].name,
                  system_->peers[reader].name));
}

algebra::Relation Mesh::passed_on(catalog::TableId table, std::string_view needed_since) {
  check_cores_pass(*system_, semantics().transport, table, needed_since);
  const catalog::PeerId owner = system_->tables[table].peer;
  if (system_->is_remote(table)) return offered(table).consistent ? core(table) : nullptr;
  plan_tables(owner, {table});
  return is_consistent(owner) ? core(table) : nullptr;
}

algebra::Relation Mesh::read_neighbor(catalog::TableId derived, catalog::TableId table) {
  check_cores_pass(*system_, semantics().transport, derived, "is derived from a neighbor");
  const catalog::PeerId owner = system_->tables[table].peer;
  const algebra::Relation rows = passed_on(table, "is read by a derived table");
  if (!rows) {
    throw Error(
        ErrorKind::Inconsistent,
        fmt::format("peer '{}' is inconsistent, and {} is derived from it", system_->peers[owner].name,
                    system_->qualified_name(derived)),
        "credence explain at that peer, without a query, shows the trusted rows that stand in the way");
  }
  warn_if_held_back(system_->tables[derived].peer, table);
  return algebra::distinct(rows);
}

void Mesh::derive(catalog::TableId table, Computed& made) {
  const catalog::Table& declared = system_->tables[table];
  const lang::Defined& defined = definition(table);
  std::vector<std::size_t> positions;
  bool converts = false;
  for (const Column& column : columns(table)) {
    const std::optional<std::size_t> found = base::find_name(base::names_of(defined.columns), column.name);
    if (!found) {
      declared.span.fail(
          ErrorCode::UnknownColumn,
          fmt::format("the query of table '{}' has no column '{}'", declared.name, column.name),
          base::suggest(column.name, base::names_of(defined.columns)));
    }
    positions.push_back(*found);
    converts = converts || defined.columns[*found].type != column.type;
  }
  std::map<catalog::TableId, algebra::Relation> inputs;
  for (const catalog::TableId read : algebra::peer_tables(defined.rows))
    inputs[read] = system_->tables[read].peer == declared.peer ? stored(read) : read_neighbor(table, read);
  const algebra::Relation rows = algebra::project(
      algebra::with_tables(defined.rows, [&](catalog::TableId read) { return inputs.at(read); }), positions);

  const auto timer = budget().time(base::Stage::Load);
  try {
    made.rows = converts || engine_plan().options.resident
                    ? attach_as(engine(), engine().columns_of(rows, std::nullopt), columns(table), declared)
                    : engine().store(rows);
  } catch (const Error& error) {
    if (!engine::is_fault_of_value(error)) throw;
    declared.span.fail(error.code(),
                       fmt::format("the query of table '{}' fails: {}", declared.name, error.message()),
                       "keep such rows from the expression with CASE or WHERE");
  }
}

// It is a question of its own, since it may read tied columns that this one does not.
void Mesh::answer_view(catalog::TableId view, Computed& made) {
  check_cores_pass(*system_, semantics().transport, view, "is a neighbor's view");
  const lang::Defined& defined = definition(view);
  algebra::Query query{
      .body = defined.rows, .counts_rows = defined.counts_rows, .names = base::names_of(defined.columns)};
  for (const Column& column : defined.columns) {
    const algebra::Expr value = query.answer[query.outputs.size()];
    query.outputs.push_back(column.type.kind == TypeKind::Decimal ? algebra::cast(value, column.type)
                                                                  : value);
  }
  Mesh inner = for_another_question();
  inner.reads_only(algebra::columns_read(query.body));
  const Answers answers = inner.answer(inner.plan({.peer = system_->tables[view].peer, .query = &query}),
                                       {.count_disputed = true});

  types::Batch rows(types::types_of(answers.rows.columns()));
  for (std::size_t column = 0; column < rows.columns.size(); ++column) {
    for (std::size_t row = 0; row < answers.rows.size(); ++row)
      rows.columns[column].push(answers.rows.at(row, column));
  }
  made.rows = attach_as(engine(), types::share(std::move(rows)), defined.columns, system_->tables[view]);
  made.is_disputed = answers.disputed > 0U;
}

}  // namespace credence::mesh
