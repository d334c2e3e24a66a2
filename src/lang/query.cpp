#include "lang/query.h"

#include "lang/rule_query.h"
#include "lang/tokens.h"

namespace credence::lang {

model::Query compile_query(std::string_view text, const std::string& origin, const Scope& scope) {
  return compile_rules(make_document(origin, text), scope);
}

}  // namespace credence::lang
