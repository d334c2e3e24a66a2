#include "mesh/splitting.h"

#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "algebra/transform.h"
#include "base/assert.h"
#include "io/decisions/format.h"
#include "io/scan/picked_rows.h"
#include "mesh/threats.h"
#include "types/arrange.h"

namespace credence::mesh {

namespace {

using algebra::call;
using algebra::Op;

io::ScanContext scan_context(Run& run) {
  constexpr std::size_t kUsualMemory = std::size_t{512} << 20U;
  const engine::EngineOptions& options = run.engine_plan().options;
  engine::Scanner* scanner = run.engine().scanner();
  base::expect(scanner != nullptr, "only an engine that scans leaves rows in place");
  return {scanner, &run.budget(),
          [&run](const std::string& message) { run.warn(WarningCode::Source, message); },
          options.threads_in_use(),
          base::threshold(options.memory_limit ? (*options.memory_limit / 8) + 1 : kUsualMemory, 16)};
}

// Whether the two rows are held if both are there.
bool are_rivals(const RecordedRow& a, const RecordedRow& b, const planner::Holding::Blocks& blocks) {
  const auto differs = [&](std::size_t column) { return differ_in(a, b, column); };
  const auto splits = [&](std::size_t column) {
    return differs(column) || std::holds_alternative<Null>(a.values[column]);
  };
  const std::optional<std::vector<std::size_t>> key = blocks.key->plain_columns();
  if (blocks.table != a.table || !key || std::ranges::any_of(*key, splits)) return false;
  return blocks.right ? std::ranges::any_of(*blocks.right, differs) : row_key(a.values) != row_key(b.values);
}

// What one question holds of one table, once its decisions are taken into account.
struct Wanted {
  planner::Narrowing narrowing;
  std::vector<RecordedRow> named;  // As in `SearchedTable`.
  bool holds_copies = false;
};

// A decision is about whole rows, and does not act unless they are found.
void mind_decisions(std::span<const std::vector<Value>> rivals, const planner::Holding& holding,
                    std::span<const Column> columns, Wanted& wanted) {
  const std::size_t most = base::threshold(1000, 2);
  planner::Narrowing& narrowing = wanted.narrowing;
  if (!rivals.empty() || !wanted.named.empty()) narrowing.columns.reset();
  if (rivals.size() > most || !wanted.named.empty()) narrowing.filter = narrowing.key_filter = nullptr;
  if (rivals.empty() || !narrowing.filter) return;
  algebra::Exprs is_decided;
  for (const std::size_t column : holding.blocks.front().key->reads()) {
    algebra::Exprs among{algebra::slot(column)};
    for (const std::vector<Value>& row : rivals)
      among.push_back(algebra::constant(row[column], columns[column].type));
    is_decided.push_back(call(Op::In, std::move(among)));
  }
  for (algebra::Expr* filter : {&narrowing.filter, &narrowing.key_filter}) {
    if (*filter) *filter = algebra::any_of({*filter, algebra::all_of(is_decided)});
  }
}

// The rows of the table that the decision keeps and drops, in that order, whether they are stored or not.
std::vector<RecordedRow> ruled_rows(Schema& schema, const Decision& decision, catalog::TableId table) {
  const std::vector<const Fact*> rivals = io::rivals_of(decision);
  std::vector<RecordedRow> rows;
  for (const Fact* fact : std::span(rivals).first(rivals.size() - decision.others.size())) {
    if (!is_row_of(schema.system(), *fact, table)) continue;
    if (std::optional<RecordedRow> row = as_recorded(schema, *fact, table)) rows.push_back(std::move(*row));
  }
  return rows;
}

Wanted wanted_of(StoredRows& stored, const planner::Holding& holding, const planner::Demand& demand,
                 catalog::TableId table) {
  Schema& schema = stored.schema();
  Wanted wanted{demand.narrowed.contains(table) ? demand.narrowed.at(table) : planner::Narrowing()};
  const bool counts_as_stored =
      demand.narrowed.contains(table) && schema.system().tables[table].keeps_duplicates;
  wanted.holds_copies =
      wanted.narrowing.counts_rows && !counts_as_stored && !planner::has_primary_key(schema, holding, table);
  // The warning about equal rows counts them all.
  if (wanted.holds_copies) wanted.narrowing.filter = wanted.narrowing.key_filter = nullptr;
  std::vector<std::vector<Value>> rivals;
  for (const Decision& decision : decisions_of(schema.run(), schema.system().tables[table].peer)) {
    std::vector<RecordedRow> rows = ruled_rows(schema, decision, table);
    const auto is_held_with_kept = [&](const RecordedRow& row) {
      return std::ranges::any_of(holding.blocks,
                                 [&](const auto& blocks) { return are_rivals(rows.front(), row, blocks); });
    };
    if (decision.kept && rows.size() == decision.dropped.size() + 1 &&
        std::ranges::all_of(std::span(rows).subspan(1), is_held_with_kept)) {
      rivals.push_back(rows.front().values);
    } else {
      std::ranges::move(rows, std::back_inserter(wanted.named));
    }
  }
  mind_decisions(rivals, holding, schema.columns(table), wanted);
  return wanted;
}

// Each node, with its parts, in one text.
void describe(const algebra::Expr& expr, std::string& text) {
  if (!expr) return;
  text += fmt::format("({}", static_cast<int>(expr->op));
  if (const auto* column = std::get_if<algebra::ColumnRef>(&expr->payload))
    text += fmt::format(" {}", column->index);
  if (const auto* constant = std::get_if<algebra::Constant>(&expr->payload))
    text += fmt::format(" {} {}", to_constant(constant->value), to_string(constant->type));
  if (const auto* type = std::get_if<Type>(&expr->payload)) text += " " + to_string(*type);
  for (const algebra::Expr& arg : expr->args) describe(arg, text);
  text += ')';
}

algebra::Relation passing(const algebra::Relation& rows, const algebra::Expr& filter) {
  algebra::Select select;
  select.outputs = select.add(rows).columns();
  select.where = {algebra::fill_slots(filter, select.outputs)};
  return algebra::relation(std::move(select));
}

// For a column that nothing reads. It is not null, since a null says less than a value.
std::shared_ptr<const types::Cells> filler(const Type& type, std::size_t rows) {
  types::Cells one(type);
  if (type.kind == TypeKind::Text) {
    one.push_text("");
  } else {
    type.kind == TypeKind::Decimal ? one.push_unscaled(0) : one.push_word(0);
  }
  return std::make_shared<types::Cells>(one.gather(std::vector<std::uint32_t>(rows)));
}

// Rivals come from files that are far apart. Side by side in memory, they spare each later stage a miss of
// the processor's cache.
void bring_rivals_together(types::SharedColumns& rows, const engine::Positions& positions,
                           const io::Contested& contested, unsigned threads) {
  auto buckets = std::make_shared<types::Cells>(Type{TypeKind::Integer});
  buckets->reserve(positions.size());
  for (std::size_t next = 0; const engine::Position position : positions) {
    while (next < contested.positions.size() && contested.positions[next] < position) ++next;
    const bool has_rival = next < contested.positions.size() && contested.positions[next] == position;
    buckets->push_word(has_rival ? contested.hashes[next] % std::ssize(positions) : 0);
  }
  rows.push_back(std::move(buckets));
  types::cluster(rows, rows.size() - 1, threads);
  rows.pop_back();
}

class TableSplitter {
 public:
  TableSplitter(Run& run, const io::ScanContext& context, const io::Scan& scan, bool wants_places = false)
      : run_(&run), context_(&context), scan_(&scan), count_(width() + (wants_places ? 1 : 0)) {}

