// The rows of derived tables, and of views as a neighbor sees them.

#include <fmt/format.h>

#include "algebra/places.h"
#include "algebra/preparation.h"
#include "algebra/transform.h"
#include "answer/reasoner.h"
#include "base/names.h"
#include "io/sources/cell_text.h"
#include "mesh/failing_rows.h"
#include "mesh/question.h"

namespace credence::mesh {
namespace {

// As from any source, a value of another type is taken only if nothing is lost.
std::shared_ptr<const types::Cells> converted(const std::shared_ptr<const types::Cells>& cells,
                                              const Column& column, const catalog::Table& table) {
  if (cells->type() == column.type) return cells;
  types::Cells made(column.type);
  for (std::size_t row = 0; row < cells->size(); ++row) {
    if (cells->is_null(row)) {
      made.push_null();
    } else if (const std::string text = to_string(cells->value(row)); !io::push_without_loss(text, made)) {
      table.span.fail(io::bad_cell_message(text, column),
                      "declare the column with the type that the query gives, or cast it there");
    }
  }
  return std::make_shared<types::Cells>(std::move(made));
}

algebra::Relation attach_as(engine::Engine& engine, types::SharedColumns rows,
                            std::span<const Column> columns, const catalog::Table& table) {
  for (std::size_t i = 0; i < columns.size(); ++i) rows[i] = converted(rows[i], columns[i], table);
  return engine.attach(std::move(rows));
}

// Whether some order of the tied rows gives other rows than another does. If that is too hard to tell, it
// may.
bool depends_on_ties(const algebra::Relation& rows, Run& run) {
  const algebra::Query query =
      algebra::prepared({.body = algebra::with_unordered_ties_closed(rows), .counts_rows = true}, true).query;
  repair::Space space(run.budget(), run.engine_plan().enabled);
  const ground::RepairedTables none;
  try {
    answer::Reasoner reasoner({&run.engine(), &space, &none}, query);
    const lineage::Traced traced = reasoner.tracer.trace(query.body);
    if (!reasoner.analytics.has_met_ties()) return false;
    const algebra::Relation open =
        ground::where_literal(reasoner.formulas.merge(traced).rows, algebra::Op::NotEqual, repair::kTrue);
    return std::ranges::any_of(reasoner.formulas.fetch({open, 1}).lineages, [&](repair::Literal each) {
      return !repair::is_constant(reasoner.decider.settled(each));
    });
  } catch (const Error& error) {
    run.budget().check();
    if (error.kind() != ErrorKind::Limit && error.code() != ErrorCode::NoExactAnswer &&
        !engine::is_fault_of_value(error))
      throw;
    return true;
  }
}

void check_cores_pass(const catalog::System& system, Transport transport, catalog::TableId table,
                      std::string_view what) {
  if (transport == Transport::Cores) return;
  throw Error(ErrorKind::Usage,
              fmt::format("{} {}, which needs --transport cores", system.qualified_name(table), what),
              "leave --transport out");
}

}  // namespace

algebra::Relation StoredRows::passed_on(catalog::TableId table, std::string_view needed_since) {
  check_cores_pass(run_->system(), run_->semantics().transport, table, needed_since);
  const catalog::PeerId owner = run_->system().tables[table].peer;
  if (run_->system().is_remote(table)) return schema_->offered(table).consistent ? rows(table) : nullptr;
  Repairs& repairs = upstream().repairs;
  repairs.plan_tables(owner, {table});
  return repairs.is_consistent(owner) ? repairs.core(table) : nullptr;
}

algebra::Relation StoredRows::read_neighbor(catalog::TableId derived, catalog::TableId table) {
  check_cores_pass(run_->system(), run_->semantics().transport, derived, "is derived from a neighbor");
  const catalog::PeerId owner = run_->system().tables[table].peer;
  if (schema_->closing_input(table)) {
    run_->system().tables[derived].span.fail(
        ErrorCode::Cycle,
        fmt::format("{} is derived from {}, which would close a cycle of needs",
                    run_->system().qualified_name(derived), run_->system().qualified_name(table)),
        "only a constraint can be cut out of a cycle");
  }
  const algebra::Relation core = passed_on(table, "is read by a derived table");
  if (!core) {
    throw Error(
        ErrorKind::Inconsistent,
        fmt::format("peer '{}' is inconsistent, and {} is derived from it", run_->system().peers[owner].name,
                    run_->system().qualified_name(derived)),
        "credence explain at that peer, without a query, shows the trusted rows that stand in the way");
  }
  upstream().repairs.warn_if_held_back(run_->system().tables[derived].peer, table);
  return algebra::distinct(core);
}

// Places take another reading of the sources, so they are fetched only where a tie needs them.
algebra::Relation StoredRows::with_ties_broken(catalog::TableId table, const algebra::Relation& query,
                                               const std::map<catalog::TableId, algebra::Relation>& inputs) {
  const catalog::Table& declared = run_->system().tables[table];
  algebra::Relation by_values =
      algebra::with_tables(query, [&](catalog::TableId read) { return inputs.at(read); });
  bool has_ordered_ties = false;
  bool has_other_ties = false;
  for (const auto& [is_ordered, ties] : algebra::tie_checks(by_values)) {
    bool& found = is_ordered ? has_ordered_ties : has_other_ties;
    found = found || !ties || run_->engine().count(algebra::at_most(ties, 1)) > 0;
  }
  if (has_ordered_ties && depends_on_ties(by_values, *run_)) {
    run_->warn(WarningCode::Tie, fmt::format("the rows of table {} depend on a tie in an ORDER BY of its "
                                             "query, which is broken by the order of the "
                                             "source or else by the rows' values; order by more columns, or "
                                             "use a key with prefer, which leaves a tie in dispute",
                                             declared.name));
  } else if (!has_other_ties) {
    return by_values;
  }
  return algebra::with_ties_broken_by_places(query, [&](const algebra::PeerTable& read) {
    if (!breaks_ties(table, read.table)) return inputs.at(read.table);
    algebra::Select placed;
    const algebra::Range row = placed.add(rows_with_places(read.table));
    // The query may have the two as columns too.
    placed.outputs =
        algebra::concat(row.columns(read.width), row.slice(schema_->columns(read.table).size(), 2));
    return algebra::relation(std::move(placed));
  });
}

// With the table's columns in their order, and with the types that the query gives.
algebra::Relation StoredRows::query_of(catalog::TableId table) {
  const catalog::Table& declared = run_->system().tables[table];
  const lang::Defined& defined = schema_->definition(table);
  std::vector<std::size_t> positions;
  for (const Column& column : schema_->columns(table)) {
    const std::optional<std::size_t> found = base::find_name(base::names_of(defined.columns), column.name);
    if (!found) {
      declared.span.fail(
          ErrorCode::UnknownColumn,
          fmt::format("the query of table '{}' has no column '{}'", declared.name, column.name),
          base::suggest(column.name, base::names_of(defined.columns)));
    }
    positions.push_back(*found);
  }
  return algebra::project(defined.rows, positions);
}

algebra::Relation StoredRows::input_of(catalog::TableId table, catalog::TableId read) {
  if (schema_->definition(table).reads_places && run_->system().has_places(read))
    return places_as_read(table, read).with_file_and_line(run_->engine());
  return run_->system().tables[read].peer == run_->system().tables[table].peer ? rows(read)
                                                                               : read_neighbor(table, read);
}

// The query itself if it gives the declared types. It may have further columns.
algebra::Relation StoredRows::as_declared(catalog::TableId table, const algebra::Relation& query) {
  const std::vector<Column>& given = schema_->definition(table).columns;
  const auto is_given = [&](const Column& column) {
    return given[base::find_name(base::names_of(given), column.name).value_or(0)].type == column.type;
  };
  if (std::ranges::all_of(schema_->columns(table), is_given)) return query;
  return attach_as(run_->engine(), run_->engine().columns_of(query, std::nullopt), schema_->columns(table),
                   run_->system().tables[table]);
}

void StoredRows::match(catalog::TableId table, Computed& made) {
  const catalog::TableId declared = run_->system().tables[table].reads().front();
  const types::SharedColumns all = run_->engine().columns_of(rows(declared), std::nullopt);
  const auto timer = run_->budget().time(base::Stage::Load);
  const bool takes_shortcut = run_->engine_plan().enabled.has(base::Shortcut::LinkedValues);
  run_->budget().meter().count(base::Shortcut::LinkedValues, takes_shortcut);
  try {
    made.linked = std::make_shared<const start::Linked>(
        start::link_rows(all, *schema_->definition(table).linkage, takes_shortcut, run_->start_context()));
  } catch (const start::FailedOnRow& failed) {
    const base::Span& id = run_->system().tables[table].match()->id;
    id.fail(failed.code(),
            fmt::format("{} has no id to be matched by: {}", row_in_words(*this, declared, *failed.row),
                        failed.message()),
            "give every row one, or leave such rows out in a derived table");
  }
  made.rows = run_->engine().attach(made.linked->columns);
}

void StoredRows::derive(catalog::TableId table, Computed& made) {
  const catalog::Table& declared = run_->system().tables[table];
  if (declared.match() != nullptr) {
    match(table, made);
    return;
  }
  const algebra::Relation written = query_of(table);
  std::map<catalog::TableId, algebra::Relation> inputs;
  for (const catalog::TableId read : algebra::peer_tables(written)) inputs[read] = input_of(table, read);
  const auto timer = run_->budget().time(base::Stage::Load);
  try {
    const algebra::Relation query = with_ties_broken(table, written, inputs);
    made.rows = as_declared(table, query);
    if (made.rows != query) return;
    if (schema_->is_large(table)) {
      made.scan = staged(table, query);
      made.rows = made.scan->rows();
      return;
    }
    made.rows = run_->engine_plan().options.resident
                    ? attach_as(run_->engine(), run_->engine().columns_of(query, std::nullopt),
                                schema_->columns(table), declared)
                    : run_->engine().store(query);
  } catch (const Error& error) {
    if (!engine::is_fault_of_value(error)) throw;
    declared.span.fail(error.code(),
                       fmt::format("the query of table '{}' fails: {}", declared.name, error.message()),
                       "keep such rows from the expression with CASE or WHERE");
  }
}

// A view is a question of its own, since it may read tied columns that this one does not.
void StoredRows::answer_view(catalog::TableId view, Computed& made) {
  check_cores_pass(run_->system(), run_->semantics().transport, view, "is a neighbor's view");
  const lang::Defined& defined = schema_->definition(view);
  algebra::Query query{
      .body = defined.rows, .counts_rows = defined.counts_rows, .names = base::names_of(defined.columns)};
  for (const Column& column : defined.columns) {
    const algebra::Expr value = query.answer[query.outputs.size()];
    query.outputs.push_back(column.type.kind == TypeKind::Decimal ? algebra::cast(value, column.type)
                                                                  : value);
  }
  const Answers answers = answers_to(*schema_, {.peer = run_->system().tables[view].peer, .query = &query},
                                     {.count_disputed = true});

  types::Batch batch(types::types_of(answers.rows.columns()));
  for (std::size_t column = 0; column < batch.columns.size(); ++column) {
    for (std::size_t row = 0; row < answers.rows.size(); ++row)
      batch.columns[column].push(answers.rows.at(row, column));
  }
  made.rows =
      attach_as(run_->engine(), types::share(std::move(batch)), defined.columns, run_->system().tables[view]);
  made.is_disputed = answers.disputed > 0U;
}

}  // namespace credence::mesh
