// Runs the algebra inside a PostgreSQL server, in one transaction that is never committed. So it sees one
// snapshot, and its temporary tables go with the connection, however that ends. No other connection could see
// those tables, so queries share this one and take turns statement by statement.

#include "engine/engine.h"

#include <fmt/format.h>

#include <algorithm>

#include "algebra/nulls.h"
#include "algebra/transform.h"
#include "base/concurrency.h"
#include "engine/postgres/tables.h"
#include "engine/unused_tables.h"
#include "sqlgen/postgres_helpers.h"
#include "sqlgen/sql_text.h"
#include "types/value_text.h"

namespace credence::engine {

namespace {

// Whether it groups a user's table by columns that are cheap to compare. Most such groups have one row, and
// PostgreSQL then sorts, on all workers, in a third of the time that it takes to hash.
bool is_better_sorted(const algebra::Relation& rows) {
  bool found = false;
  algebra::Rewriter{.on_relation = [&](const algebra::Relation& part) -> algebra::Relation {
    const auto* select = std::get_if<algebra::Select>(&part->form);
    if (select == nullptr || !select->group_by || select->from.empty()) return nullptr;
    const auto* table =
        std::get_if<std::shared_ptr<const algebra::StoredTable>>(&select->from.front().relation->form);
    if (table == nullptr || (*table)->user_columns.empty()) return nullptr;
    found = found || std::ranges::all_of(*select->group_by, [&](const algebra::Expr& key) {
              const auto* column = std::get_if<algebra::ColumnRef>(&key->payload);
              return column != nullptr && column->range == select->from.front().id &&
                     (*table)->types[column->index].kind != TypeKind::Text;
            });
    return nullptr;
  }}(rows);
  return found;
}

class PostgresSession {
 public:
  PostgresSession(const EngineOptions& options, const base::Budget& budget)
      : conninfo_(options.postgres.value_or("")),
        groups_by_sorting_(options.groups_by_sorting),
        budget_(&budget),
        connection_(conninfo_, budget),
        typist_(typist_backend_->connect(budget)) {
    connection_.run("BEGIN ISOLATION LEVEL REPEATABLE READ");
    connection_.ask(kPlainForms);
    // Estimates for the generated joins are poor, and only a hash join does well whatever the true sizes are.
    connection_.ask(
        R"(SELECT set_config(name, value, true) FROM (VALUES ('enable_nestloop', 'off'), ('enable_mergejoin', 'off'),
      ('jit', 'off'), ('join_collapse_limit', '16'),
      ('from_collapse_limit', '16'), ('enable_partitionwise_aggregate', 'on'), ('default_statistics_target', '10'),
      ('idle_in_transaction_session_timeout', '0')) AS wanted (name, value))");
    connection_.ask(
        "SELECT set_config(name, '128MB', true) FROM pg_settings WHERE name IN ('work_mem', 'temp_buffers') "
        "AND source = 'default'");
    const auto collations = connection_.ask(
        "SELECT collname FROM pg_collation WHERE lower(collname) IN ('c.utf8', 'c.utf-8') AND collencoding = "
        "pg_char_to_encoding(getdatabaseencoding())");
    style_ = {SqlDialect::Postgres,
              {},
              [this](const algebra::Relation& rows) { return types_of(rows); },
              collations.empty() ? "default" : collations[0][0],
              !connection_.ask("SELECT to_regprocedure('levenshtein(text, text)')")[0][0].empty()};
    connection_.run("SAVEPOINT done");
  }

  algebra::Relation link(const std::string& conninfo, const std::string& table,
                         std::span<const Column> columns, const base::Warn& warn) {
    if (!is_same_database(conninfo, conninfo_)) return nullptr;
    std::string obstacle;
    bool hides_rows = false;
    std::optional<algebra::StoredTable> found;
    guarded([&] {
      found = find_user_table(connection_, table, columns, obstacle);
      hides_rows = connection_.hides_rows(table);
      mark_done("");
    });
    if (found && hides_rows)
      warn(fmt::format(
          "table {} has row-level security, so the rows that it hides from this user take no part", table));
    if (!obstacle.empty())
      warn(
          fmt::format("table {} is copied, and read in a snapshot of its own, since the type of its column "
                      "{} is not the declared one",
                      table, obstacle));
    return found ? algebra::relation(std::make_shared<const algebra::StoredTable>(std::move(*found)))
                 : nullptr;
  }

