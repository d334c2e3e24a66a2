// A peer as a PostgreSQL client sees it: a database whose tables, views and keys have oids and names.

#pragma once

#include <string>
#include <vector>

#include "credence/postgres.h"
#include "mesh/mesh.h"

namespace credence::commands::introspect {

struct Relation {
  Oid oid = 0;
  catalog::TableId table = 0;
  std::string name;
  bool is_view = false;
  std::optional<std::string> definition;  // Of a view, unless it could tell of what is not shared.
  std::vector<std::string> not_null;
};

// A key that SQL could declare too. One with a condition, an expression or a period is none.
struct DeclaredKey {
  Oid oid = 0;      // That of its index is the next.
  char type = 'p';  // Primary, unique or foreign.
  std::string name;
  const Relation* relation = nullptr;
  std::vector<std::string> columns;
  bool nulls_distinct = true;
  const Relation* parent = nullptr;
  std::vector<std::string> parent_columns;
  bool cascades = false;

  [[nodiscard]] Oid index_oid() const { return oid + 1; }
  [[nodiscard]] bool has_index() const { return type != 'f'; }
};

class Schema {
 public:
  // It has the tables and views that the scope has.
  Schema(mesh::Mesh& mesh, const lang::Scope& scope);
  Schema(const Schema&) = delete;
  Schema& operator=(const Schema&) = delete;

  [[nodiscard]] const std::string& database() const;
  [[nodiscard]] const std::vector<Relation>& relations() const { return relations_; }
  [[nodiscard]] const std::vector<DeclaredKey>& keys() const { return keys_; }
  // The key that a foreign key refers to. Null if those columns are none.
  [[nodiscard]] const DeclaredKey* referenced_by(const DeclaredKey& key) const;

  // The rest may read sources. One that cannot be read has no columns, and gives a warning.
  const std::vector<Column>& columns(const Relation& relation);
  // From 1. Those that the relation lacks are left out.
  std::vector<std::size_t> positions(const Relation& relation, const std::vector<std::string>& names);
  // In their declared spelling, and quoted where SQL needs it.
  std::vector<std::string> spelled(const Relation& relation, const std::vector<std::string>& names);

 private:
  Relation* relation_of(catalog::TableId table);
  void add_constraint(catalog::ConstraintId id);
  void name_key(DeclaredKey& key) const;

  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  std::vector<Relation> relations_;
  std::vector<DeclaredKey> keys_;
  std::map<Oid, std::vector<Column>> columns_;
};

// As `pg_get_constraintdef` and `pg_get_indexdef` write them.
std::string key_definition(Schema& schema, const DeclaredKey& key);
std::string index_definition(Schema& schema, const DeclaredKey& key);

// Each of PostgreSQL's keywords with its code in `pg_get_keywords`, which is U for one that needs no quotes.
const std::map<std::string, char>& keywords();
// As `quote_ident` does.
std::string identifier(const std::string& name);

}  // namespace credence::commands::introspect