  // All the rows that pass the filter on the key. Nothing if they are many.
  [[nodiscard]] std::optional<Held> look_up(const planner::Narrowing& narrowing) const {
    const std::size_t most = base::threshold(50'000, 3);
    const algebra::Relation rows =
        with_fillers(passing(count_ > width() ? scan_->numbered() : scan_->rows(), narrowing.key_filter),
                     columns_for(narrowing), count_);
    types::Batch found = run_->engine().fetch(algebra::sorted(algebra::at_most(rows, most + 1), count_));
    if (found.size > most) return std::nullopt;
    return held_of(run_->engine().attach(types::share(std::move(found))));
  }

  // The flagged rows, and the blocks that have one or a row that passes the filter.
  [[nodiscard]] engine::Positions blocks_passing(const SearchedTable& table,
                                                 const algebra::Expr& filter) const {
    const auto& [positions, hashes] = table.contested;
    algebra::Select passed;
    const algebra::Range row = passed.add(rows_at(positions, algebra::slots_in(filter), hashes));
    passed.where = {algebra::fill_slots(filter, row.columns())};
    passed.outputs = {row[width()]};
    const types::Batch found = run_->engine().fetch_integers(algebra::relation(std::move(passed)));
    absl::flat_hash_set<std::int64_t> blocks(found.columns[0].words().begin(),
                                             found.columns[0].words().end());
    for (const engine::Position position : table.flagged) {
      const auto place = std::ranges::lower_bound(positions, position);
      if (place != positions.end() && *place == position)
        blocks.insert(hashes[static_cast<std::size_t>(place - positions.begin())]);
    }
    engine::Positions kept;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      if (blocks.contains(hashes[i])) kept.push_back(positions[i]);
    }
    return united(kept, table.flagged);
  }

