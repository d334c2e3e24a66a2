#include "commands/conflicts/sourced_rows.h"

#include "algebra/transform.h"
#include "types/lookup.h"

namespace credence::commands {

bool has_blocks(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  const catalog::Table& table =
      mesh.system().tables[mesh.system().constraints[constraint].antecedent.front()];
  return std::ranges::count(table.keys, constraint) > 0 && !mesh.schema.rule(constraint).period_is_filled;
}

SourcedRows::SourcedRows(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                         const algebra::Relation& wanted) {
  const catalog::System& system = mesh.system();
  const catalog::TableId table = system.constraints[constraint].antecedent.front();
  const catalog::KeyRule& rule = mesh.schema.rule(constraint);
  const std::size_t width = mesh.schema.columns(table).size() + (rule.reads_places() ? 2 : 0);
  if (const catalog::Preference* item = rule.reliable()) {
    row = select.add(rule.reads_places() ? mesh.stored.rows_with_places(table) : mesh.stored.rows(table))
              .columns();
    source = algebra::fill_slots(item->source, row);
    select.where = rule.key->applies(row);
    return;
  }
  const auto label = [&](const io::Origin& origin) -> std::optional<std::string> {
    if (!mesh.stored.may_tell(table, origin)) return std::nullopt;
    if (origin.neighbor) return system.peers[*origin.neighbor].name;
    const catalog::Table& own = system.tables[origin.table];
    return origin.file.value_or(origin.table == table ? system.peers[own.peer].name : own.name);
  };
  io::Places places = mesh.stored.places(table);
  if (wanted)
    places.rows =
        mesh.engine().near(places.rows, wanted, types::columns_below(mesh.schema.columns(table).size()));
  if (rule.reads_places()) places.rows = places.labelled(mesh.engine(), &io::Origin::file);
  const algebra::Range labelled = select.add(places.labelled(mesh.engine(), label));
  row = labelled.columns(width);
  source = labelled[width];
  select.where = rule.key->applies(row);
  // Where all the rows are in one place, only a column can tell their sources apart.
  std::set<std::optional<std::string>> labels;
  for (const io::Origin& origin : places.origins) labels.insert(label(origin));
  const auto named =
      std::ranges::find(rule.tolerances, catalog::Tolerance::Kind::Always, &catalog::Tolerance::kind);
  if (labels.size() < 2 && named != rule.tolerances.end()) source = row[named->column];
}

std::vector<std::size_t> votes_of(mesh::Mesh& mesh, catalog::PeerId peer, catalog::TableId table,
                                  std::span<const Tuple> rows) {
  const bool is_own = mesh.system().tables[table].peer == peer;
  algebra::Select copies;
  const algebra::Range rival = copies.add(mesh.stored.upload_numbered(table, rows));
  const algebra::Range row =
      copies.add(is_own ? mesh.held.rows(table) : algebra::distinct(mesh.repairs.held(peer, table)));
  copies.where = algebra::same(row.columns(), rival.columns());
  copies.outputs = {rival.columns().back()};
  const types::Batch found = mesh.engine().fetch_integers(algebra::relation(std::move(copies)));
  std::vector<std::size_t> votes(rows.size());
  for (const std::int64_t number : found.columns[0].words()) ++votes[static_cast<std::size_t>(number)];
  return votes;
}

std::vector<std::vector<VotesBySource>> votes_by_source(
    mesh::Mesh& mesh, std::span<const mesh::FoundConflict* const> conflicts) {
  struct Wanted {
    std::vector<Tuple> rows;
    std::vector<VotesBySource*> places;
  };
  std::map<std::pair<catalog::TableId, bool>, Wanted>
      wanted;  // By table, and by whether they are in a block.
  std::vector<std::vector<VotesBySource>> all(conflicts.size());
  for (std::size_t i = 0; i < conflicts.size(); ++i) {
    const mesh::FoundConflict& conflict = *conflicts[i];
    const bool is_block = conflict.implication == nullptr && has_blocks(mesh, conflict.constraint);
    all[i].resize(conflict.rivals.size());
    for (auto place = all[i].begin(); const mesh::FoundConflict::Row& rival : conflict.rivals) {
      wanted[{rival.table, is_block}].rows.push_back(rival.values);
      wanted[{rival.table, is_block}].places.push_back(&*place++);
    }
  }
  for (const auto& [kind, own] : wanted) {
    const auto [table, is_block] = kind;
    const catalog::ConstraintId constraint = conflicts.front()->constraint;
    if (!is_block) {
      const std::string& owner = mesh.system().peers[mesh.system().tables[table].peer].name;
      const std::vector<std::size_t> votes =
          votes_of(mesh, mesh.system().constraints[constraint].peer, table, own.rows);
      for (std::size_t i = 0; i < votes.size(); ++i) {
        if (votes[i] > 0) (*own.places[i])[owner] = votes[i];
      }
      continue;
    }
    const algebra::Relation rivals = mesh.stored.upload_numbered(table, own.rows);
    SourcedRows stored(mesh, constraint, rivals);
    const algebra::Range rival = stored.select.add(rivals);
    const std::size_t width = own.rows.front().size();
    std::ranges::move(algebra::same(rival.columns(width), stored.row),
                      std::back_inserter(stored.select.where));
    stored.select.outputs = {rival[width], stored.source};
    const types::Batch copies = mesh.engine().fetch(algebra::relation(std::move(stored.select)));
    for (std::size_t i = 0; i < copies.size; ++i)
      ++(*own.places[static_cast<std::size_t>(copies.columns[0].words()[i])])[source_name(
          copies.columns[1].value(i))];
  }
  return all;
}

std::optional<std::string> source_name(const Value& source) {
  return std::holds_alternative<Null>(source) ? std::nullopt : std::optional(to_string(source));
}

}  // namespace credence::commands
