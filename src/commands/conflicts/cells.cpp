#include "commands/conflicts/cells.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include "algebra/transform.h"
#include "commands/conflicts/naming.h"
#include "commands/conflicts/sourced_rows.h"
#include "lineage/formulas.h"

namespace credence::commands {
namespace {

// Tells what the solutions do with the values of a constraint's blocks.
class ValueFates {
 public:
  ValueFates(mesh::Mesh& mesh, catalog::ConstraintId id, const mesh::ConflictList& listed)
      : id_(id),
        table_(mesh.system().constraints[id].antecedent.front()),
        context_(mesh.repairs.prepare(mesh.system().constraints[id].peer, {table_})),
        circuit_(context_.space->circuit()),
        decider_(*context_.space, circuit_),
        ruled_(&mesh.starting.decisions(mesh.system().constraints[id].peer).ruled(table_)) {
    for (const start::FreeColumns& each :
         mesh.system().is_judged(table_) ? mesh.starting.thinning(table_) : start::Thinning())
      thinned_.insert(each.free.begin(), each.free.end());
    const catalog::BlockKey& key = *mesh.schema.rule(id).key;
    std::vector<Tuple> keys;
    for (const FoundConflict& each : listed.conflicts)
      keys.push_back(each.implication == nullptr ? each.key : Tuple(key.parts.size()));
    algebra::Select select;
    const algebra::Exprs row = select.add(context_.tables->at(table_).held().possible).columns();
    const algebra::Range block = select.add(mesh.engine().upload(types::numbered_batch(key.types, keys)));
    select.where = algebra::concat(key.applies(row), algebra::same(key.values(row), block.columns()));
    select.outputs = algebra::concat(row, block.slice(key.parts.size(), 1));
    possible_ = mesh.engine().fetch(algebra::relation(std::move(select)));
    rows_.resize(keys.size());
    for (std::size_t i = 0; i < possible_.size; ++i)
      rows_[static_cast<std::size_t>(possible_.columns.back().words()[i])].push_back(i);
  }

  // For each of the sides.
  std::vector<Rival::Fate> of(const FoundConflict& conflict, std::size_t number, std::size_t column,
                              std::span<const ValueSide> sides) {
    absl::flat_hash_map<std::string, std::vector<repair::Literal>> holders;
    for (const std::size_t row : rows_[number]) {
      holders[mesh::row_key(std::array{possible_.columns[column].value(row)})].push_back(
          static_cast<repair::Literal>(possible_.columns[possible_.columns.size() - 2].words()[row]));
    }
    std::vector<Rival::Fate> fates;
    for (const ValueSide& side : sides) {
      const auto has = [&](const auto& test) {
        return std::ranges::any_of(side.rivals,
                                   [&](std::size_t rival) { return test(conflict.rivals[rival]); });
      };
      const repair::Literal kept = decider_.settled(circuit_.any_of(holders[mesh::row_key({side.value, 1})]));
      // Of a tie that is not multiplied out, the rows have only some values.
      const bool is_tied =
          thinned_.contains(column) && !rows_[number].empty() &&
          has([&](const FoundConflict::Row& row) { return std::ranges::count(row.tied, column) > 0; });
      if (is_tied || kept != repair::kFalse) {
        fates.push_back(!is_tied && kept == repair::kTrue ? Rival::Fate::Certain : Rival::Fate::Disputed);
      } else if (!has([&](const FoundConflict::Row& row) {
                   return ruled_->against(mesh::row_key(row.values), id_) == nullptr;
                 })) {
        fates.push_back(Rival::Fate::Dropped);
      } else {
        const bool is_ruled = has([](const FoundConflict::Row& row) {
          return row.fate == Rival::Fate::Overruled || row.fate == Rival::Fate::Mended;
        });
        fates.push_back(is_ruled ? Rival::Fate::Overruled : Rival::Fate::Deleted);
      }
    }
    return fates;
  }

