// Where the stored rows come from, also through derived tables and from neighbors.

#include "algebra/places.h"

#include "algebra/transform.h"
#include "mesh/mesh.h"

namespace credence::mesh {
namespace {

using algebra::call;
using algebra::Op;

// The origins are appended to those of all the inputs, and the positions follow them there.
io::Places appended(io::Places own, std::vector<io::Origin>& all) {
  algebra::Select moved;
  moved.outputs = moved.add(own.rows).columns();
  moved.outputs.back() =
      call(Op::Add, {moved.outputs.back(), algebra::integer(engine::position_of(all.size(), 0))});
  all.insert(all.end(), own.origins.begin(), own.origins.end());
  return {algebra::relation(std::move(moved)), all};
}

}  // namespace

const io::Places& StoredRows::places(catalog::TableId table) {
  const catalog::Table& declared = run_->system().tables[table];
  if (declared.definition) {
    rows(table);  // It gives the warnings, and the faults in their own words.
    return entry(table).places.get(run_->budget(), [&] {
      return declared.match() == nullptr ? places_of_derived(table) : places_of_matched(table);
    });
  }
  if (const auto found = places_.find(table); found != places_.end()) return found->second;
  return places_[table] = run_->sources().places(table, schema_->columns(table));
}

// A neighbor passes on each row of its core once. One that it does not store, or whose place it does not
// tell, has just the neighbor's table as its origin.
io::Places StoredRows::places_as_read(catalog::TableId table, catalog::TableId read) {
  const catalog::System& system = run_->system();
  if (system.tables[read].peer == system.tables[table].peer) return places(read);
  const std::size_t width = schema_->columns(read).size();
  io::Places made = system.is_only_core(read) ? io::Places() : upstream().stored.places(read);
  algebra::Select select;
  select.outputs = select.add(read_neighbor(table, read)).columns();
  algebra::Expr position = algebra::integer(engine::position_of(made.origins.size(), 0));
  if (made.rows) {
    algebra::Select firsts;
    const algebra::Range stored = firsts.add(made.rows);
    firsts.outputs = firsts.group_by.emplace(stored.columns(width));
    firsts.outputs.push_back(call(Op::Min, {stored[width]}));
    const algebra::Range first(algebra::relation(std::move(firsts)));
    select.attach(algebra::Join::Left, first, algebra::same(select.outputs, first.columns()));
    position = call(Op::Coalesce, {first[width], position});
  }
  select.outputs.push_back(algebra::cast(position, {TypeKind::Integer}));
  made.rows = algebra::relation(std::move(select));
  made.origins.push_back({.table = read, .prefix = system.qualified_name(read), .has_lines = false});
  for (io::Origin& origin : made.origins) origin.neighbor = system.tables[read].peer;
  return made;
}

// Rows with one id are in one group.
io::Places StoredRows::places_of_matched(catalog::TableId table) {
  const catalog::TableId declared = run_->system().tables[table].reads().front();
  const algebra::Expr& id = schema_->definition(table).linkage->id;
  io::Places made = places(declared);
  algebra::Select groups{.distinct = true};
  const algebra::Exprs matched = groups.add(rows(table)).columns();
  groups.outputs = {algebra::fill_slots(id, matched), matched.back()};
  algebra::Select select;
  select.outputs = select.add(made.rows).columns();
  const algebra::Range group = select.add(algebra::relation(std::move(groups)));
  select.where = {call(Op::Equal, {algebra::fill_slots(id, select.outputs), group[0]})};
  select.outputs.insert(select.outputs.end() - 1, group[1]);
  made.rows = algebra::relation(std::move(select));
  for (io::Origin& origin : made.origins) {
    if (origin.table == declared) origin.table = table;
  }
  return made;
}

// The query runs again, with the ties broken as they were.
io::Places StoredRows::places_of_derived(catalog::TableId table) {
  const auto timer = run_->budget().time(base::Stage::Load);
  const bool reads_places = schema_->definition(table).reads_places;
  io::Places made;
  std::map<catalog::TableId, algebra::Relation> inputs;  // Each row with its file, line and position.
  for (const catalog::TableId read : algebra::peer_tables(query_of(table)))
    inputs[read] =
        appended(places_as_read(table, read), made.origins).labelled(run_->engine(), &io::Origin::file);
  const auto as_named = [&](const algebra::PeerTable& named) {
    const std::size_t width = schema_->columns(named.table).size();
    const std::size_t shown = width + (reads_places && run_->system().has_places(named.table) ? 2 : 0);
    algebra::Select select;
    const algebra::Range row = select.add(inputs.at(named.table));
    select.outputs = row.columns(shown);
    if (named.width > shown) select.outputs.push_back(row[width + 2]);
    if (breaks_ties(table, named.table))
      select.outputs = algebra::concat(std::move(select.outputs), row.slice(width, 2));
    return algebra::relation(std::move(select));
  };
  made.rows = as_declared(
      table, algebra::with_ties_broken_by_places(algebra::with_origins(query_of(table)), as_named));
  if (!schema_->is_large(table)) made.rows = run_->engine().keep(made.rows);
  return made;
}

// A neighbor's rows are in the order of their values, so that it makes no difference where that peer runs.
bool StoredRows::breaks_ties(catalog::TableId table, catalog::TableId read) const {
  const catalog::System& system = run_->system();
  return system.has_places(read) &&
         std::ranges::all_of(
             system.roots(read),
             [&](catalog::TableId root) { return system.tables[root].peer == system.tables[table].peer; }) &&
         system.tables[read].peer == system.tables[table].peer;
}

bool StoredRows::may_tell(catalog::TableId table, const io::Origin& origin) const {
  const catalog::System& system = run_->system();
  return !run_->own().shared_only || origin.table == table ||
         (system.is_shared(origin.table) &&
          (!origin.neighbor || !system.peers[system.tables[table].peer].shared));
}

std::vector<std::string> StoredRows::places_of(catalog::TableId table,
                                               std::span<const std::vector<Value>> wanted,
                                               const algebra::Relation& among) {
  std::vector<std::string> texts(wanted.size());
  if (wanted.empty() || run_->system().is_only_core(table)) return texts;
  const io::Places& all = places(table);
  const io::Places searched{among ? among : all.rows};
  for (auto text = texts.begin(); const std::optional<engine::Position>& position :
                                  searched.find(run_->engine(), schema_->columns(table), wanted)) {
    if (position && may_tell(table, all.origins[engine::file_at(*position)])) *text = all.text_of(*position);
    ++text;
  }
  return texts;
}

std::string StoredRows::place_at(catalog::TableId table, std::string_view file, std::int64_t line) {
  const auto [by_file, is_new] = origins_by_file_.try_emplace(table);
  for (const io::Origin& origin : is_new ? places(table).origins : std::span<const io::Origin>()) {
    if (origin.file && may_tell(table, origin)) by_file->second[*origin.file] = &origin;
  }
  const auto found = by_file->second.find(file);
  return found == by_file->second.end() ? "" : found->second->prefix + std::to_string(line);
}

}  // namespace credence::mesh
