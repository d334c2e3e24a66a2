#include "commands/rewrite/script.h"

#include <fmt/format.h>

#include <ranges>

#include "algebra/nulls.h"
#include "algebra/transform.h"
#include "base/names.h"
#include "commands/rewrite/portability.h"
#include "sqlgen/sql_text.h"

namespace credence::commands::rewrite {

void refuse(const std::string& reason) {
  throw Error(ErrorKind::Invalid, ErrorCode::NoRewriting, "there is no rewriting: " + reason,
              "credence query answers it; docs/postgres.md says what can be rewritten");
}

algebra::Relation Script::stored(catalog::TableId table) {
  if (stored_.contains(table)) return stored_.at(table);
  const catalog::System& system = mesh_->system();
  const catalog::Table& declared = system.tables[table];
  std::string name = sqlgen::quote_name(
      declared.peer == peer_ ? declared.name : system.peers[declared.peer].name + "_" + declared.name,
      dialect_);
  if (declared.source && declared.source->is_in_database()) {
    const std::string& own = declared.source->table;
    const std::size_t dot =
        declared.source->kind == catalog::Source::Kind::Postgres ? own.find('.') : std::string::npos;
    name = dot == std::string::npos ? sqlgen::quote_name(own, dialect_)
                                    : sqlgen::quote_name(own.substr(0, dot), dialect_) + "." +
                                          sqlgen::quote_name(own.substr(dot + 1), dialect_);
  }
  // Two sources may call their tables alike.
  while (std::ranges::any_of(tables_, [&](const auto& each) { return base::same_name(each.second, name); }))
    name.insert(name.size() - 1, "_" + std::to_string(tables_.size() + 1));
  tables_.emplace_back(system.qualified_name(table), name);

  algebra::StoredTable user{.name = name, .width = mesh_->schema.columns(table).size(), .size = 1};
  for (const auto& [column, type] : mesh_->schema.columns(table)) {
    const bool collates = type.kind == TypeKind::Text && dialect_ == SqlDialect::Postgres;
    user.user_columns.push_back(
        {column, "CAST(",
         fmt::format(" AS {}){}", sqlgen::type_name(type, dialect_), collates ? R"( COLLATE "C")" : "")});
    if (dialect_ == SqlDialect::Sqlite)
      user.user_columns.back() = {column, "", type.kind == TypeKind::Text ? " COLLATE BINARY" : ""};
  }
  algebra::Select converted;
  converted.outputs =
      converted.add(algebra::relation(std::make_shared<const algebra::StoredTable>(std::move(user))))
          .columns();
  const algebra::Relation rows = algebra::relation(std::move(converted));
  const algebra::Relation& named = stored_[table] = step("stored " + system.qualified_name(table), rows);
  in_place_[named] = rows;
  return named;
}

algebra::Relation Script::reading_in_place(const algebra::Relation& rows) const {
  return algebra::Rewriter{.on_relation = [&](const algebra::Relation& part) {
    return in_place_.contains(part) ? in_place_.at(part) : nullptr;
  }}(rows);
}

void Script::check_portable(algebra::Exprs values) const {
  rewrite::check_portable(algebra::relation(algebra::Select{.outputs = std::move(values)}), dialect_);
}

algebra::Relation Script::step(const std::string& label, const algebra::Relation& rows) {
  rewrite::check_portable(rows, dialect_);
  return arithmetic_step(label, rows);
}

algebra::Relation Script::arithmetic_step(const std::string& label, const algebra::Relation& rows) {
  std::string name = fmt::format("step{}_", steps_.size() + 1);
  for (const char c : label.substr(0, 40)) name += std::isalnum(static_cast<unsigned char>(c)) != 0 ? c : '_';
  steps_.emplace_back(name, sqlgen::to_sql(rows, {dialect_}));
  return algebra::relation(std::make_shared<const algebra::StoredTable>(
      algebra::StoredTable{.name = name,
                           .width = algebra::width_of(rows),
                           .size = 1,
                           .filled = algebra::NullAnalysis().filled(rows)}));
}

std::string Script::statement(const algebra::Select& select, std::vector<std::string> names) {
  constexpr std::size_t kLongestInPostgres = 63;
  for (const std::string& name : dialect_ == SqlDialect::Postgres ? std::span<const std::string>(names)
                                                                  : std::span<const std::string>()) {
    if (std::ranges::any_of(names, [&](const std::string& other) {
          return other != name && other.compare(0, kLongestInPostgres, name, 0, kLongestInPostgres) == 0;
        }))
      refuse("PostgreSQL cannot tell apart two names that agree in their first 63 bytes");
  }
  rewrite::check_portable(algebra::relation(select), dialect_);
  std::string text = sqlgen::to_sql(algebra::relation(select), {dialect_, std::move(names)});
  std::string_view separator = "\n";
  for (const auto& [name, rows] : std::views::reverse(steps_)) {
    if (text.find(name) != std::string::npos)
      text.insert(0, fmt::format("  {} AS ({}){}", name, rows, std::exchange(separator, ",\n")));
  }
  return separator.size() == 1 ? text : "WITH\n" + text;
}

}  // namespace credence::commands::rewrite
