#include "commands/conflicts/sourced_rows.h"

#include "algebra/transform.h"

namespace credence::commands {

bool has_blocks(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  const catalog::Table& table =
      mesh.system().tables[mesh.system().constraints[constraint].antecedent.front()];
  return std::ranges::count(table.keys, constraint) > 0 && !mesh.schema.rule(constraint).period_is_filled;
}

SourcedRows::SourcedRows(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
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

std::optional<std::string> source_name(const Value& source) {
  return std::holds_alternative<Null>(source) ? std::nullopt : std::optional(to_string(source));
}

}  // namespace credence::commands