  algebra::Relation load(RowSource& source) {
    algebra::StoredTable table = new_table(source.types());
    table.filled.assign(table.width, true);
    std::vector<std::string> columns;
    for (const Type& type : table.types)
      columns.push_back(sqlgen::column_name(columns.size()) + " " +
                        sqlgen::type_name(type, SqlDialect::Postgres) +
                        (type.kind == TypeKind::Text ? R"( COLLATE "C")" : ""));
    guarded([&] {
      connection_.run(
          fmt::format("CREATE TABLE {0} ({1}); COPY {0} FROM STDIN", table.name, fmt::join(columns, ", ")));
      const std::unique_ptr<RowSource::Cursor> cursor = source.open();
      while (const types::Batch* batch = cursor->next()) send(*batch, table);
      connection_.write_lines({});
      mark_done("ANALYZE " + table.name);
    });
    return keep_until_unused(std::move(table));
  }

  algebra::Relation store(const algebra::Relation& rows) {
    algebra::StoredTable table = new_table(types_of(rows));
    table.filled = algebra::NullAnalysis().filled(rows);
    const std::string sql = typed_sql(rows, table.types);
    guarded([&] {
      table.size = mark_done(sqlgen::helpers_for(sql) + planned_for(rows) +
                             fmt::format("CREATE TABLE {0} AS {1}; ANALYZE {0}", table.name, sql));
    });
    return keep_until_unused(std::move(table));
  }

  types::Batch fetch(const algebra::Relation& rows) {
    const std::vector<Type> types = types_of(rows);
    const std::string sql = typed_sql(rows, types);
    types::Batch batch(types);
    guarded([&] {
      connection_.run(sqlgen::helpers_for(sql) + planned_for(rows) + fmt::format("COPY ({}) TO STDOUT", sql));
      std::string text;
      for (std::string line; connection_.read_line(line); ++batch.size) {
        std::string_view rest = line;
        for (types::Cells& cells : batch.columns)
          take_copied_cell(rest, text) ? push_parsed(text, cells) : cells.push_null();
      }
    });
    return batch;
  }

 private:
  [[nodiscard]] std::string planned_for(const algebra::Relation& rows) const {
    return fmt::format("SET LOCAL enable_hashagg = {}; ",
                       !budget_->meter().count(base::Shortcut::SortedGrouping,
                                               groups_by_sorting_ && is_better_sorted(rows)));
  }

  static void push_parsed(const std::string& text, types::Cells& cells) {
    const std::optional<Value> value = types::parse_value(text, cells.type());
    if (!value && types::is_numeric(cells.type()) &&
        text.find_first_not_of("-.0123456789") == std::string::npos)
      throw types::overflow();
    if (!value)
      throw Error(ErrorKind::Invalid,
                  fmt::format("PostgreSQL has the value '{}', which Credence's type {} does not", text,
                              to_string(cells.type())));
    cells.push(*value);
  }

  void send(const types::Batch& batch, algebra::StoredTable& table) {
    constexpr std::size_t kMuch = 1U << 18U;
    std::string lines;
    for (std::size_t row = 0; row < batch.size; ++row) {
      for (std::size_t i = 0; i < table.width; ++i) {
        if (batch.columns[i].is_null(row)) {
          table.filled[i] = false;
          lines += "\\N";
        } else {
          append_copied_cell(to_string(batch.columns[i].value(row)), lines);
        }
        lines += i + 1 < table.width ? '\t' : '\n';
      }
      if (lines.size() >= kMuch || row + 1 == batch.size) connection_.write_lines(std::exchange(lines, {}));
    }
    table.size += batch.size;
  }

  // The embedded engine says what the types are, so that they are the same on both.
  std::vector<Type> types_of(const algebra::Relation& rows) {
    using Table = std::shared_ptr<const algebra::StoredTable>;
    if (const auto* table = std::get_if<Table>(&rows->form)) return (*table)->types;
    const algebra::Relation shape =
        algebra::Rewriter{.on_relation = [](const algebra::Relation& part) -> algebra::Relation {
          const auto* table = std::get_if<Table>(&part->form);
          if (table == nullptr) return nullptr;
          algebra::Select nulls;
          for (const Type& type : (*table)->types) nulls.outputs.push_back(algebra::constant(Null{}, type));
          return algebra::relation(std::move(nulls));
        }}(rows);
    std::vector<Type> types;
    for (const types::Cells& cells : typist_->fetch(algebra::at_most(shape, 0)).columns)
      types.push_back(cells.type());
    return types;
  }

