#include "lang/system/table_parser.h"

#include <fmt/core.h>

#include <map>

#include "base/names.h"
#include "base/unicode.h"
#include "lang/limits.h"
#include "lang/system/constants.h"
#include "lang/system/formula_parser.h"
#include "lang/system/source_options.h"
#include "types/value_text.h"

namespace credence::lang {
namespace {

int parse_bounded(Tokens& tokens, int least, int most, std::string_view what) {
  const std::string hint = fmt::format(
      "write decimal(p, s), with p digits (at most {}), s of them after the point", types::kMaxPrecision);
  if (tokens.peek().kind != Token::Kind::Number) tokens.fail_expected(what, hint);
  const Token token = tokens.next();
  const std::int64_t number = types::parse_integer(token.text).value_or(-1);
  if (number < least || number > most) {
    token.span.fail(fmt::format("{} must be a whole number from {} to {}", what, least, most), hint);
  }
  return static_cast<int>(number);
}

Type parse_type(Tokens& tokens) {
  // In the order of TypeKind.
  const std::vector<std::string> names{"text",    "integer", "double",   "decimal",
                                       "boolean", "date",    "timestamp"};
  const Token token = tokens.expect_name("a type", "the types are " + base::listed(names));
  const std::optional<std::size_t> index = base::find_name(names, token.text);
  if (!index) token.span.fail(fmt::format("unknown type '{}'", token.text), base::suggest(token.text, names));
  Type type{static_cast<TypeKind>(*index)};
  if (type.kind != TypeKind::Decimal) return type;
  constexpr std::string_view kHint = "write decimal(10, 2) for ten digits, two of them after the point";
  tokens.expect("(", kHint);
  type.precision = parse_bounded(tokens, 1, types::kMaxPrecision, "the precision");
  if (tokens.accept(",")) type.scale = parse_bounded(tokens, 0, type.precision, "the scale");
  tokens.expect(")", kHint);
  return type;
}

std::vector<Column> parse_columns(Tokens& tokens) {
  constexpr std::string_view kHint = "write table t(id integer, name text)";
  std::vector<Column> columns;
  std::map<std::string, std::size_t> seen;
  for (bool more = true; more; more = tokens.accept(",")) {
    const Token name = tokens.expect_name("a column name", kHint);
    if (++seen[base::fold_case(name.text)] > 1) {
      name.span.fail(fmt::format("column '{}' is declared twice", name.text), "names ignore letter case");
    }
    columns.push_back({name.text, parse_type(tokens)});
    check_limit(columns.size(), kMaxColumns, "columns", name.span, "declare only the columns that matter");
  }
  if (!tokens.accept(")")) tokens.fail_expected("',' or ')'", kHint);
  return columns;
}

void parse_row(Tokens& tokens, catalog::Table& table, types::Batch& rows) {
  constexpr std::string_view kHint = "rows look like = {(1, 'a'), (2, null)}";
  const Token open = tokens.expect("(", kHint);
  std::vector<syntax::Term> terms;
  for (bool more = true; more; more = tokens.accept(",")) terms.push_back(FormulaParser(tokens).term());
  if (!tokens.accept(")")) tokens.fail_expected("',' or ')'", kHint);
  if (terms.size() != table.columns.size()) {
    tokens.since(open.span).fail(
        fmt::format("this row has {}, but table '{}' has {}", base::counted(terms.size(), "value"),
                    table.name, base::counted(table.columns.size(), "column")),
        "its columns are " + base::listed(base::names_of(table.columns)));
  }
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (!terms[i].is_constant())
      terms[i].span.fail("a row holds constants only", "text goes in single quotes");
    rows.columns[i].push(
        constant_of_type(terms[i], table.columns[i].type, "column " + table.columns[i].name));
  }
  ++rows.size;
  table.row_offsets.push_back(open.span.begin);
}

std::shared_ptr<const types::Batch> parse_rows(Tokens& tokens, catalog::Table& table) {
  auto rows = std::make_shared<types::Batch>(types::types_of(table.columns));
  if (!tokens.accept("=")) return rows;
  tokens.expect("{", "rows look like = {(1, 'a'), (2, null)}");
  for (bool more = true; more && !tokens.peek().is("}"); more = tokens.accept(","))
    parse_row(tokens, table, *rows);
  if (!tokens.accept("}")) tokens.fail_expected("',' or '}'", "rows are separated by commas");
  return rows;
}

catalog::Source parse_source(Tokens& tokens) {
  catalog::Source source;
  if (tokens.accept("frame")) {
    source.kind = catalog::Source::Kind::Frame;
    source.address = parse_address(tokens, "the frame's name");
    return source;
  }
  if (tokens.accept("sqlite")) {
    source.kind = catalog::Source::Kind::Sqlite;
  } else if (tokens.accept("postgres")) {
    source.kind = catalog::Source::Kind::Postgres;
  } else if (tokens.accept("mysql")) {
    source.kind = catalog::Source::Kind::Mysql;
  }
  const bool in_database = source.is_in_database();
  source.address = parse_address(tokens, in_database ? "the database" : "a path");
  if (in_database) {
    tokens.expect("table", R"(name the table after the database, as in from sqlite "FILE" table "NAME")");
    source.table = tokens.peek().kind == Token::Kind::Word ? tokens.next().text
                                                           : parse_address(tokens, "the table's name").text;
  } else if (tokens.accept("with")) {
    source.csv = parse_source_options(tokens);
  }
  return source;
}

}  // namespace

catalog::Address parse_address(Tokens& tokens, std::string_view what) {
  const Token::Kind kind = tokens.peek().kind;
  if (kind != Token::Kind::Quoted && kind != Token::Kind::Text) {
    tokens.fail_expected(what, "put it in double quotes");
  }
  Token token = tokens.next();
  return {std::move(token.text), kind == Token::Kind::Quoted, std::move(token.span)};
}

catalog::Table parse_table(Tokens& tokens) {
  const Token name = tokens.expect_name("a table name", "write table t(id integer, name text)");
  catalog::Table table{.name = name.text, .span = name.span};
  if (tokens.accept("(")) table.columns = parse_columns(tokens);
  const auto read_keep = [&] {
    if (!tokens.accept("keep")) return;
    tokens.expect("duplicates", "write keep duplicates");
    table.keeps_duplicates = true;
  };
  read_keep();
  if (tokens.accept("as")) {
    table.definition = {tokens.sql({})};
  } else if (tokens.accept("from")) {
    table.source = parse_source(tokens);
  } else if (table.columns.empty()) {
    tokens.fail_expected("'(', 'from' or 'as'",
                         "a table needs columns, or a source or a query to take them from");
  } else {
    table.rows = parse_rows(tokens, table);
  }
  read_keep();
  return table;
}

catalog::Table parse_view(Tokens& tokens) {
  constexpr std::string_view kHint = "write view v as select ..., or view v(a, b) as select ...";
  const Token name = tokens.expect_name("the view's name", kHint);
  std::vector<std::string> names;
  if (tokens.accept("(")) {
    for (bool more = true; more; more = tokens.accept(","))
      names.push_back(tokens.expect_name("a column name", kHint).text);
    tokens.expect(")", kHint);
  }
  tokens.expect("as", kHint);
  return {.name = name.text,
          .span = name.span,
          .definition = catalog::Definition{tokens.sql({}), std::move(names)},
          .is_view = true};
}

}  // namespace credence::lang
