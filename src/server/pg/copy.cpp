#include "server/pg/copy.h"

#include <map>

#include "server/choices.h"
#include "server/pg/messages.h"
#include "server/pg/values.h"

namespace credence::server::pg {

namespace {

using Format = CopyStyle::Format;
using CopyOptions = std::map<std::string, std::string>;

// Up to the parenthesis that closes the one just taken.
Statement parenthesized(const Statement& statement, Words& words) {
  const std::size_t first = words.position();
  for (int depth = 1; depth > 0; words.take())
    depth += static_cast<int>(words.peek("(")) - static_cast<int>(words.peek(")"));
  return statement.part(first, words.position() - 1);
}

Statement copied_query(const Statement& statement, Words& words) {
  if (words.accept("(")) return parenthesized(statement, words);
  const std::size_t first = words.position();
  while (!words.peek("(") && !words.peek("to") && !words.peek("from")) words.take();
  const std::string table = statement.part(first, words.position()).text;
  return {"select " + (words.accept("(") ? parenthesized(statement, words).text : "*") + " from " + table};
}

// In parentheses, or as before PostgreSQL 9.
CopyOptions take_options(Words& words) {
  CopyOptions options;
  words.accept("with");
  if (words.accept("(")) {
    for (bool more = true; more; more = words.accept(",")) {
      std::string& value = options[words.take()];
      value = words.peek(",") || words.peek(")") ? "true" : words.take();
    }
    words.expect(")");
  }
  while (!words.at_end()) {
    const std::string name = words.accept("force quote") ? "force_quote" : words.take();
    if (name == "csv" || name == "binary") {
      options["format"] = name;
    } else {
      words.accept("as");
      options[name] = name == "header" ? "true" : words.take();
    }
  }
  return options;
}

char one_character(const std::string& name, const std::string& value) {
  if (value.size() != 1 || value == "\n" || value == "\r")
    throw Fault("0A000", "COPY " + name + " must be a single one-byte character, and no line break");
  return value.front();
}

void set_option(const std::string& name, const std::string& value, CopyStyle& style) {
  const std::string plain = lowered(value);
  const bool is_csv = style.format == Format::Csv;
  if (style.format == Format::Binary)
    throw Fault("42601", "cannot specify " + name.substr(0, 100) + " in BINARY mode");
  if (name == "delimiter") {
    style.delimiter = one_character(name, value);
  } else if (name == "null") {
    style.null = value;
  } else if (name == "header" && (plain == "true" || plain == "on" || plain == "1")) {
    style.has_header = true;
  } else if (is_csv && name == "quote") {
    style.quote = one_character(name, value);
  } else if (is_csv && name == "escape") {
    style.escape = one_character(name, value);
  } else if (is_csv && name == "force_quote" && value == "*") {
    style.quotes_all = true;
  } else if (!(name == "header" && (plain == "false" || plain == "off" || plain == "0")) &&
             !(name == "encoding" && (plain == "utf8" || plain == "utf-8"))) {
    throw Fault("0A000", "the COPY option " + name.substr(0, 100) + " is not supported in this form",
                "there are FORMAT, HEADER, DELIMITER and NULL; and for CSV, QUOTE, ESCAPE and FORCE_QUOTE *");
  }
}

CopyStyle style_of(CopyOptions options) {
  CopyStyle style;
  const std::string format =
      options.contains("format") ? lowered(options.extract("format").mapped()) : "text";
  if (format == "csv") {
    style = {.format = Format::Csv, .delimiter = ',', .null = ""};
  } else if (format == "binary") {
    style.format = Format::Binary;
  } else if (format != "text") {
    throw Fault("22023", "COPY has the formats text, csv and binary");
  }
  for (const auto& [name, value] : options) set_option(name, value, style);
  if (!options.contains("escape")) style.escape = style.quote;
  const bool is_ambiguous =
      style.format == Format::Csv
          ? style.delimiter == style.quote || style.null.find(style.quote) != std::string::npos
          : std::string_view("\\.abcdefghijklmnopqrstuvwxyz0123456789").find(style.delimiter) !=
                std::string_view::npos;
  if (is_ambiguous || style.null.find_first_of({style.delimiter, '\r', '\n'}) != std::string::npos)
    throw Fault("22023", "with this delimiter, quote and null, the rows could not be read back");
  return style;
}

void append_field(const std::string& text, const CopyStyle& style, bool forces_quotes, std::string& out) {
  if (style.format == Format::Text) {
    for (const char c : text) {
      const std::size_t letter = std::string_view("\b\f\n\r\t\v").find(c);
      if (letter != std::string_view::npos || c == '\\' || c == style.delimiter) out += '\\';
      out += letter == std::string_view::npos ? c : std::string_view("bfnrtv")[letter];
    }
    return;
  }
  if (!forces_quotes && text != style.null && text != "\\." &&
      text.find_first_of({style.delimiter, style.quote, '\r', '\n'}) == std::string::npos) {
    out += text;
    return;
  }
  out += style.quote;
  for (const char c : text)
    out.append(c == style.quote || c == style.escape ? 1 : 0, style.escape).append(1, c);
  out += style.quote;
}

}  // namespace

Copy parse_copy(const Statement& statement, Words& words) {
  const bool is_of_table = !words.peek("(");
  Statement query = copied_query(statement, words);
  if (words.peek("from")) throw Fault("25006", "cannot execute COPY FROM: nothing is ever written");
  words.expect("to");
  if (!words.accept("stdout"))
    throw Fault("0A000", "COPY can write only to STDOUT", "psql's \\copy writes a file on the client");
  return {std::move(query), style_of(take_options(words)), is_of_table};
}

std::string copy_opening(const Result& result, const CopyStyle& style) {
  using namespace std::string_literals;
  if (style.format == Format::Binary) return "PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0"s;
  if (!style.has_header) return {};
  std::string line;
  for (std::size_t i = 0; i < result.columns.size(); ++i)
    append_field(result.columns[i].name, style, false, line.append(i == 0 ? 0 : 1, style.delimiter));
  return line + '\n';
}

std::string copy_closing(const CopyStyle& style) { return style.format == Format::Binary ? "\377\377" : ""; }

std::string copy_row(const Result& result, std::size_t row, const CopyStyle& style) {
  if (style.format == Format::Binary) return write_row(result, row, {true});
  std::string line;
  for (std::size_t i = 0; i < result.columns.size(); ++i) {
    if (i > 0) line += style.delimiter;
    const Value value = result.at(row, i);
    if (std::holds_alternative<Null>(value)) {
      line += style.null;
    } else {
      append_field(write_value(value, result.oid(i), false), style, style.quotes_all, line);
    }
  }
  return line + '\n';
}

}  // namespace credence::server::pg