  // A plain select over sorted rows keeps their order.
  std::string typed_sql(const algebra::Relation& rows, std::span<const Type> types) {
    algebra::Select typed;
    const algebra::Range row = typed.add(rows);
    for (const Type& type : types) typed.outputs.push_back(algebra::cast(row[typed.outputs.size()], type));
    return sqlgen::to_sql(algebra::relation(std::move(typed)), style_);
  }

  algebra::StoredTable new_table(std::vector<Type> types) {
    return {.name = fmt::format("pg_temp.credence_{}", ++tables_made_),
            .width = types.size(),
            .types = std::move(types)};
  }

  algebra::Relation keep_until_unused(algebra::StoredTable table) {
    return owning(std::move(table),
                  [unused = unused_](const algebra::StoredTable& gone) { unused->add(gone); });
  }

  // Runs the statements, and moves the point to which a later failure goes back.
  std::size_t mark_done(const std::string& sql) {
    return connection_.run(fmt::format("{}{}; RELEASE done; SAVEPOINT done", unused_->take(), sql));
  }

  template <class Work>
  void guarded(Work work) {
    if (failed_) {
      connection_.drain();
      connection_.run("ROLLBACK TO done");
    }
    try {
      failed_ = false;
      work();
    } catch (...) {
      failed_ = true;
      connection_.cancel();
      throw;
    }
  }

  std::string conninfo_;
  bool groups_by_sorting_;
  const base::Budget* budget_;
  PostgresConnection connection_;
  std::unique_ptr<Backend> typist_backend_ = open_duckdb_backend({.threads = 1});
  std::unique_ptr<Engine> typist_;
  sqlgen::SqlStyle style_;
  std::shared_ptr<UnusedTables> unused_ = std::make_shared<UnusedTables>();
  std::size_t tables_made_ = 0;
  bool failed_ = false;
};

struct PostgresBackend final : Backend {
  PostgresBackend(const EngineOptions& options, const base::Budget& budget) {
    const base::Turns::Turn turn(turns, budget);
    session = std::make_unique<PostgresSession>(options, turns.budget());
  }

  std::unique_ptr<Engine> connect(const base::Budget& budget) override;

  base::Turns turns;
  std::unique_ptr<PostgresSession> session;
};

class PostgresEngine final : public Engine {
 public:
  PostgresEngine(PostgresBackend& backend, const base::Budget& budget)
      : backend_(&backend), budget_(&budget) {}

  algebra::Relation link(const std::string& conninfo, const std::string& table,
                         std::span<const Column> columns, const base::Warn& warn) override {
    const base::Turns::Turn turn(backend_->turns, *budget_);
    return backend_->session->link(conninfo, table, columns, warn);
  }
  algebra::Relation load(RowSource& source) override {
    const base::Turns::Turn turn(backend_->turns, *budget_);
    return backend_->session->load(source);
  }
  algebra::Relation store(const algebra::Relation& rows) override {
    const base::Turns::Turn turn(backend_->turns, *budget_);
    return backend_->session->store(rows);
  }
  types::Batch fetch(const algebra::Relation& rows) override {
    const base::Turns::Turn turn(backend_->turns, *budget_);
    return backend_->session->fetch(rows);
  }
  // Every wait for the server watches the budget, and the session then cancels.
  void interrupt() override {}

 private:
  PostgresBackend* backend_;
  const base::Budget* budget_;
};

std::unique_ptr<Engine> PostgresBackend::connect(const base::Budget& budget) {
  return std::make_unique<PostgresEngine>(*this, budget);
}

}  // namespace

std::unique_ptr<Backend> open_postgres_backend(const EngineOptions& options, const base::Budget& budget) {
  // In another encoding, text would be ordered, counted and matched otherwise.
  const std::string encoding =
      PostgresConnection(options.postgres.value_or(""), budget).ask("SHOW server_encoding").at(0).at(0);
  if (encoding == "UTF8") return std::make_unique<PostgresBackend>(options, budget);
  std::unique_ptr<Backend> embedded = open_duckdb_backend(options);
  embedded->caveat = fmt::format(
      "the engine's database is in {} and not in UTF8, so its tables are copied and the work is done here",
      encoding);
  return embedded;
}

}  // namespace credence::engine
