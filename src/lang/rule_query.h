#pragma once

#include <memory>

#include "lang/scope.h"
#include "model/query.h"

namespace credence::lang {

// Rules with one head, read as a union.
model::Query compile_rules(std::shared_ptr<const model::Document> document, const Scope& scope);

}  // namespace credence::lang
