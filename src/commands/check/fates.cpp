#include "commands/check/fates.h"

#include <numeric>

#include "answer/core.h"
#include "start/history.h"

namespace credence::commands {
namespace {

void count_rulings(mesh::Mesh& mesh, catalog::TableId table, TableReport& report,
                   DecisionsByConstraint& decisions) {
  using Fate = start::History::Fate;
  const std::vector<catalog::ConstraintId> steps = mesh.starting.steps_of(table);
  const start::History history(mesh.starting.judged(table));
  for (std::size_t i = 0; i < steps.size(); ++i)
    decisions[steps[i]].ties = mesh.starting.judged(table).progress.ties[i];
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> tolerated;  // By step and column.
  for (const start::Row row : history.ruled()) {
    const std::vector<start::Ruling> rulings = history.rulings(row);
    if (history.fate(row) == Fate::Mended) ++report.mended;
    if (history.fate(row) == Fate::Overruled) {
      ++report.overruled;
      ++decisions[steps[rulings.front().step]].overruled;
    }
    for (const start::Ruling& each : rulings) {
      if (each.kind == start::Ruling::Kind::Mended) ++decisions[steps[each.step]].mended_values;
      if (each.kind == start::Ruling::Kind::Tolerated) ++tolerated[{each.step, each.column}];
    }
  }
  for (const auto& [place, count] : tolerated)
    decisions[steps[place.first]].tolerated.emplace_back(mesh.schema.columns(table)[place.second].name,
                                                         count);
}

// The starting rows, with all the variants of one stored row counting as one.
class Records {
 public:
  Records(mesh::Mesh& mesh, catalog::TableId table)
      : engine_(&mesh.engine()), single_(mesh.starting.of(table).rows) {
    if (!mesh.system().is_judged(table)) return;
    tied_ = mesh.starting.tied_variants(table);
    std::vector<std::size_t> columns(algebra::width_of(single_));
    std::iota(columns.begin(), columns.end(), 0);
    single_ = algebra::without(single_, algebra::project(tied_, columns));
  }

  // Those with a variant among the rows, or with null all of them.
  [[nodiscard]] std::size_t count(const algebra::Relation& among) const {
    const std::size_t width = algebra::width_of(single_);
    const auto count_set = [&](const algebra::Relation& rows, std::size_t first, std::size_t columns) {
      algebra::Select found{.distinct = true};
      const algebra::Range row = found.add(rows);
      found.outputs = row.slice(first, columns);
      const algebra::Range other(among);
      if (among) found.attach(algebra::Join::Semi, other, algebra::same(row.columns(width), other.columns()));
      return engine_->count(algebra::relation(std::move(found)));
    };
    return count_set(single_, 0, width) + (tied_ ? count_set(tied_, width, 1) : 0);
  }

 private:
  engine::Engine* engine_;
  algebra::Relation single_;
  algebra::Relation tied_;
};

}  // namespace

TableReport report_table(mesh::Mesh& mesh, catalog::TableId table, bool consistent,
                         DecisionsByConstraint& decisions) {
  const catalog::Table& declared = mesh.system().tables[table];
  const auto count_set = [&](const algebra::Relation& rows) {
    return mesh.engine().count(algebra::distinct(rows));
  };
  TableReport report{.name = declared.name,
                     .rows = count_set(mesh.held.rows(table)),
                     .keeps_duplicates = declared.keeps_duplicates};
  report.merged = mesh.engine().count(mesh.held.rows(table)) - report.rows;
  report.dropped = mesh.starting.decisions(declared.peer).ruled(table).dropped.size();
  const Records records(mesh, table);
  if (mesh.system().is_judged(table)) {
    count_rulings(mesh, table, report, decisions);
    report.joined = report.rows - report.dropped - report.overruled - records.count(nullptr);
  }
  // The rows that stay in their source are all different, and certain.
  const std::size_t in_place = mesh.held.count_in_place(table);
  if (!declared.definition) mesh.run.sources().check_values(table, mesh.schema.columns(table));
  report.rows += in_place;
  if (!consistent) return report;

  const answer::Context context = mesh.repairs.prepare(declared.peer, {table});
  const algebra::Relation possible = answer::possible_rows(context, table, answer::Part::Held);
  const algebra::Relation core = mesh.engine().keep(answer::core_of(context, table, answer::Part::Held));
  const std::size_t certain = in_place + records.count(core);
  const std::size_t kept = in_place + records.count(possible);
  const std::size_t imported = count_set(algebra::without(core, mesh.starting.of(table).rows));
  const std::size_t insertable =
      count_set(algebra::without(possible, mesh.starting.of(table).rows)) - imported;
  report.fates = {certain, imported, kept - certain + insertable,
                  report.rows - report.dropped - report.overruled - report.joined - kept, insertable};
  return report;
}

}  // namespace credence::commands
