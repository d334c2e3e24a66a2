#include "lang/sql/patterns.h"

#include <algorithm>

#include "lang/sql/functions.h"
#include "lang/sql/operators.h"
#include "lang/sql/statement.h"

namespace credence::lang::sql {
namespace {

// DuckDB's own function, which `rewrite` can use too, takes the first match where PostgreSQL takes the
// longest, and it passes over an empty match that follows another.
bool engines_agree(const std::string& pattern, const std::string& replacement, bool replaces_all) {
  const auto is_there = [&](const char* part) { return pattern.find(part) != std::string::npos; };
  return std::ranges::none_of(std::array{"|", ")?", ")*", ")+", "){"}, is_there) &&
         replacement.find('\\') == std::string::npos &&
         (!replaces_all || pattern.find_first_of("*?{") == std::string::npos);
}

}  // namespace

Typed regexp_replace(const std::vector<Typed>& args, const base::Span& span) {
  if (args.size() < 3 || args.size() > 4) fail_arguments("regexp_replace", args, span);
  if (args.size() == 4 && args[3].constant() == nullptr) refuse(span, "flags that are not a constant");
  const Value flags = args.size() == 4 ? *coerce(args[3], kText, span).constant() : Value(std::string());
  if (std::holds_alternative<Null>(flags)) return {null_of(kText), kText};
  const std::string letters = to_string(flags);
  if (letters.find_first_not_of("gi") != std::string::npos) refuse(span, "a flag other than g and i");
  const algebra::Expr pattern = portable_regex(args[1], true, span);
  const Typed replacement = coerce(args[2], kText, span);
  const bool is_plain = replacement.constant() != nullptr &&
                        engines_agree(to_string(*args[1].constant()), to_string(*replacement.constant()),
                                      letters.find('g') != std::string::npos);
  return {algebra::call(is_plain ? "regexp_replace" : "regexp_replace_longest",
                        {coerce(args[0], kText, span).expr, pattern, replacement.expr,
                         algebra::constant("s" + letters)}),
          kText};
}

Typed matched_substring(const Typed& text, const Typed& pattern, const base::Span& span) {
  return {algebra::call("regexp_substring",
                        {coerce(text, kText, span).expr, portable_regex(pattern, true, span)}),
          kText};
}

}  // namespace credence::lang::sql
