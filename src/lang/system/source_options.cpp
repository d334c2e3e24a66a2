#include "lang/system/source_options.h"

#include <fmt/format.h>

#include <regex>
#include <set>

#include "base/names.h"
#include "base/text_stream.h"
#include "types/value_text.h"

namespace credence::lang {
namespace {

Token text_value(Tokens& tokens) {
  const Token::Kind kind = tokens.peek().kind;
  if (kind != Token::Kind::Text && kind != Token::Kind::Quoted) {
    tokens.fail_expected("the option's value", "put it in single quotes");
  }
  return tokens.next();
}

char character_value(Tokens& tokens, bool may_be_none = false) {
  const Token token = text_value(tokens);
  if (token.text.empty() && may_be_none) return catalog::kNoCharacter;
  if (token.text == "\\t") return '\t';
  if (token.text.size() != 1 || token.text.find_first_of("\n\r0123456789") == 0) {
    token.span.fail("expected one ASCII character, and no digit", "for a tab write '\\t'");
  }
  return token.text[0];
}

bool boolean_value(Tokens& tokens) {
  if (!tokens.peek().is("true") && !tokens.peek().is("false")) {
    tokens.fail_expected("true or false", "write it without quotes");
  }
  return tokens.next().is("true");
}

std::string encoding_value(Tokens& tokens) {
  const Token token = text_value(tokens);
  if (!base::TextStream::knows_encoding(token.text)) {
    token.span.fail(fmt::format("unknown encoding '{}'", token.text),
                    "for example 'utf-8', 'windows-1252', 'latin1' or 'utf-16le'");
  }
  return token.text;
}

// The value's position among the choices.
std::size_t choice_value(Tokens& tokens, const std::vector<std::string>& choices) {
  const Token token = text_value(tokens);
  const std::optional<std::size_t> found = base::find_name(choices, token.text);
  if (!found)
    token.span.fail("this option has no such value", fmt::format("write '{}'", fmt::join(choices, "' or '")));
  return *found;
}

std::size_t count_value(Tokens& tokens) {
  const std::optional<std::int64_t> count =
      tokens.peek().kind == Token::Kind::Number ? types::parse_integer(tokens.peek().text) : std::nullopt;
  if (!count) tokens.fail_expected("a whole number", "write it without quotes");
  tokens.next();
  return static_cast<std::size_t>(*count);
}

struct Option {
  std::string name;
  void (*parse)(Tokens&, catalog::CsvOptions&);
};

const std::vector<Option>& options() {
  using Csv = catalog::CsvOptions;
  static const std::vector<Option> all{
      {"delimiter", [](Tokens& tokens, Csv& csv) { csv.delimiter = character_value(tokens); }},
      {"quote", [](Tokens& tokens, Csv& csv) { csv.quote = character_value(tokens, true); }},
      {"escape", [](Tokens& tokens, Csv& csv) { csv.escape = character_value(tokens); }},
      {"header", [](Tokens& tokens, Csv& csv) { csv.header = boolean_value(tokens); }},
      {"null", [](Tokens& tokens, Csv& csv) { csv.nulls.push_back(text_value(tokens).text); }},
      {"skip", [](Tokens& tokens, Csv& csv) { csv.skip = count_value(tokens); }},
      {"decimal",
       [](Tokens& tokens, Csv& csv) { csv.decimal_comma = choice_value(tokens, {".", ","}) == 1; }},
      {"dates",
       [](Tokens& tokens, Csv& csv) {
         const std::size_t order = choice_value(tokens, {"dmy", "mdy", "ymd"});
         csv.month_first = order == 1;
         csv.year_first = order == 2;
       }},
      {"footer", [](Tokens& tokens, Csv& csv) { csv.footer = count_value(tokens); }},
      {"bad_rows",
       [](Tokens& tokens, Csv& csv) { csv.skips_bad_rows = choice_value(tokens, {"error", "skip"}) == 1; }},
      {"short_rows",
       [](Tokens& tokens, Csv& csv) { csv.fills_short_rows = choice_value(tokens, {"error", "fill"}) == 1; }},
      {"rows", [](Tokens& tokens, Csv& csv) { csv.rows = text_value(tokens).text; }},
      {"sheet", [](Tokens& tokens, Csv& csv) { csv.sheet = text_value(tokens).text; }},
      {"member", [](Tokens& tokens, Csv& csv) { csv.member = text_value(tokens).text; }},
      {"encoding", [](Tokens& tokens, Csv& csv) { csv.encoding = encoding_value(tokens); }},
      {"keep_blank_rows", [](Tokens& tokens, Csv& csv) { csv.keep_blank_rows = boolean_value(tokens); }},
  };
  return all;
}

}  // namespace

std::string with_options_respelt(const std::string& message, const SpellOptions& spell) {
  static const std::regex advice(
      fmt::format(R"(with \(((?:{}) (?:'[^']*'|[^'()])*)\))", fmt::join(base::names_of(options()), "|")));
  constexpr std::size_t kLongest = 2000;  // The matcher's stack grows with the text.
  std::string made;
  std::string rest = message;
  for (std::smatch found; rest.size() < kLongest && std::regex_search(rest, found, advice);
       rest = found.suffix())
    made += found.prefix().str() + spell(found[1]);
  return made + rest;
}

catalog::CsvOptions parse_source_options(const std::string& text) {
  Tokens tokens(make_document("the options", "(" + text + ")"));
  catalog::CsvOptions parsed = parse_source_options(tokens);
  if (tokens.peek().kind != Token::Kind::End)
    tokens.peek().span.fail(ErrorCode::Syntax, "the options cannot go on here",
                            "write them as in dates 'dmy', null 'NA'");
  return parsed;
}

catalog::CsvOptions parse_source_options(Tokens& tokens) {
  constexpr std::string_view kHint = "write with (delimiter ';', null 'NA', header false)";
  const std::vector<std::string> names = base::names_of(options());
  catalog::CsvOptions csv;
  std::set<std::size_t> given;
  const Token open = tokens.expect("(", kHint);
  for (bool more = true; more; more = tokens.accept(",")) {
    const Token name = tokens.expect_name("an option", kHint);
    const std::optional<std::size_t> index = base::find_name(names, name.text);
    if (!index)
      name.span.fail(fmt::format("unknown option '{}'", name.text), base::suggest(name.text, names));
    if (!given.insert(*index).second && names[*index] != "null") {
      name.span.fail(fmt::format("option '{}' is given twice", name.text), "keep one");
    }
    options()[*index].parse(tokens, csv);
  }
  if (!tokens.accept(")")) tokens.fail_expected("',' or ')'", kHint);
  if (csv.delimiter == csv.quote) {
    tokens.since(open.span).fail("the delimiter and the quote are the same character", "change one of them");
  }
  if (csv.escape == csv.quote) csv.escape = catalog::kNoCharacter;  // Quotes may always be doubled.
  return csv;
}

}  // namespace credence::lang
