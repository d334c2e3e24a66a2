// Values in PostgreSQL's text and binary forms.

#pragma once

#include "server/pg/result.h"

namespace credence::server::pg {

// Throws a Fault for a type that Credence lacks, or bytes that are not of it. Oid 0 leaves the type open.
Parameter read_parameter(Oid oid, const std::optional<std::string>& bytes, bool binary);
// Of a value that is not null.
std::string write_value(const Value& value, Oid oid, bool binary);
// As in DataRow. `binary` is as in `Bind`.
std::string write_row(const Result& result, std::size_t row, const std::vector<bool>& binary);

}  // namespace credence::server::pg
