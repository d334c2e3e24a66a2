#include "commands/introspect/introspect.h"

#include <fmt/format.h>

#include "base/names.h"
#include "commands/introspect/writer.h"
#include "engine/duckdb/connection.h"
#include "engine/duckdb/vectors.h"
#include "lang/tokens.h"

namespace credence::commands::introspect {
namespace {

// What a statement names.
struct Mentions {
  bool catalog_table = false;
  bool own_table = false;
  bool session = false;  // A function or type that only the catalogs have.

  void add(const ProtobufCMessage& message, const lang::Scope& scope) {
    if (message.descriptor == &pg_query__node__descriptor)
      note(reinterpret_cast<const Node&>(message), scope);
    for (const ProtobufCMessage* child : lang::sql::children_of(message)) add(*child, scope);
  }

  void note(const Node& node, const lang::Scope& scope) {
    if (node.node_case == PG_QUERY__NODE__NODE_RANGE_VAR) {
      const std::string_view schema = node.range_var->schemaname;
      const bool is_qualified = schema == "pg_catalog" || schema == "information_schema";
      const bool is_own =
          !is_qualified && base::find_name(scope.system->table_names(scope.peer), node.range_var->relname);
      own_table = own_table || is_own;
      catalog_table =
          catalog_table || is_qualified ||
          (!is_own && schema.empty() && std::string_view(node.range_var->relname).starts_with("pg_") &&
           find_catalog("", node.range_var->relname) != nullptr);
    } else if (node.node_case == PG_QUERY__NODE__NODE_FUNC_CALL) {
      session = session || is_catalog_function(lang::sql::built_in_name(
                               {node.func_call->funcname, node.func_call->n_funcname}));
    } else if (node.node_case == PG_QUERY__NODE__NODE_TYPE_CAST) {
      const PgQuery__TypeName& type = *node.type_cast->type_name;
      const std::string name = lang::sql::built_in_name({type.names, type.n_names});
      session = session || name == "oid" || name == "name" || Functions::is_oid_alias(name);
    } else if (node.node_case == PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION) {
      session = session || node.sqlvalue_function->op >= PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_ROLE;
    }
  }
};

// It holds no table, so all systems can share it.
std::shared_ptr<const engine::DuckDb> evaluator() {
  static const std::shared_ptr<const engine::DuckDb> database = [] {
    auto opened = engine::open_duckdb({{"threads", "1"}, {"memory_limit", "512MB"}});
    const base::Budget unlimited;
    engine::DuckDbConnection(opened, unlimited).run("SET GLOBAL enable_external_access = false");
    return opened;
  }();
  return database;
}

Oid oid_for(duckdb_logical_type type) {
  const auto named = [](std::string_view name) { return find_postgres_type(name)->oid; };
  switch (duckdb_get_type_id(type)) {
    case DUCKDB_TYPE_LIST: {
      const engine::LogicalType item(duckdb_list_type_child_type(type));
      const PostgresType& items = *find_postgres_type(oid_for(item.get()));
      return duckdb_get_type_id(item.get()) == DUCKDB_TYPE_LIST ? named("text") : items.array_oid;
    }
    case DUCKDB_TYPE_BOOLEAN: return named("bool");
    case DUCKDB_TYPE_TINYINT:
    case DUCKDB_TYPE_SMALLINT: return named("int2");
    case DUCKDB_TYPE_INTEGER: return named("int4");
    case DUCKDB_TYPE_UINTEGER: return named("oid");
    case DUCKDB_TYPE_BIGINT:
    case DUCKDB_TYPE_HUGEINT: return named("int8");
    case DUCKDB_TYPE_FLOAT:
    case DUCKDB_TYPE_DOUBLE:
    case DUCKDB_TYPE_DECIMAL: return named("float8");
    case DUCKDB_TYPE_DATE: return named("date");
    case DUCKDB_TYPE_TIMESTAMP: return named("timestamp");
    default: return named("text");
  }
}

class CatalogQuery {
 public:
  CatalogQuery(mesh::Mesh& mesh, const lang::Scope& scope, std::string_view text, const std::string& origin)
      : scope_(&scope),
        statement_(lang::make_document(origin, text)),
        schema_(mesh, scope),
        writer_(statement_, scope, schema_, false),
        sql_(writer_.sql()),
        connection_(evaluator(), mesh.budget()) {
    const engine::PreparedStatement prepared = guarded([&] { return connection_.prepare(sql_); });
    for (idx_t i = 0; i < duckdb_prepared_statement_column_count(prepared.get()); ++i) {
      const std::unique_ptr<const char, void (*)(const char*)> name(
          duckdb_prepared_statement_column_name(prepared.get(), i), [](const char* owned) {
            duckdb_free(const_cast<char*>(owned));
          });  // NOLINT(cppcoreguidelines-pro-type-const-cast)
      Oid oid = oid_for(
          engine::LogicalType(duckdb_prepared_statement_column_logical_type(prepared.get(), i)).get());
      if (oid == postgres_type(TypeKind::Text).oid && writer_.vectors().contains(name.get()))
        oid = find_postgres_type("int2vector")->oid;
      const PostgresType& type = *find_postgres_type(oid);
      shape_.column_oids.push_back(oid);
      shape_.columns.push_back(
          {name.get(), {type.oid == oid ? type.kind.value_or(TypeKind::Text) : TypeKind::Text}});
    }
  }

