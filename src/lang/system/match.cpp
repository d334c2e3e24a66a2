#include "lang/system/match.h"

#include <fmt/format.h>

#include "algebra/transform.h"
#include "base/names.h"
#include "lang/limits.h"
#include "lang/system/formula_parser.h"
#include "lang/system/row_scope.h"

namespace credence::lang {
namespace {

constexpr std::string_view kMatchHint = "write match t(id) as person when a.email = b.email";

catalog::Linkage::Condition check_link(const base::Span& text, std::span<const Column> columns,
                                       const Scope& scope) {
  const algebra::Expr holds =
      sql::compile_condition(text, {.slots = columns, .table = "a", .clause = "match", .second = "b"}, scope)
          .value;
  const std::set<std::size_t> read = algebra::slots_in(holds);
  if (read.empty() || *read.begin() >= columns.size() || *read.rbegin() < columns.size())
    text.fail("this condition does not compare a with b, so it would link all rows or none",
              std::string(kMatchHint));
  return {holds, text};
}

}  // namespace

syntax::Match parse_match(Tokens& tokens) {
  const auto expression = [&](std::string_view end) {
    base::Span text = tokens.sql({end});
    if (!sole_name(text)) sql::check_syntax(text);
    return text;
  };
  const base::Span start = tokens.next().span;
  syntax::Match match{FormulaParser(tokens).table_name()};
  tokens.expect("(", kMatchHint);
  match.written.id = expression(",");
  tokens.expect(")", "one value identifies a row; join several, as in match t(source || id)");
  tokens.expect("as", kMatchHint);
  match.written.name = tokens.expect_name("a name for the new column", kMatchHint).span;
  tokens.expect("when", kMatchHint);
  for (bool more = true; more; more = tokens.accept("when")) {
    match.written.conditions.push_back(expression("when"));
    check_limit(match.written.conditions.size(), kMaxLiterals, "conditions in one match", start, "use fewer");
  }
  match.written.span = tokens.since(start);
  return match;
}

void declare_match(catalog::System& system, catalog::PeerId peer, const syntax::Match& match) {
  const Scope scope{&system, peer, [&](catalog::TableId table) -> const std::vector<Column>& {
                      return system.tables[table].columns;
                    }};
  const syntax::Name& name = match.table.table;
  if (match.table.peer && scope.find_peer(*match.table.peer) != peer)
    name.span.fail("match acts only on the peer's own tables", "gather the rows in a derived table first");
  const catalog::TableId id = scope.find_in(peer, name);
  if (system.tables[id].is_view)
    name.span.fail("a view has no stored rows to match", "make it a derived table");
  system.tables.push_back(system.tables[id]);
  const catalog::Table& declared = system.tables.back();
  catalog::Table matched{
      .name = declared.name,
      .peer = peer,
      .span = declared.span,
      .definition = catalog::Definition{.reads = {system.tables.size() - 1}, .match = match.written},
      .keeps_duplicates = declared.keeps_duplicates};
  if (!declared.columns.empty()) matched.columns = define(matched, scope).columns;
  system.tables[id] = std::move(matched);
}

Defined define(const catalog::Table& table, const Scope& scope) {
  const catalog::Match* match = table.match();
  if (match == nullptr) return sql::compile_definition(table, scope);
  const catalog::TableId declared = table.reads().front();
  std::vector<Column> columns = scope.columns(declared);
  const sql::Expression id = RowScope(declared, scope).value(match->id, "match");
  if (algebra::slots_in(id.value).empty())
    match->id.fail("this is the same for every row, so it would link them all",
                   "name a column, without single quotes");
  // The engine may choose other digits for a decimal that it computes.
  const bool is_cast = id.type.kind == TypeKind::Decimal && id.value->op != algebra::Op::Column;
  catalog::Linkage linkage{is_cast ? algebra::cast(id.value, id.type) : id.value, id.type};
  for (const base::Span& text : match->conditions)
    linkage.conditions.push_back(check_link(text, columns, scope));
  const std::string name = sole_name(match->name).value_or(std::string(match->name.text()));
  if (base::find_name(base::names_of(columns), name))
    match->name.fail(fmt::format("table '{}' has a column '{}' already", table.name, name),
                     "choose another name");
  const algebra::Relation rows = algebra::relation(algebra::PeerTable{declared, columns.size()});
  columns.push_back({name, id.type});
  return {.rows = rows,
          .columns = std::move(columns),
          .linkage = std::make_shared<catalog::Linkage>(std::move(linkage))};
}

}  // namespace credence::lang
