// The functions that a query of the catalogs may call, written in DuckDB's SQL. There are no others, so no
// such query reaches a file, a setting or a table of DuckDB's own.

#pragma once

#include <optional>
#include <span>
#include <string>

#include "commands/introspect/schema.h"

namespace credence::commands::introspect {

// Whether it tells of the database or the session, as `lower` does not.
bool is_catalog_function(const std::string& name);
// DuckDB's name for an aggregate or window function. Nothing for any other.
std::optional<std::string> aggregate_named(const std::string& name);

// The value as PostgreSQL's text, be it an array or not.
std::string as_text(const std::string& value);

class Functions {
 public:
  Functions(Schema& schema, const Client& client) : schema_(&schema), client_(&client) {}

  // Nothing if there is no such function of so many arguments.
  std::optional<std::string> call(const std::string& name, std::span<const std::string> args);

  // `regclass` and its like are oids that are written as names.
  static bool is_oid_alias(std::string_view type);
  std::string oid_of(std::string_view type, const std::string& name_or_oid, bool must_exist);
  std::string name_of(std::string_view type, const std::string& oid);

 private:
  using Pairs = std::vector<std::pair<std::string, std::string>>;

  [[nodiscard]] std::vector<std::pair<Oid, std::string>> objects(std::string_view type) const;
  std::optional<std::string> of_session(const std::string& name, std::span<const std::string> args);
  std::optional<std::string> of_schema(const std::string& name, std::span<const std::string> args);

  Schema* schema_;
  const Client* client_;
};

}  // namespace credence::commands::introspect