  // With a filler for each of the other columns. `count` is the table's width, or one more for the places.
  [[nodiscard]] algebra::Relation fetch(const engine::Positions& positions,
                                        const std::set<std::size_t>& columns, std::size_t count,
                                        const io::Contested& contested = {}) const {
    if (!fits_in_memory(positions, count))
      return run_->engine().store(
          with_fillers(io::rows_at(*scan_, positions, *context_->scanner), columns, count));
    types::SharedColumns picked =
        io::picked_rows(*scan_, positions, std::vector(columns.begin(), columns.end()), *context_);
    if (!positions.empty() && !contested.positions.empty())
      bring_rivals_together(picked, positions, contested, context_->threads);
    types::SharedColumns all;
    std::map<std::string, std::shared_ptr<const types::Cells>> fillers;
    for (auto next = picked.begin(); all.size() < count;) {
      auto& shared = fillers[to_string(type_of(all.size()))];
      if (!columns.contains(all.size()) && !shared) shared = filler(type_of(all.size()), positions.size());
      all.push_back(columns.contains(all.size()) ? *next++ : shared);
    }
    return run_->engine().attach(std::move(all));
  }

  static std::set<std::size_t> first_columns(std::size_t count) {
    std::set<std::size_t> columns;
    while (columns.size() < count) columns.insert(columns.size());
    return columns;
  }

  Held split(SearchedTable table, const planner::Narrowing& narrowing) const {
    base::Meter& meter = run_->budget().meter();
    const algebra::Relation in_place =
        table.held.size() < scan_->size()
            ? scan_->unnumbered(context_->scanner->among(scan_->numbered(), table.held, false))
            : nullptr;
    const bool filters =
        meter.count(base::Shortcut::FilteredBlocks, narrowing.filter && fits_in_memory(table.held, width()));
    const std::set<std::size_t> columns = columns_for(narrowing);
    engine::Positions positions = filters ? blocks_passing(table, narrowing.filter) : std::move(table.held);
    Held held = held_of(fetch(positions, columns, count_, table.contested));
    held.in_place = in_place;
    if (columns.size() == count_)
      std::tie(held.scan, held.positions) = std::tuple(table.scan, std::move(positions));
    return held;
  }

 private:
  [[nodiscard]] std::size_t width() const { return scan_->columns().size(); }
  [[nodiscard]] Held held_of(const algebra::Relation& fetched) const {
    if (count_ == width()) return {fetched};
    if (!run_->engine_plan().options.resident)
      return {.rows = run_->engine().store(algebra::first_columns(fetched, width())), .numbered = fetched};
    types::SharedColumns columns = run_->engine().columns_of(fetched, std::nullopt);
    columns.pop_back();
    return {.rows = run_->engine().attach(std::move(columns)), .numbered = fetched};
  }
  [[nodiscard]] Type type_of(std::size_t column) const {
    return column < width() ? scan_->columns()[column].type : Type{TypeKind::Integer};
  }

  [[nodiscard]] std::set<std::size_t> columns_for(const planner::Narrowing& narrowing) const {
    const std::set<std::size_t> all = first_columns(width());
    const bool has_no_null = std::ranges::all_of(all, [&](std::size_t i) { return scan_->is_filled(i); });
    std::set<std::size_t> columns = has_no_null ? narrowing.columns.value_or(all) : all;
    run_->budget().meter().count(base::Shortcut::NarrowRivals, columns.size() < width());
    if (count_ > width()) columns.insert(width());
    return columns;
  }

  [[nodiscard]] algebra::Relation with_fillers(const algebra::Relation& rows,
                                               const std::set<std::size_t>& columns,
                                               std::size_t count) const {
    algebra::Select select;
    const algebra::Range row = select.add(rows);
    for (std::size_t i = 0; i < count; ++i)
      select.outputs.push_back(
          columns.contains(i) ? row[i] : algebra::constant(filler(type_of(i), 1)->value(0), type_of(i)));
    return algebra::relation(std::move(select));
  }

