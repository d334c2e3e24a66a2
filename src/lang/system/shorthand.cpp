#include "lang/system/shorthand.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/names.h"

namespace credence::lang {
namespace {

using Implications = std::vector<syntax::Implication>;
using ConstraintKind = syntax::Constraint::Kind;
using syntax::Name;

// Variables take the names and places of columns, so that diagnostics speak of what the user wrote.
syntax::Term variable(const Name& name, bool marked = false) {
  return {syntax::Term::Kind::Variable, name.text, name.span, marked};
}

syntax::Atom atom_over(const syntax::ColumnList& list, const std::vector<Name>& variables,
                       bool marked = false) {
  syntax::Atom atom{.table = list.table, .span = list.table.table.span};
  for (std::size_t i = 0; i < variables.size(); ++i) {
    atom.arguments.push_back({list.columns[i], variable(variables[i], marked)});
  }
  return atom;
}

bool contains(const std::vector<Name>& names, const std::string& name) {
  return std::ranges::any_of(names, [&](const Name& each) { return base::same_name(each.text, name); });
}

std::vector<Name> column_names(const syntax::TableName& table, const Scope& scope) {
  std::vector<Name> names;
  for (const Column& column : scope.columns(scope.find_table(table)))
    names.push_back({column.name, table.table.span});
  return names;
}

void add_not_null(const syntax::ColumnList& list, Implications& out) {
  for (const Name& column : list.columns) {
    const syntax::Test filled{catalog::Comparison::IsNotNull, variable(column), std::nullopt, column.span};
    out.push_back({{{atom_over({list.table, {column}}, {column})}, {}}, {{{}, {filled}}}});
  }
}

// Two rows that agree on the key agree on each of `determined`.
void add_dependency(const syntax::Constraint& constraint, const std::vector<Name>& determined, bool marked,
                    Implications& out) {
  const syntax::ColumnList& key = constraint.left;
  for (const Name& column : determined) {
    if (contains(key.columns, column.text)) continue;
    std::vector<syntax::Atom> atoms;
    std::vector<syntax::Term> values;
    for (const char side : {'1', '2'}) {
      // No name holds a zero byte, so these cannot clash with the key's variables.
      values.push_back(variable({std::string{'\0', side}, column.span}, marked));
      atoms.push_back(atom_over(key, key.columns, !constraint.clauses.nulls_distinct));
      atoms.back().arguments.push_back({column, values.back()});
    }
    out.push_back({{atoms, {}}, {{{}, {{catalog::Comparison::Equal, values[0], values[1], column.span}}}}});
  }
}

syntax::Implication inclusion(const syntax::ColumnList& from, const syntax::ColumnList& into, bool marked) {
  return {{{atom_over(from, from.columns, marked)}, {}}, {{{atom_over(into, from.columns, marked)}, {}}}};
}

syntax::Implication import_rows(const syntax::Constraint& constraint, const Scope& scope) {
  const syntax::TableName& from = constraint.left.table;
  const syntax::TableName& into = constraint.right.table;
  const std::vector<Name> offered = column_names(from, scope);
  std::vector<Name> shared = column_names(into, scope);
  std::erase_if(shared, [&](const Name& name) { return !contains(offered, name.text); });
  if (shared.empty()) {
    constraint.span.fail(fmt::format("'{}' and '{}' share no column name", from.table.text, into.table.text),
                         "import goes by column name; write a constraint to pair columns by position");
  }
  return inclusion({from, shared}, {into, shared}, true);
}

// Some lists give rise to no implication, and must still name real columns, once each.
void check_columns(const syntax::ColumnList& list, const Scope& scope) {
  std::vector<Name> seen;
  for (const Name& column : list.columns) {
    static_cast<void>(scope.find_column(scope.find_table(list.table), column));
    if (contains(seen, column.text)) {
      column.span.fail(fmt::format("column '{}' is named twice", column.text), "name each column once");
    }
    seen.push_back(column);
  }
}

}  // namespace

std::vector<syntax::Implication> spell_out(const syntax::Constraint& constraint, const Scope& scope) {
  const syntax::ColumnList& left = constraint.left;
  check_columns(left, scope);
  check_columns(constraint.right, scope);
  Implications out;
  switch (constraint.kind) {
    case ConstraintKind::General: return {constraint.general};
    case ConstraintKind::ForeignKey:
      out = {inclusion(left, constraint.right, false)};
      out.front().disjuncts.front().adds_rows = !constraint.cascades;
      break;
    case ConstraintKind::Check: break;
    case ConstraintKind::Import: return {import_rows(constraint, scope)};
    case ConstraintKind::NotNull: add_not_null(left, out); break;
    case ConstraintKind::Dependency: add_dependency(constraint, constraint.right.columns, false, out); break;
    case ConstraintKind::PrimaryKey: add_not_null(left, out); [[fallthrough]];
    case ConstraintKind::Unique:
      add_dependency(constraint, column_names(left.table, scope), true, out);
      break;
  }
  return out;
}

}  // namespace credence::lang