 private:
  catalog::ConstraintId id_;
  catalog::TableId table_;
  answer::Context context_;
  repair::Circuit circuit_;
  repair::Decider decider_;
  const mesh::Decisions::Ruled* ruled_;
  std::set<std::size_t> thinned_;
  types::Batch possible_;                       // Each row with its literal, and the number of its conflict.
  std::vector<std::vector<std::size_t>> rows_;  // Those of each conflict.
};

struct CompetedValue {
  std::size_t conflict = 0;
  std::size_t column = 0;
  const ValueSide* side = nullptr;
  double all_weight = 0;  // Of all the sides in that column.
  Rival::Fate fate = Rival::Fate::Disputed;
};

void for_each_value(mesh::Mesh& mesh, catalog::ConstraintId id, Ballots& ballots,
                    const std::set<std::size_t>& columns,
                    const std::function<void(const CompetedValue&)>& use) {
  const std::vector<FoundConflict>& conflicts = ballots.listed().conflicts;
  if (conflicts.empty()) return;
  ValueFates fates(mesh, id, ballots.listed());
  for (std::size_t i = 0; i < conflicts.size(); ++i) {
    mesh.budget().check();
    if (conflicts[i].implication != nullptr) continue;
    for (const std::size_t column : columns) {
      const std::vector<ValueSide> sides = ballots.sides(i, column);
      double all = 0;
      for (const ValueSide& side : sides) all += side.weight;
      for (auto side = sides.begin(); const Rival::Fate fate : fates.of(conflicts[i], i, column, sides))
        use({i, column, &*side++, all, fate});
    }
  }
}

// The votes of those rivals, and the names of their sources.
std::pair<std::int64_t, Value> backing_of(const Ballots& ballots, std::size_t conflict,
                                          std::span<const std::size_t> rivals) {
  std::size_t votes = 0;
  std::set<std::size_t> sources;
  for (const std::size_t rival : rivals) {
    for (const Ballots::Vote& vote : ballots.votes(conflict, rival)) {
      votes += vote.copies;
      sources.insert(vote.source);
    }
  }
  std::vector<std::string_view> names;
  for (const std::size_t source : sources) {
    if (const std::optional<std::string>& name = ballots.sources()[source].name) names.push_back(*name);
  }
  return {votes, names.empty() ? Value() : Value(fmt::format("{}", fmt::join(names, ", ")))};
}

}  // namespace

void add_cells(mesh::Mesh& mesh, catalog::ConstraintId constraint, types::Batch& cells) {
  const catalog::TableId table = mesh.system().constraints[constraint].antecedent.front();
  Ballots ballots(mesh, constraint);
  for_each_value(mesh, constraint, ballots, ballots.columns(), [&](const CompetedValue& each) {
    const FoundConflict& conflict = ballots.listed().conflicts[each.conflict];
    const auto add = [&](const Value& value, std::span<const std::size_t> rivals, const Value& share,
                         std::string_view fate) {
      const auto [votes, sources] = backing_of(ballots, each.conflict, rivals);
      types::append_row({ballots.listed().ids[each.conflict], mesh.system().tables[table].name,
                         text_or_null(key_text(conflict.key)), mesh.schema.columns(table)[each.column].name,
                         text_or_null(source_name(value)), votes, share, sources, std::string(fate)},
                        cells);
    };
    add(*each.side->value, each.side->rivals,
        each.all_weight == 0 ? Value() : Value(each.side->weight / each.all_weight), name_of(each.fate));
    std::map<std::string, std::vector<std::size_t>> tolerated;
    for (const std::size_t rival : each.side->rivals) {
      const FoundConflict::Row& row = conflict.rivals[rival];
      if (row.tolerated.empty()) continue;
      const std::string own = mesh::row_key({&row.values[each.column], 1});
      if (own != mesh::row_key({each.side->value, 1})) tolerated[own].push_back(rival);
    }
    for (const auto& [key, rivals] : tolerated)
      add(conflict.rivals[rivals.front()].values[each.column], rivals, Value(), "tolerated");
  });
}

void add_scorecards(mesh::Mesh& mesh, catalog::ConstraintId constraint, const std::set<std::size_t>& columns,
                    types::Batch& sources) {
  const catalog::TableId table = mesh.system().constraints[constraint].antecedent.front();
  Ballots ballots(mesh, constraint);
  struct Losses {
    std::int64_t overruled = 0;
    std::int64_t disputed = 0;
  };
  std::map<std::pair<std::size_t, std::optional<std::string>>, Losses> losses;
  for_each_value(mesh, constraint, ballots, columns, [&](const CompetedValue& each) {
    if (each.fate == Rival::Fate::Certain || std::holds_alternative<Null>(*each.side->value)) return;
    for (const std::size_t rival : each.side->rivals) {
      for (const Ballots::Vote& vote : ballots.votes(each.conflict, rival)) {
        Losses& own = losses[{each.column, ballots.sources()[vote.source].name}];
        (each.fate == Rival::Fate::Disputed ? own.disputed : own.overruled) +=
            static_cast<std::int64_t>(vote.copies);
      }
    }
  });

  SourcedRows stored(mesh, constraint);
  stored.select.outputs = {stored.source};
  for (const std::size_t column : columns) stored.select.outputs.push_back(stored.row[column]);
  algebra::Select counts;
  const algebra::Range row = counts.add(algebra::relation(std::move(stored.select)));
  counts.outputs = counts.group_by.emplace(row.columns(1));
  for (const algebra::Expr& value : row.slice(1, columns.size()))
    counts.outputs.push_back(algebra::call(algebra::Op::Count, {value}));
  const types::Batch claims = mesh.engine().fetch(algebra::relation(std::move(counts)));
  const start::Lessons* lessons = ballots.lessons();
  for (std::size_t next = 1; const std::size_t column : columns) {
    const start::Lessons::Scorecard* card = lessons == nullptr ? nullptr : lessons->scorecard(column);
    for (std::size_t i = 0; i < claims.size; ++i) {
      const std::optional<std::string> name = source_name(claims.columns[0].value(i));
      const std::int64_t count = claims.columns[next].words()[i];
      const auto [overruled, disputed] = losses[{column, name}];
      static const start::Lessons::Record unjudged;
      const start::Lessons::Record& record =
          card == nullptr ? unjudged : card->records[lessons->source_of({claims.columns.data(), i})];
      types::append_row(
          {mesh.system().tables[table].name, mesh.schema.columns(table)[column].name, text_or_null(name),
           count, count - overruled - disputed, overruled, disputed, static_cast<std::int64_t>(record.right),
           static_cast<std::int64_t>(record.wrong), lessons == nullptr ? Value() : Value(record.weight)},
          sources);
    }
    ++next;
  }
}

}  // namespace credence::commands