  [[nodiscard]] bool fits_in_memory(const engine::Positions& positions, std::size_t columns) const {
    constexpr std::size_t kBytesOfValue = 32;
    return run_->engine_plan().options.resident ||
           positions.size() * columns * kBytesOfValue <= context_->memory;
  }

  // Those columns where they belong, and then the hashes.
  [[nodiscard]] algebra::Relation rows_at(const engine::Positions& positions,
                                          const std::set<std::size_t>& columns,
                                          std::span<const std::int64_t> hashes) const {
    types::SharedColumns picked =
        io::picked_rows(*scan_, positions, std::vector(columns.begin(), columns.end()), *context_);
    auto last = std::make_shared<types::Cells>(Type{TypeKind::Integer});
    last->push_words(hashes);
    picked.push_back(std::move(last));
    algebra::Select wide{.outputs = algebra::Exprs(width(), algebra::integer(0))};
    const algebra::Range row = wide.add(run_->engine().attach(std::move(picked)));
    for (std::size_t next = 0; const std::size_t column : columns) wide.outputs[column] = row[next++];
    wide.outputs.push_back(row[columns.size()]);
    return algebra::relation(std::move(wide));
  }

  Run* run_;
  const io::ScanContext* context_;
  const io::Scan* scan_;
  std::size_t count_;  // The columns to fetch: those of the table, and perhaps the place.
};

bool prefers_by_place(Schema& schema, catalog::TableId table) {
  return std::ranges::any_of(schema.system().tables[table].keys, [&](catalog::ConstraintId id) {
    return schema.system().constraints[id].decides && schema.rule(id).reads_places();
  });
}

}  // namespace

std::string signature_of(StoredRows& stored, const planner::Holding& holding, const planner::Demand& demand) {
  std::string text = fmt::format("constraints {};", fmt::join(holding.constraints, " "));
  for (const catalog::TableId table : holding.tables) {
    const auto [narrowing, named, holds_copies] = wanted_of(stored, holding, demand, table);
    text += fmt::format("table {} copies {} columns {};", table, holds_copies,
                        narrowing.columns ? fmt::format("{}", fmt::join(*narrowing.columns, " ")) : "all");
    describe(narrowing.filter, text);
    for (const RecordedRow& row : named)
      text += fmt::format("{} {}", fmt::join(row.columns, " "), row_key(row.values));
  }
  return text;
}

std::map<catalog::TableId, Held> split_rows(StoredRows& stored, const planner::Holding& holding,
                                            const planner::Demand& demand) {
  Run& run = stored.schema().run();
  const auto timer = run.budget().time(base::Stage::Load);
  const io::ScanContext context = scan_context(run);
  std::map<catalog::TableId, SearchedTable> tables;
  std::map<catalog::TableId, planner::Narrowing> narrowings;
  for (const catalog::TableId id : holding.tables) {
    Wanted wanted = wanted_of(stored, holding, demand, id);
    tables[id] = {stored.scan(id), std::move(wanted.named), wanted.holds_copies};
    const planner::Narrowing& narrowing = narrowings[id] = std::move(wanted.narrowing);
    const TableSplitter splitter(run, context, *tables[id].scan, prefers_by_place(stored.schema(), id));
    const std::optional<Held> found = narrowing.key_filter ? splitter.look_up(narrowing) : std::nullopt;
    run.budget().meter().count(base::Shortcut::FilteredBlocks, found.has_value());
    if (!found) continue;
    run.budget().meter().count(base::Shortcut::RowsInPlace, true);
    return {{id, *found}};
  }
  if (!run.budget().meter().count(base::Shortcut::RowsInPlace,
                                  find_held_rows(stored.schema(), holding, context, tables)))
    return {};
  std::map<catalog::TableId, Held> split;
  for (auto& [id, table] : tables) {
    const TableSplitter splitter(run, context, *table.scan, prefers_by_place(stored.schema(), id));
    split[id] = splitter.split(std::move(table), narrowings.at(id));
  }
  return split;
}

algebra::Relation placed_rows(Run& run, const Held& held) {
  if (held.numbered) return held.numbered;
  const auto timer = run.budget().time(base::Stage::Load);
  const io::ScanContext context = scan_context(run);
  const std::size_t count = held.scan->columns().size() + 1;
  return TableSplitter(run, context, *held.scan)
      .fetch(held.positions, TableSplitter::first_columns(count), count);
}

}  // namespace credence::mesh
