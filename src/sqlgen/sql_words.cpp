#include "sqlgen/sql_words.h"

#include <fmt/core.h>

#include <array>
#include <stdexcept>

#include "credence/error.h"
#include "types/value_text.h"

namespace credence::sqlgen {

namespace {

std::string enclosed(std::string_view text, char quote) {
  if (text.find('\0') != std::string_view::npos)
    throw Error(ErrorKind::Invalid, "a name or constant holds a zero byte");
  std::string quoted(1, quote);
  for (const char c : text) quoted.append(c == quote ? 2 : 1, c);
  return quoted + quote;
}

// Spark takes a backslash for an escape, and replaces ${name} before it parses the statement.
std::string spark_text(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) {
    const bool is_plain = c != '\\' && c != '\'' && c != '$' && static_cast<unsigned char>(c) >= ' ';
    quoted += is_plain ? std::string{c} : fmt::format("\\u{:04x}", static_cast<unsigned char>(c));
  }
  return quoted + "'";
}

}  // namespace

std::string column_name(std::size_t index) { return fmt::format("c{}", index); }

std::string quote_text(std::string_view text) { return enclosed(text, '\''); }

std::string quote_name(std::string_view name, SqlDialect dialect) {
  if (dialect != SqlDialect::Spark) return enclosed(name, '"');
  if (name.find("${") != std::string_view::npos)
    throw Error(ErrorKind::Invalid, ErrorCode::NoRewriting,
                "there is no rewriting: Spark would take the ${ in a name for a variable");
  return enclosed(name, '`');
}

std::string type_name(const Type& type, SqlDialect dialect) {
  if (type.kind == TypeKind::Double && dialect == SqlDialect::Postgres) return "double precision";
  if (type.kind == TypeKind::Text && dialect == SqlDialect::Spark) return "string";
  if (type.kind == TypeKind::Timestamp && dialect == SqlDialect::Spark) return "timestamp_ntz";
  return type.kind == TypeKind::Integer ? "bigint" : to_string(type);
}

// A cast from text is exact for every type, and no value can be taken for anything but a value.
std::string literal(const algebra::Constant& constant, SqlDialect dialect) {
  const bool null = std::holds_alternative<Null>(constant.value);
  const std::string text =
      null ? "NULL" : (dialect == SqlDialect::Spark ? spark_text : quote_text)(to_string(constant.value));
  if (dialect != SqlDialect::Sqlite)
    return fmt::format("CAST({} AS {})", text, type_name(constant.type, dialect));
  if (const auto* truth = std::get_if<bool>(&constant.value)) return *truth ? "(1 = 1)" : "(1 = 0)";
  return types::is_numeric(constant.type) ? fmt::format("CAST({} AS numeric)", text) : text;
}

Spelling spelling(algebra::Op op) {
  using algebra::Op;
  switch (op) {
    case Op::And: return {"(", " AND ", ")"};
    case Op::Or: return {"(", " OR ", ")"};
    case Op::Not: return {"(NOT ", "", ")"};
    case Op::IsTrue: return {"(", "", " IS TRUE)"};
    case Op::IsNull: return {"(", "", " IS NULL)"};
    case Op::IsNotNull: return {"(", "", " IS NOT NULL)"};
    case Op::Equal: return {"(", " = ", ")"};
    case Op::NotEqual: return {"(", " <> ", ")"};
    case Op::Same: return {"(", " IS NOT DISTINCT FROM ", ")"};
    case Op::Less: return {"(", " < ", ")"};
    case Op::LessEqual: return {"(", " <= ", ")"};
    case Op::Greater: return {"(", " > ", ")"};
    case Op::GreaterEqual: return {"(", " >= ", ")"};
    case Op::Coalesce: return {"coalesce(", ", ", ")"};
    case Op::Add: return {"(", " + ", ")"};
    case Op::Subtract: return {"(", " - ", ")"};
    case Op::Multiply: return {"(", " * ", ")"};
    case Op::Negate: return {"(- ", "", ")"};
    case Op::CountRows: return {"count(*", "", ")"};
    case Op::Count: return {"count(", "", ")"};
    case Op::Min: return {"min(", "", ")"};
    case Op::Max: return {"max(", "", ")"};
    case Op::AnyTrue: return {"bool_or(", "", ")"};
    default: throw std::logic_error("this operator has a form of its own");
  }
}

std::string frame_text(const algebra::Frame& frame) {
  constexpr std::array kUnits{"RANGE", "ROWS", "GROUPS"};
  constexpr std::array kExcluded{"", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"};
  if (frame == algebra::Frame()) return "";
  const auto end = [](std::optional<std::int64_t> offset, std::string_view unbounded) -> std::string {
    if (!offset) return fmt::format("UNBOUNDED {}", unbounded);
    if (*offset == 0) return "CURRENT ROW";
    return fmt::format("{} {}", std::abs(*offset), *offset < 0 ? "PRECEDING" : "FOLLOWING");
  };
  return fmt::format(" {} BETWEEN {} AND {}{}", kUnits.at(static_cast<std::size_t>(frame.unit)),
                     end(frame.from, "PRECEDING"), end(frame.to, "FOLLOWING"),
                     kExcluded.at(static_cast<std::size_t>(frame.exclude)));
}

}  // namespace credence::sqlgen
