// The time of a query, and times that come with a zone. Credence's timestamps have none, so both become the
// time on the clocks of the client's zone.

#pragma once

#include <optional>

#include "credence/postgres.h"
#include "lang/sql/statement.h"

namespace credence::lang::sql {

// What `now()`, `current_date` and their like give. Nothing for any other node.
std::optional<Value> read_clock(const Node& node, const Client& client, const base::Span& span);
// A text without an offset is that time already.
Timestamp local_time(std::string_view text, const Client& client, const base::Span& span);
// Whether the client's clocks show UTC all the year.
bool keeps_utc(const Client& client, const base::Span& span);

}  // namespace credence::lang::sql