  Answers answer() {
    std::vector<std::string> outputs;
    for (std::size_t i = 0; i < shape_.columns.size(); ++i) {
      const std::string column = fmt::format("c{}", i);
      const TypeKind kind = shape_.columns[i].type.kind;
      outputs.push_back(kind == TypeKind::Text
                            ? as_text(column)
                            : fmt::format("{}::{}", column, duckdb_type(postgres_type(kind).name)));
    }
    std::vector<std::string> names;
    while (names.size() < outputs.size()) names.push_back(fmt::format("c{}", names.size()));
    types::Batch rows = guarded([&] {
      return connection_.fetch_watched(
          fmt::format("SELECT {} FROM ({}) AS q({})", comma_list(outputs), sql_, comma_list(names)),
          outputs.size());
    });
    for (const auto& [name, value, is_local] : writer_.settings()) scope_->client->set(name, value, is_local);
    return {.rows = types::make_rows(std::move(rows), base::names_of(shape_.columns)),
            .disputed = 0,
            .column_oids = shape_.column_oids};
  }

  [[nodiscard]] const Description& shape() const { return shape_; }

  Description describe() {
    Description description = shape_;
    std::map<std::size_t, Oid> oids = writer_.parameter_types();
    oids.merge(inferred_types());
    for (const auto& [index, use] : scope_->parameters->uses) {
      const Oid oid = oids.contains(index) ? oids.at(index) : postgres_type(use.kind).oid;
      const PostgresType& type = *find_postgres_type(oid);
      description.parameters.resize(index, TypeKind::Text);
      description.parameters.push_back(type.kind.value_or(TypeKind::Text));
      description.parameter_oids.resize(index, postgres_type(TypeKind::Text).oid);
      description.parameter_oids.push_back(use.is_array ? type.array_oid : oid);
    }
    return description;
  }

 private:
  std::map<std::size_t, Oid> inferred_types() {
    std::map<std::size_t, Oid> oids;
    if (scope_->parameters->uses.empty()) return oids;
    try {
      const engine::PreparedStatement prepared =
          connection_.prepare(Writer(statement_, *scope_, schema_, true).sql());
      for (const auto& entry : scope_->parameters->uses) {
        idx_t place = 0;
        if (duckdb_bind_parameter_index(prepared.get(), &place, std::to_string(entry.first + 1).c_str()) !=
            DuckDBSuccess)
          continue;
        const engine::LogicalType type(duckdb_param_logical_type(prepared.get(), place));
        if (type.get() != nullptr) oids[entry.first] = oid_for(type.get());
      }
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::Invalid) throw;  // Otherwise DuckDB cannot tell, and they stay text.
    }
    return oids;
  }

  // DuckDB's errors have no place in the caller's text.
  template <class Work>
  std::invoke_result_t<Work> guarded(Work work) {
    try {
      return work();
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::Invalid) throw;
      statement_.at(0).fail(error.code(), error.message(), "docs/clients.md says what the catalogs have");
    }
  }

  const lang::Scope* scope_;
  lang::sql::Statement statement_;
  Schema schema_;
  Writer writer_;
  std::string sql_;
  engine::DuckDbConnection connection_;
  Description shape_;
};

}  // namespace

bool is_catalog_query(std::string_view text, const lang::Scope& scope) {
  try {
    const lang::sql::Statement statement(lang::make_document("", text));
    Mentions mentions;
    mentions.add(statement.select().base, scope);
    return mentions.catalog_table || (mentions.session && !mentions.own_table);
  } catch (const Error&) {
    return false;
  }
}

Answers answer(mesh::Mesh& mesh, const lang::Scope& scope, std::string_view text, const std::string& origin) {
  return CatalogQuery(mesh, scope, text, origin).answer();
}

Description describe(mesh::Mesh& mesh, const lang::Scope& scope, std::string_view text,
                     const std::string& origin) {
  Description untyped = CatalogQuery(mesh, scope, text, origin).describe();
  if (untyped.parameter_oids.empty()) return untyped;
  // The columns must be those that it has once the parameters come with these types.
  scope.parameters->given.clear();
  for (const Oid oid : untyped.parameter_oids) {
    const PostgresType& type = *find_postgres_type(oid);
    scope.parameters->given.push_back({std::nullopt, type.kind, oid == type.array_oid});
  }
  Description typed = CatalogQuery(mesh, scope, text, origin).shape();
  typed.parameters = untyped.parameters;
  typed.parameter_oids = untyped.parameter_oids;
  return typed;
}

}  // namespace credence::commands::introspect
