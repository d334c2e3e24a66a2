#include "commands/init/declared_rules.h"

#include <fmt/format.h>

#include "commands/init/spelling.h"
#include "credence/error.h"
#include "lang/system/system_file.h"

namespace credence::commands {
namespace {

// Empty if there is none.
std::string fault_in(const std::string& statement, const std::string& table, const std::string& columns) {
  // Without these it is one statement, whatever the database's author wrote.
  if (statement.find_first_of(";{}#?") != std::string::npos || printable(statement) != statement)
    return "it has a character with a meaning of its own here";
  try {
    const lang::SystemFile trial(
        fmt::format("peer p {{ table {}({}) = {{}}; {}; }}", spelled(table), columns, statement), "draft");
    return {};
  } catch (const Error& error) {
    return error.message();
  }
}

}  // namespace

std::string statement_for(const io::DeclaredRule& rule, const std::string& table,
                          const std::string& columns) {
  const std::string statement =
      !rule.whole.empty() ? spelled(table) + ": " + rule.whole
                          : fmt::format("{} {}({}){}{}", rule.is_check ? "check" : "unique", spelled(table),
                                        rule.body, rule.nulls_distinct ? "" : " nulls not distinct",
                                        rule.where.empty() ? "" : " where " + rule.where);
  const std::string fault = rule.objection.empty() ? fault_in(statement, table, columns) : rule.objection;
  return fault.empty()
             ? fmt::format("  {};\n", statement)
             : fmt::format("  -- {};  -- Not carried over: {}\n", printable(statement), printable(fault));
}

}  // namespace credence::commands
