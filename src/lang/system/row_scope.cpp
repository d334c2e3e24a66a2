#include "lang/system/row_scope.h"

#include <fmt/format.h>

#include <algorithm>

#include "algebra/transform.h"
#include "base/names.h"
#include "lang/tokens.h"

namespace credence::lang {
namespace {

sql::Expression as_truth(sql::Expression value, const base::Span& text) {
  if (value.type.kind != TypeKind::Boolean)
    text.fail("expected boolean here, not " + to_string(value.type), "compare the column with something");
  return value;
}

}  // namespace

sql::Expression RowScope::column(const syntax::Name& name) const {
  const std::size_t index = scope_->find_column(table_, name);
  return {algebra::slot(index), (*columns_)[index].type, {}};
}

sql::Expression RowScope::value(const base::Span& text, std::string_view clause) const {
  if (const std::optional<std::string> name = sole_name(text)) return column({*name, text});
  return sql::compile_expression(text, {*columns_, scope_->system->tables[table_].name, clause}, *scope_);
}

sql::Expression RowScope::condition(const base::Span& text, std::string_view clause) const {
  if (sole_name(text)) return as_truth(value(text, clause), text);
  return sql::compile_condition(text, {*columns_, scope_->system->tables[table_].name, clause}, *scope_);
}

sql::Expression RowScope::placed_value(const base::Span& text, std::string_view clause) const {
  const catalog::System& system = *scope_->system;
  const catalog::Table& declared = system.tables[table_];
  const std::vector<Column> placed = catalog::with_place_columns(*columns_);
  const std::optional<std::string> name = sole_name(text);
  if (name && !base::find_name(base::names_of(std::span(placed).last(2)), *name)) return value(text, clause);
  sql::Expression made = sql::compile_expression(text, {placed, declared.name, clause}, *scope_);
  if (!reads_place(made) || system.has_places(table_)) return made;
  const bool is_remote = std::ranges::any_of(system.roots(table_),
                                             [&](catalog::TableId each) { return system.is_remote(each); });
  text.fail(ErrorCode::UnknownColumn,
            fmt::format("table '{}' has no _file and no _line, since {}", declared.name,
                        is_remote ? "a peer that runs elsewhere does not pass them on"
                                  : "it does not come from files"),
            declared.definition
                ? "give each part of its query a column that names the source, as in 'bank' as source"
                : "use one of its columns");
}

sql::Expression RowScope::placed_condition(const base::Span& text, std::string_view clause) const {
  return as_truth(placed_value(text, clause), text);
}

bool RowScope::reads_place(const sql::Expression& expression) const {
  return std::ranges::any_of(algebra::slots_in(expression.value),
                             [&](std::size_t slot) { return slot >= width(); });
}

catalog::Implication RowScope::over_rows(std::size_t rows) const {
  catalog::Implication implication{.universals = rows * width()};
  for (std::size_t row = 0; row < rows; ++row) {
    catalog::Atom& atom = implication.antecedent.atoms.emplace_back(catalog::Atom{table_, {}});
    for (const Column& each : *columns_) {
      atom.terms.emplace_back(implication.variables.size());
      implication.variables.push_back({each.name, each.type});
    }
  }
  return implication;
}

algebra::Exprs RowScope::variables_of(std::size_t row) const {
  algebra::Exprs slots;
  while (slots.size() < width()) slots.push_back(algebra::slot((row * width()) + slots.size()));
  return slots;
}

catalog::Implication RowScope::requiring(catalog::Test test) const {
  catalog::Implication implication = over_rows(1);
  implication.disjuncts = {{{}, {std::move(test)}}};
  return implication;
}

}  // namespace credence::lang
