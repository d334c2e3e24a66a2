#include "io/scan/picked_rows.h"

#include <algorithm>
#include <iterator>
#include <mutex>
#include <utility>

#include "base/parallel.h"
#include "types/packing.h"

namespace credence::io {

namespace {

// The values of one column that are at hand.
struct KnownValues {
  engine::Positions positions;
  types::Cells cells;
  bool is_stale = false;  // The shelf has values of files that are gone.
};

Shelf::Label label_of_column(const Scan& scan, std::size_t column) {
  return label_for(scan, std::nullopt, "values of column " + std::to_string(column));
}

KnownValues recall(const Scan& scan, std::size_t column) {
  const Type type = column < scan.columns().size() ? scan.columns()[column].type : Type{TypeKind::Integer};
  KnownValues known{{}, types::Cells(type)};
  std::optional<EntryReader> entry =
      scan.shelf().lasts() ? scan.shelf().get(label_of_column(scan, column)) : std::nullopt;
  if (!entry) return known;
  const EarlierFiles earlier(scan, *entry);
  engine::Positions positions = entry->words();
  std::string_view packed = entry->text();
  std::optional<types::Batch> values = types::unpack(packed, {&type, 1});
  if (!values) return known;
  if (earlier.are_the_same()) return {std::move(positions), std::move(values->columns[0])};
  std::vector<std::uint32_t> kept;
  for (std::uint32_t row = 0; row < positions.size(); ++row) {
    const std::optional<engine::Position> position = earlier.moved(positions[row]);
    if (!position) continue;
    known.positions.push_back(*position);
    kept.push_back(row);
  }
  known.is_stale = kept.size() < positions.size();
  known.cells = known.is_stale ? values->columns[0].gather(kept) : std::move(values->columns[0]);
  return known;
}

void remember(const Scan& scan, std::size_t column, const KnownValues& known, const base::Warn& warn) {
  EntryWriter entry;
  write_files(scan, entry);
  entry.words(known.positions);
  std::string packed;
  types::pack({std::shared_ptr<const types::Cells>(std::shared_ptr<void>(), &known.cells)}, packed);
  entry.text(packed);
  scan.shelf().put(label_of_column(scan, column), entry, warn);
}

// The rows of `all` that have the `wanted` positions.
std::vector<std::uint32_t> rows_with(const engine::Positions& all, const engine::Positions& wanted) {
  std::vector<std::uint32_t> rows;
  rows.reserve(wanted.size());
  for (std::uint32_t row = 0; rows.size() < wanted.size(); ++row) {
    if (all.at(row) == wanted[rows.size()]) rows.push_back(row);
  }
  return rows;
}

types::Batch fetch_in_order(const Scan& scan, const engine::Positions& positions,
                            std::vector<std::size_t> columns, const ScanContext& context) {
  columns.push_back(scan.columns().size() + 1);
  types::Batch all;
  std::vector<std::uint32_t> order(positions.size());
  auto next = positions.begin();
  std::mutex mutex;
  context.scanner->for_each_batch(
      algebra::project(rows_at(scan, positions, *context.scanner), columns), [&](const types::Batch& batch) {
        const std::scoped_lock lock(mutex);
        for (std::size_t i = 0; i + 1 < columns.size(); ++i) {
          if (all.columns.size() == i)
            all.columns.emplace_back(batch.columns[i].type()).reserve(positions.size());
          all.columns[i].append(batch.columns[i]);
        }
        // Rows come in long ascending runs.
        for (const engine::Position position : batch.columns.back().words()) {
          if (next == positions.end() || *next != position)
            next = std::ranges::lower_bound(positions, position);
          order.at(static_cast<std::size_t>(next++ - positions.begin())) =
              static_cast<std::uint32_t>(all.size++);
        }
      });
  base::expect(all.size == positions.size(), "a scan has a row at each position that was found in it");
  base::parallel_for(all.columns.size(), base::threads_for(all.size, context.threads),
                     [&](std::size_t i) { all.columns[i] = all.columns[i].gather(order); });
  return all;
}

void add_values(const engine::Positions& positions, types::Cells cells, KnownValues& known) {
  if (known.positions.empty()) {
    known = {positions, std::move(cells)};
    return;
  }
  engine::Positions all;
  std::ranges::set_union(known.positions, positions, std::back_inserter(all));
  std::vector<std::uint32_t> order(all.size());
  std::uint32_t next = 0;
  for (const engine::Positions* part : {&std::as_const(known.positions), &positions}) {
    for (const std::uint32_t row : rows_with(all, *part)) order[row] = next++;
  }
  known.cells.append(cells);
  known = {std::move(all), known.cells.gather(order)};
}

}  // namespace

algebra::Relation rows_at(const Scan& scan, const engine::Positions& positions, engine::Scanner& scanner) {
  std::vector<std::size_t> files;
  for (const engine::Position position : positions) {
    if (files.empty() || files.back() != engine::file_at(position))
      files.push_back(engine::file_at(position));
  }
  return scanner.among(scan.numbered(files), positions, true);
}

types::SharedColumns picked_rows(const Scan& scan, const engine::Positions& positions,
                                 std::span<const std::size_t> columns, const ScanContext& context) {
  const Shelf::Lock lock(scan.shelf(), *context.budget);
  const unsigned threads = scan.shelf().lasts() ? context.threads : 1;
  std::vector known(columns.size(), KnownValues{{}, types::Cells({})});
  std::vector<engine::Positions> lacks(columns.size());
  base::parallel_for(columns.size(), threads, [&](std::size_t i) {
    known[i] = recall(scan, columns[i]);
    std::ranges::set_difference(positions, known[i].positions, std::back_inserter(lacks[i]));
  });
  engine::Positions missing;
  std::vector<std::size_t> lacking;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (lacks[i].empty()) continue;
    lacking.push_back(columns[i]);
    if (lacks[i] != missing)
      std::ranges::set_union(std::exchange(missing, {}), lacks[i], std::back_inserter(missing));
  }
  types::Batch fetched = missing.empty() ? types::Batch() : fetch_in_order(scan, missing, lacking, context);
  types::SharedColumns picked;
  for (std::size_t i = 0, next = 0; i < columns.size(); ++i) {
    if (!lacks[i].empty()) add_values(missing, std::move(fetched.columns[next++]), known[i]);
    if (scan.shelf().lasts() && (!lacks[i].empty() || known[i].is_stale))
      remember(scan, columns[i], known[i], context.warn);
    picked.push_back(std::make_shared<types::Cells>(
        known[i].positions.size() == positions.size()
            ? std::move(known[i].cells)
            : known[i].cells.gather(rows_with(known[i].positions, positions))));
  }
  return picked;
}

}  // namespace credence::io
