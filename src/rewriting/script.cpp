#include "rewriting/script.h"

#include <fmt/format.h>

#include <ranges>

#include "model/names.h"
#include "model/nulls.h"
#include "model/rewrite.h"
#include "store/emulated.h"
#include "store/sql_text.h"

namespace credence::rewriting {

namespace {

using model::Op;

void check_portable(const model::Relation& rows, SqlDialect dialect) {
  model::Rewriter{
      .on_expr = [&](const model::Expr& node) -> model::Expr {
        const auto* function = std::get_if<model::Function>(&node->payload);
        const bool computes = node->op == Op::Cast || node->op == Op::Add || node->op == Op::Subtract ||
                              node->op == Op::Multiply || (function != nullptr && function->name != "count");
        if (computes && dialect == SqlDialect::Sqlite)
          refuse("SQLite computes functions, casts and arithmetic otherwise than Credence does");
        if (function != nullptr && dialect == SqlDialect::DuckDb &&
            std::ranges::count(store::emulated_functions(), function->name, &store::Emulated::name) > 0) {
          refuse(fmt::format("DuckDB alone computes {} otherwise than Credence does", function->name));
        }
        return nullptr;
      },
      .on_relation = [&](const model::Relation& node) -> model::Relation {
        const auto* select = std::get_if<model::Select>(&node->form);
        const bool is_lateral =
            select != nullptr && std::ranges::any_of(select->from, &model::Range::lateral);
        if (dialect == SqlDialect::Sqlite &&
            (is_lateral || std::holds_alternative<model::Recursion>(node->form)))
          refuse("SQLite cannot run this form of subquery");
        return nullptr;
      }}(rows);
}

}  // namespace

void refuse(const std::string& reason) {
  throw NoRewriting(ErrorKind::Invalid, "there is no rewriting: " + reason,
                    "credence query answers it; docs/postgres.md says what can be rewritten");
}

model::Relation Script::stored(model::TableId table) {
  if (stored_.contains(table)) return stored_.at(table);
  const model::System& system = mesh_->system();
  const model::Table& declared = system.tables[table];
  std::string name = store::quote_name(
      declared.peer == peer_ ? declared.name : system.peers[declared.peer].name + "_" + declared.name);
  if (declared.source && declared.source->kind != model::Source::Kind::File) {
    const std::string& own = declared.source->table;
    const std::size_t dot =
        declared.source->kind == model::Source::Kind::Postgres ? own.find('.') : std::string::npos;
    name = dot == std::string::npos
               ? store::quote_name(own)
               : store::quote_name(own.substr(0, dot)) + "." + store::quote_name(own.substr(dot + 1));
  }
  // Two sources may call their tables alike.
  while (std::ranges::any_of(tables_, [&](const auto& each) { return model::same_name(each.second, name); }))
    name.insert(name.size() - 1, "_" + std::to_string(tables_.size() + 1));
  tables_.emplace_back(system.qualified_name(table), name);

  model::StoredTable user{.name = name, .width = mesh_->columns(table).size(), .size = 1};
  for (const auto& [column, type] : mesh_->columns(table)) {
    const bool collates = type.kind == TypeKind::Text && dialect_ == SqlDialect::Postgres;
    user.user_columns.push_back(
        {column, "CAST(",
         fmt::format(" AS {}){}", store::type_name(type, dialect_), collates ? R"( COLLATE "C")" : "")});
    if (dialect_ == SqlDialect::Sqlite)
      user.user_columns.back() = {column, "", type.kind == TypeKind::Text ? " COLLATE BINARY" : ""};
  }
  return stored_[table] = step("stored " + system.qualified_name(table),
                               model::relation(std::make_shared<const model::StoredTable>(std::move(user))));
}

std::string Script::sql(const model::Relation& rows, std::vector<std::string> names) const {
  check_portable(rows, dialect_);
  return store::to_sql(rows, {dialect_, std::move(names)});
}

model::Relation Script::step(const std::string& label, const model::Relation& rows) {
  std::string name = fmt::format("step{}_", steps_.size() + 1);
  for (const char c : label.substr(0, 40)) name += std::isalnum(static_cast<unsigned char>(c)) != 0 ? c : '_';
  steps_.emplace_back(name, sql(rows));
  return model::relation(std::make_shared<const model::StoredTable>(
      model::StoredTable{.name = name,
                         .width = model::width_of(rows),
                         .size = 1,
                         .filled = model::NullAnalysis().filled(rows)}));
}

std::string Script::statement(const model::Select& select, std::vector<std::string> names) {
  std::string text = sql(model::relation(select), std::move(names));
  std::string_view separator = "\n";
  for (const auto& [name, rows] : std::views::reverse(steps_)) {
    if (text.find(name) != std::string::npos)
      text.insert(0, fmt::format("  {} AS ({}){}", name, rows, std::exchange(separator, ",\n")));
  }
  return separator.size() == 1 ? text : "WITH\n" + text;
}

}  // namespace credence::rewriting
