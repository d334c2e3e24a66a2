#include "commands/introspect/schema.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/names.h"
#include "base/unicode.h"
#include "lang/sql/statement.h"
#include "sqlgen/sql_words.h"

namespace credence::commands::introspect {
namespace {

constexpr Oid kFirstRelation = 16'384;
constexpr Oid kFirstKey = 10'000'000;

std::vector<std::string> texts_of(const std::vector<lang::syntax::Name>& names) {
  std::vector<std::string> texts;
  for (const lang::syntax::Name& name : names) texts.push_back(name.text);
  return texts;
}

}  // namespace

Schema::Schema(mesh::Mesh& mesh, const lang::Scope& scope) : mesh_(&mesh), peer_(scope.peer) {
  const catalog::System& whole = mesh.system();
  const bool hides_tables = scope.shared_only && whole.restricts();
  for (const catalog::TableId id : scope.system->tables_and_views(peer_)) {
    if (id >= scope.first_report) continue;
    const catalog::Table& table = whole.tables[id];
    Relation& relation = relations_.emplace_back(
        Relation{kFirstRelation + static_cast<Oid>(id), id, table.name, table.is_view});
    if (table.is_view && table.definition && !hides_tables)
      relation.definition = table.definition->query.text();
  }
  for (const catalog::ConstraintId id : whole.peers[peer_].constraints) add_constraint(id);
}

const std::string& Schema::database() const { return mesh_->system().peers[peer_].name; }

Relation* Schema::relation_of(catalog::TableId table) {
  const auto found = std::ranges::find(relations_, table, &Relation::table);
  return found == relations_.end() ? nullptr : &*found;
}

void Schema::add_constraint(catalog::ConstraintId id) {
  using Kind = lang::syntax::Constraint::Kind;
  const catalog::Constraint& constraint = mesh_->system().constraints[id];
  const lang::syntax::Constraint& written = mesh_->run.shared().file->written(id);
  Relation* relation = relation_of(constraint.antecedent.front());
  if (relation == nullptr) return;
  DeclaredKey key{.oid = kFirstKey + (2 * static_cast<Oid>(id)),
                  .type = 'u',
                  .name = constraint.name,
                  .relation = relation,
                  .columns = texts_of(written.left.columns),
                  .nulls_distinct = written.clauses.nulls_distinct};
  if (written.kind == Kind::NotNull || written.kind == Kind::PrimaryKey)
    relation->not_null.insert(relation->not_null.end(), key.columns.begin(), key.columns.end());
  if (!written.clauses.expressions.empty() || written.clauses.period || written.clauses.where) return;
  if (written.kind == Kind::ForeignKey) {
    key.type = 'f';
    key.parent = relation_of(constraint.disjuncts.front().tables.front());
    key.parent_columns = texts_of(written.right.columns);
    key.cascades = written.cascades;
    if (key.parent == nullptr) return;
  } else if (written.kind == Kind::PrimaryKey) {
    // In SQL a table has only one.
    if (std::ranges::none_of(
            keys_, [&](const DeclaredKey& each) { return each.relation == relation && each.type == 'p'; }))
      key.type = 'p';
  } else if (written.kind != Kind::Unique) {
    return;
  }
  name_key(key);
  keys_.push_back(std::move(key));
}

// As PostgreSQL would. Clients tell keys apart by their names.
void Schema::name_key(DeclaredKey& key) const {
  std::string stem = key.name;
  if (stem.empty() && key.type == 'p') stem = key.relation->name + "_pkey";
  if (stem.empty())
    stem = fmt::format("{}_{}_{}", key.relation->name, fmt::join(key.columns, "_"),
                       key.type == 'f' ? "fkey" : "key");
  key.name = stem;
  for (int n = 1; base::find_name(base::names_of(keys_), key.name) ||
                  base::find_name(base::names_of(relations_), key.name);
       ++n)
    key.name = stem + std::to_string(n);
}

const DeclaredKey* Schema::referenced_by(const DeclaredKey& key) const {
  const auto found = std::ranges::find_if(keys_, [&](const DeclaredKey& each) {
    return each.has_index() && each.relation == key.parent &&
           std::ranges::is_permutation(each.columns, key.parent_columns, base::same_name);
  });
  return found == keys_.end() ? nullptr : &*found;
}

const std::vector<Column>& Schema::columns(const Relation& relation) {
  const auto [entry, is_new] = columns_.try_emplace(relation.oid);
  try {
    if (is_new) entry->second = mesh_->schema.columns(relation.table);
  } catch (const Error& error) {
    const bool is_its_own = error.kind() == ErrorKind::Invalid || error.kind() == ErrorKind::Unreachable;
    if (!is_its_own || error.code() == ErrorCode::SourceChanged) throw;
    mesh_->run.warn(WarningCode::Source,
                    fmt::format("table {} is listed without columns: {}", relation.name, error.message()));
  }
  return entry->second;
}

std::vector<std::size_t> Schema::positions(const Relation& relation, const std::vector<std::string>& names) {
  std::vector<std::size_t> found;
  for (const std::string& name : names) {
    if (const auto index = base::find_name(base::names_of(columns(relation)), name))
      found.push_back(*index + 1);
  }
  return found;
}

std::vector<std::string> Schema::spelled(const Relation& relation, const std::vector<std::string>& names) {
  std::vector<std::string> found;
  for (const std::size_t position : positions(relation, names))
    found.push_back(identifier(columns(relation)[position - 1].name));
  return found;
}

std::string key_definition(Schema& schema, const DeclaredKey& key) {
  const std::string columns =
      fmt::format("({})", fmt::join(schema.spelled(*key.relation, key.columns), ", "));
  if (key.type == 'p') return "PRIMARY KEY " + columns;
  if (key.type == 'u') return (key.nulls_distinct ? "UNIQUE " : "UNIQUE NULLS NOT DISTINCT ") + columns;
  return fmt::format("FOREIGN KEY {} REFERENCES {}({}){}", columns, identifier(key.parent->name),
                     fmt::join(schema.spelled(*key.parent, key.parent_columns), ", "),
                     key.cascades ? " ON DELETE CASCADE" : "");
}

std::string index_definition(Schema& schema, const DeclaredKey& key) {
  return fmt::format("CREATE UNIQUE INDEX {} ON public.{} USING btree ({}){}", identifier(key.name),
                     identifier(key.relation->name),
                     fmt::join(schema.spelled(*key.relation, key.columns), ", "),
                     key.nulls_distinct ? "" : " NULLS NOT DISTINCT");
}

// The parser's tokens are named after the keywords, and its scanner knows which of them are any.
const std::map<std::string, char>& keywords() {
  static const std::map<std::string, char> all = [] {
    std::string text;
    for (const ProtobufCEnumValue& token :
         std::span(pg_query__token__descriptor.values, pg_query__token__descriptor.n_values)) {
      const std::string_view name = token.name;
      text += base::fold_case(name.substr(0, name.size() - (name.ends_with("_P") ? 2 : 0))) + ' ';
    }
    std::map<std::string, char> found;
    const auto scanned = lang::sql::scan_tokens(text, [](const PgQueryError* /*error*/) {});
    for (const PgQuery__ScanToken* token : std::span(scanned->tokens, scanned->n_tokens)) {
      if (token->keyword_kind == PG_QUERY__KEYWORD_KIND__NO_KEYWORD) continue;
      found[text.substr(static_cast<std::size_t>(token->start),
                        static_cast<std::size_t>(token->end - token->start))] =
          std::string_view(" UCTR").at(token->keyword_kind);
    }
    return found;
  }();
  return all;
}

std::string identifier(const std::string& name) {
  const auto keyword = keywords().find(name);
  const bool is_plain =
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") == std::string::npos &&
      name.find_first_not_of("0123456789") == 0 && (keyword == keywords().end() || keyword->second == 'U');
  return is_plain ? name : sqlgen::quote_name(name);
}

}  // namespace credence::commands::introspect
