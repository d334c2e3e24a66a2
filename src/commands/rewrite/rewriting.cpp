#include "commands/rewrite/rewriting.h"

#include "algebra/transform.h"
#include "commands/rewrite/aggregates.h"
#include "commands/rewrite/keyed_tables.h"
#include "planner/key_joins.h"

namespace credence::commands::rewrite {

namespace {

using algebra::Relation;
using planner::Conjunctive;

bool is_known(const Conjunctive& query, std::size_t variable) {
  return query.shown.contains(variable) || query.fixed.contains(variable);
}

class Rewriter {
 public:
  Rewriter(mesh::Mesh& mesh, catalog::PeerId peer, SqlDialect dialect)
      : mesh_(&mesh), peer_(peer), script_(mesh, peer, dialect), tables_(mesh, script_) {}

  Rewriting run(const algebra::Query& query) {
    algebra::Range answer = query.answer;
    answer.relation =
        query.grouping ? ranges(query, *query.grouping) : algebra::distinct(certain_rows(query.body));
    algebra::Select select{.from = {answer},
                           .outputs = query.outputs,
                           .order_by = query.order,
                           .limit = query.limit,
                           .offset = query.offset};
    select.distinct = query.grouping && !query.grouping->shows_keys;
    const auto is_shown = [&](const algebra::SortKey& key) {
      return std::ranges::any_of(query.outputs,
                                 [&](const algebra::Expr& each) { return algebra::alike(each, key.expr); });
    };
    if (select.distinct && !std::ranges::all_of(query.order, is_shown))
      refuse("two groups can give the same row, and ORDER BY reads what tells them apart");
    // Ties go by the outputs, so that a limit cuts where Credence does.
    for (const algebra::Expr& output :
         query.order.empty() && !query.limit && query.offset == 0 ? algebra::Exprs() : query.outputs)
      select.order_by.push_back({output});
    if (select.outputs.empty()) select.outputs = {algebra::constant(std::string("yes"))};
    Rewriting rewriting{
        script_.statement(select, query.names.empty() ? std::vector<std::string>{"answer"} : query.names)};

    if (const Relation fails = tables_.inconsistency(peer_)) {
      rewriting.inconsistency_test = script_.statement(
          {.where = {algebra::exists(fails)}, .outputs = {algebra::constant(std::string("inconsistent"))}},
          {"status"});
    }
    rewriting.tables = script_.tables();
    return rewriting;
  }

 private:
  const Rewritten& table(catalog::TableId id) { return tables_.of(peer_, id); }

  bool is_settled(const Relation& rows) {
    return std::ranges::all_of(algebra::peer_tables(rows),
                               [&](catalog::TableId id) { return table(id).is_settled(); });
  }

  algebra::Rewriter on_cores() {
    return {.on_relation = [this](const Relation& node) {
      const auto* named = std::get_if<algebra::PeerTable>(&node->form);
      return named == nullptr ? nullptr : table(named->table).core;
    }};
  }

  Conjunctive conjunctive(const Relation& body) {
    std::optional<Conjunctive> found = planner::as_conjunctive(body);
    if (!found) refuse("over tables with rival rows, the query must be made of joins and conditions alone");
    Conjunctive query = std::move(*found);
    if (!is_settled(algebra::relation(algebra::Select{.where = query.conditions, .outputs = query.outputs})))
      refuse("a negation or subquery reads a table with rival rows");
    std::vector<algebra::Exprs*> lists{&query.across, &query.outputs};
    for (Conjunctive::Atom& atom : query.atoms) lists.push_back(&atom.filters);
    for (algebra::Exprs* list : lists) std::ranges::transform(*list, list->begin(), on_cores());
    return query;
  }

  Relation ranges(const algebra::Query& query, const algebra::Grouping& grouping) {
    if (is_settled(query.body)) return settled_ranges(on_cores()(query.body), grouping);
    const auto keyed = [&](const Conjunctive& joins, const Conjunctive::Atom& atom) {
      if (!table(atom.table).rivals.empty() || table(atom.table).keys.size() > 1)
        refuse("an aggregate reads table " + mesh_->system().tables[atom.table].name +
               ", which has rival rows under more than one key");
      return keyed_table(joins, atom);
    };
    return ranges_of(query, grouping, keyed, script_);
  }

  Relation certain_rows(const Relation& body) {
    if (is_settled(body)) return on_cores()(body);
    const Conjunctive query = conjunctive(body);
    // If the answer tells which rows it needs, they must be in the core.
    if (std::ranges::all_of(query.atoms, [&](const auto& atom) {
          return table(atom.table).is_settled() ||
                 std::ranges::all_of(atom.variables, [&](std::size_t each) { return is_known(query, each); });
        }))
      return on_cores()(body);

    std::vector<planner::KeyedTable> tables;
    for (const Conjunctive::Atom& atom : query.atoms) tables.push_back(keyed_table(query, atom));
    const auto steps = planner::order_key_joins(query, tables);
    if (!steps)
      refuse(
          "the tables' keys attack each other in a cycle, so that no first-order query gives the certain "
          "answers");
    if (!planner::computes_only_on_outputs(query))
      refuse(
          "an output, or a condition across tables other than =, uses a column that is not itself an output");
    return planner::write_key_joins(
        query, tables, *steps,
        {[&](const std::string& label, const Relation& rows) { return script_.step(label, rows); },
         script_.dialect() == SqlDialect::Postgres});
  }

  planner::KeyedTable keyed_table(const Conjunctive& query, const Conjunctive::Atom& atom) {
    const Rewritten& own = table(atom.table);
    const std::vector<Type> types = types::types_of(mesh_->schema.columns(atom.table));
    if (own.is_settled()) return as_keyed(own, types, query.columns_read(atom), script_);
    const std::string name = "table " + mesh_->system().tables[atom.table].name;
    if (own.keys.size() != 1)
      refuse(name + " has rival rows and not exactly one key, and the query does not show all its columns");
    if (std::ranges::count(query.atoms, atom.table, &Conjunctive::Atom::table) > 1)
      refuse(name + " has a key and is joined with itself");
    if (own.rivals.empty()) return as_keyed(own, types, query.columns_read(atom), script_);
    const auto is_simple = [&](const auto& entry) {
      return table(entry.first).keys.empty() && table(entry.first).rivals.size() == 1 &&
             entry.first != atom.table;
    };
    const bool keeps_key = std::ranges::all_of(*own.keys.begin(), [&](std::size_t column) {
      return is_known(query, atom.variables[column]) &&
             (own.not_null.contains(column) || query.filled.contains(atom.variables[column]));
    });
    if (query.atoms.size() > 1 || !keeps_key || !std::ranges::all_of(own.rivals, is_simple))
      refuse(name + " has rival rows under more than its key, and the query does not show all its columns");
    return keeping_key(own, types, script_);
  }

  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  Script script_;
  Tables tables_;
};

}  // namespace

Rewriting rewrite(mesh::Mesh& mesh, catalog::PeerId peer, const algebra::Query& query, SqlDialect dialect) {
  if (mesh.semantics() != Semantics())
    refuse("Credence rewrites only under the default --repair, --trust, --transport and --cycles");
  if (!mesh.run.needs().trace(peer, algebra::peer_tables(query.body), {}).remote.empty())
    refuse("a neighbor that it needs runs elsewhere");
  for (const catalog::TableId table : algebra::peer_tables(query.body)) {
    if (query.counts_rows && mesh.system().tables[table].keeps_duplicates)
      refuse("the query counts the rows of a table with keep duplicates");
  }
  return Rewriter(mesh, peer, dialect).run(query);
}

}  // namespace credence::commands::rewrite
