#include "commands/init/suggestions.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "algebra/transform.h"
#include "base/names.h"
#include "base/unicode.h"
#include "commands/init/likely_keys.h"
#include "commands/init/spelling.h"

namespace credence::commands {
namespace {

using base::counted;

std::string names_at(const DraftTable& table, std::span<const std::size_t> columns) {
  std::vector<std::string> names;
  for (const std::size_t i : columns) names.push_back(table.columns[i].name);
  return spelled(names);
}

// The keys whose rows still disagree when the greatest value of the column wins, or with none, at all.
std::size_t conflicts(mesh::Mesh& mesh, const DraftTable& table, const LikelyKey& key,
                      std::optional<std::size_t> newest) {
  catalog::BlockKey block;
  for (const std::size_t column : key.columns) block.parts.push_back(algebra::slot(column));
  catalog::KeyRule rule{.key = std::make_shared<catalog::BlockKey>(std::move(block))};
  if (newest) rule.preferences = {{.value = algebra::slot(*newest), .descending = true}};
  const std::array steps{start::Clause{&rule}};
  return start::judge(table.rows, steps, {&mesh.engine(), &mesh.budget()}).progress.ties.front();
}

std::string removing(std::size_t rows) {
  return rows == 0 ? "it removes no row" : "it removes " + counted(rows, "row");
}

// The keys to which the column may refer. An integer is among any table's first few ids by chance, so there
// the names must agree. A text needs no such name, unless another key has one.
std::vector<std::pair<const DraftTable*, std::size_t>> possible_parents(const Column& column,
                                                                        std::span<const DraftTable> tables) {
  std::vector<std::pair<const DraftTable*, std::size_t>> named;
  std::vector<std::pair<const DraftTable*, std::size_t>> others;
  for (const DraftTable& parent : tables) {
    for (const std::size_t key : parent.known.keys) {
      const Column& own = parent.columns[key];
      if (own.type != column.type) continue;
      if (names_agree(column.name, parent.name, own.name)) named.emplace_back(&parent, key);
      if (own.type.kind == TypeKind::Text && (key == 0 || sounds_like_key(own.name)))
        others.emplace_back(&parent, key);
    }
  }
  return named.empty() ? others : named;
}

std::string suggest_reference(engine::Engine& engine, const DraftTable& child, std::size_t column,
                              const DraftTable& parent, std::size_t key) {
  algebra::Select filled;
  filled.outputs = {filled.add(child.rows)[column]};
  filled.where = {algebra::call(algebra::Op::IsNotNull, filled.outputs)};
  const algebra::Relation values = algebra::relation(std::move(filled));
  const std::size_t rows = engine.count(values);
  const std::size_t orphans =
      engine.count(algebra::without(values, algebra::project(parent.rows, std::array{key})));
  if (rows < 2 || 4 * orphans > rows) return "";
  const bool is_own = parent.peer == child.peer;
  return comment(fmt::format("foreign key {}({}) references {}{}({}) on delete cascade", spelled(child.name),
                             spelled(child.columns[column].name), is_own ? "" : spelled(parent.peer) + ".",
                             spelled(parent.name), spelled(parent.columns[key].name)),
                 fmt::format("{} of {} find a parent; {}{}", rows - orphans, counted(rows, "row"),
                             removing(orphans), is_own ? "" : "; it needs trust in " + spelled(parent.peer)));
}

}  // namespace

std::string comment(const std::string& statement, const std::string& evidence) {
  return fmt::format("  -- {};  -- {}\n", printable(statement), printable(evidence));
}

bool names_agree(const std::string& column, const std::string& parent, const std::string& key) {
  const std::string own = base::fold_case(column);
  std::string stem = base::fold_case(parent);
  if (stem.size() > 3 && stem.ends_with('s')) stem.resize(stem.size() - (stem.ends_with("ies") ? 3 : 1));
  const bool names_parent =
      own.find(stem) != std::string::npos && (sounds_like_key(own) || own.size() <= stem.size() + 1);
  return own == base::fold_case(key) ? own != "id"
                                     : names_parent && (sounds_like_key(key) || !sounds_like_key(own));
}

std::string suggest_keeping_duplicates(engine::Engine& engine, const DraftTable& table) {
  const std::size_t rows = engine.count(table.rows);
  const std::size_t repeats = rows - engine.count(algebra::distinct(table.rows));
  if (repeats == 0) return "";
  return fmt::format(
      "  -- Equal rows count as one, and {} of these {} an earlier one.\n  -- If each is a fact of its own, "
      "end the table's statement with: keep duplicates\n",
      repeats, counted(rows, "row") + (repeats == 1 ? " repeats" : " repeat"));
}

std::string suggest_keys(mesh::Mesh& mesh, DraftTable& table) {
  std::string lines;
  for (const LikelyKey& key : likely_keys(mesh.engine(), table.rows, table.columns)) {
    if (key.columns.size() == 1) table.known.keys.insert(key.columns.front());
    table.known.key_parts.insert(key.columns.begin(), key.columns.end());
    std::string statement =
        fmt::format("primary key {}({})", spelled(table.name), names_at(table, key.columns));
    std::string evidence = fmt::format("{} in {}", counted(key.values, "value"), counted(key.rows, "row"));
    const std::size_t before = key.values == key.rows ? 0 : conflicts(mesh, table, key, std::nullopt);
    for (const std::size_t column : before == 0 ? std::vector<std::size_t>() : key.versions) {
      const std::size_t settled = before - conflicts(mesh, table, key, column);
      if (2 * settled < before) continue;
      statement += fmt::format(" prefer {} desc", spelled(table.columns[column].name));
      evidence += fmt::format("; the newest row settles {} of {}", settled, counted(before, "conflict"));
      break;
    }
    lines += comment(statement, evidence + "; " + removing(key.rows - key.values));
  }
  return lines;
}

std::string suggest_dependencies(engine::Engine& engine, const base::Budget& budget,
                                 const DraftTable& table) {
  static const std::set<std::string> sources{"src",      "source", "source_name", "source_system", "site",
                                             "provider", "feed",   "reporter",    "system"};
  KnownColumns known = table.known;
  for (std::size_t i = 0; i < table.columns.size() && !known.source; ++i) {
    if (sources.contains(base::fold_case(table.columns[i].name))) known.source = i;
  }
  std::string lines;
  for (const NearDependency& each :
       near_dependencies(engine.columns_of(table.rows, std::nullopt), known, budget)) {
    lines += comment(
        fmt::format("dependency {}({} -> {}){}", spelled(table.name), spelled(table.columns[each.left].name),
                    names_at(table, each.right), each.odd_values == 0 ? "" : " merge prefer majority"),
        each.odd_values == 0
            ? fmt::format("it holds in {}; {}", counted(each.rows, "row"), removing(0))
            : fmt::format("it holds but for {} in {}, which merge changes; {}",
                          counted(each.odd_values, "value"), counted(each.rows, "row"), removing(0)));
  }
  return lines;
}

std::string suggest_foreign_keys(engine::Engine& engine, const std::string& peer,
                                 std::span<const DraftTable> tables) {
  std::string lines;
  for (const DraftTable& child : tables) {
    for (std::size_t column = 0; child.peer == peer && column < child.columns.size(); ++column) {
      if (child.known.keys.contains(column)) continue;
      for (const auto& [parent, key] : possible_parents(child.columns[column], tables))
        lines += suggest_reference(engine, child, column, *parent, key);
    }
  }
  return lines;
}

}  // namespace credence::commands
