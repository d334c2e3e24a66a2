// Values in PostgreSQL's text and binary forms.

#pragma once

#include "credence/system.h"

namespace credence::server::pg {

struct PgType {
  std::int64_t oid = 0;
  std::int64_t size = -1;
  std::string name;
};

PgType pg_type(const Type& type);
// Throws a Fault for a type that Credence lacks, or bytes that are not of it. Oid 0 leaves the type open.
Parameter read_parameter(std::int64_t oid, const std::optional<std::string>& bytes, bool binary);
// Of a value that is not null.
std::string write_value(const Value& value, bool binary);

}  // namespace credence::server::pg
