#include "lang/system/system_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/names.h"
#include "base/unicode.h"
#include "lang/limits.h"
#include "lang/sql/embedded.h"
#include "lang/system/definitions.h"
#include "lang/system/formula_checker.h"
#include "lang/system/formula_parser.h"
#include "lang/system/key_checker.h"
#include "lang/system/match.h"
#include "lang/system/shorthand.h"
#include "lang/system/system_parser.h"
#include "lang/system/trust_chains.h"
#include "lang/tokens.h"

namespace credence::lang {
namespace {

[[noreturn]] void fail_twice(std::string_view what, const syntax::Name& name, const base::Span& first) {
  name.span.fail(fmt::format("{} '{}' is declared twice", what, name.text),
                 fmt::format("the first is on line {}; names ignore letter case", first.location().line));
}

// `starts_with(x, 'a')` looks like an atom, and is one only if a table has that name.
void calls_to_conditions(const std::vector<std::string>& tables, syntax::Conjunction& conjunction) {
  std::erase_if(conjunction.atoms, [&](const syntax::Atom& atom) {
    if (atom.table.peer || !can_be_boolean_call(atom.table.table.text) ||
        base::find_name(tables, atom.table.table.text))
      return false;
    conjunction.tests.push_back({.comparison = catalog::Comparison::Sql, .span = atom.span});
    return true;
  });
}

bool is_plain(const syntax::Conjunction& disjunct) {
  std::set<std::size_t> existentials;
  for (const syntax::Atom& atom : disjunct.atoms) {
    for (const syntax::Argument& argument : atom.arguments) {
      if (argument.term.binder != 0 && !existentials.insert(argument.term.binder).second) return false;
    }
  }
  return disjunct.tests.empty();
}

std::vector<catalog::TableId> tables_of(const syntax::Conjunction& conjunction, const Scope& scope) {
  std::vector<catalog::TableId> tables;
  tables.reserve(conjunction.atoms.size());
  for (const syntax::Atom& atom : conjunction.atoms) tables.push_back(scope.find_table(atom.table));
  return tables;
}

std::vector<syntax::TableName> tables_named_in(const syntax::Constraint& written) {
  std::vector<syntax::TableName> names{written.left.table, written.right.table};
  for (const syntax::Atom& atom : written.general.antecedent.atoms) names.push_back(atom.table);
  for (const syntax::Conjunction& disjunct : written.general.disjuncts) {
    for (const syntax::Atom& atom : disjunct.atoms) names.push_back(atom.table);
  }
  return names;
}

catalog::CheckedConstraint check_constraint(const syntax::Constraint& written, const Scope& scope) {
  if (written.is_key()) return check_key(written, scope);
  if (written.condition) return check_row_condition(written.left.table, *written.condition, scope);
  catalog::CheckedConstraint checked;
  for (const syntax::Implication& part : spell_out(written, scope))
    checked.implications.push_back(check_implication(part, scope));
  return checked;
}

void outline(const syntax::Constraint& written, const Scope& scope, catalog::Constraint& constraint) {
  if (written.kind == syntax::Constraint::Kind::General) {
    constraint.antecedent = tables_of(written.general.antecedent, scope);
    for (const syntax::Conjunction& disjunct : written.general.disjuncts) {
      constraint.disjuncts.push_back({tables_of(disjunct, scope), is_plain(disjunct)});
    }
    return;
  }
  constraint.antecedent = {scope.find_table(written.left.table)};
  if (written.kind == syntax::Constraint::Kind::ForeignKey ||
      written.kind == syntax::Constraint::Kind::Import) {
    constraint.disjuncts.push_back({{scope.find_table(written.right.table)}, !written.cascades});
  }
}

}  // namespace

SystemFile::SystemFile(std::string_view text, const std::string& path, std::map<std::string, Rows> frames,
                       std::optional<catalog::PeerId> alone) {
  system_.frames = std::move(frames);
  system_.folder = path.substr(0, path.rfind('/') + 1);
  std::vector<syntax::Peer> peers = parse_peers(make_document(path, text));
  for (catalog::PeerId peer = 0; alone && peer < peers.size(); ++peer) {
    if (peer != *alone && !peers[peer].remote)
      peers[peer] = {
          .name = peers[peer].name, .remote = catalog::Remote{.is_here = true}, .trusts = peers[peer].trusts};
  }
  for (syntax::Peer& peer : peers) declare(peer);
  for (catalog::PeerId peer = 0; peer < peers.size(); ++peer) {
    for (const syntax::Match& match : peers[peer].matches) declare_match(system_, peer, match);
  }
  link_definitions(system_, [this](const syntax::TableName& name) { declare_if_remote(name); });
  for (catalog::PeerId peer = 0; peer < peers.size(); ++peer) {
    for (const syntax::Trust& trust : peers[peer].trusts) add_trust(peer, trust);
  }
  for (catalog::PeerId peer = 0; peer < peers.size(); ++peer) {
    for (syntax::Constraint& constraint : peers[peer].constraints) {
      if (peers[peer].trusts_transitively) infer_trust_for(peer, constraint);
      add_constraint(peer, std::move(constraint));
    }
  }
  check_definitions();
}

// Those over declared columns alone. The others wait until a question needs them.
void SystemFile::check_definitions() const {
  const Scope scope{&system_, 0, [&](catalog::TableId table) -> const std::vector<Column>& {
                      return system_.tables[table].columns;
                    }};
  for (const catalog::Table& table : system_.tables) {
    if (table.definition && std::ranges::none_of(table.definition->reads, [&](catalog::TableId read) {
          return scope.columns(read).empty();
        }))
      define(table, scope);
  }
}

void SystemFile::declare(syntax::Peer& written) {
  check_limit(system_.peers.size() + 1, kMaxPeers, "peers", written.name.span, "split the system");
  if (const auto first = base::find_name(base::names_of(system_.peers), written.name.text)) {
    fail_twice("peer", written.name, system_.peers[*first].span);
  }
  const catalog::PeerId id = system_.peers.size();
  catalog::Peer& peer = system_.peers.emplace_back();
  peer = {.name = written.name.text, .span = written.name.span, .remote = written.remote};
  const auto has_same_file = [&](const catalog::Peer& other) {
    return other.decisions && other.decisions->text == written.decisions->text;
  };
  if (written.decisions && std::ranges::any_of(system_.peers, has_same_file))
    written.decisions->span.fail("another peer keeps its decisions in this file", "give each peer its own");
  peer.decisions = written.decisions;
  for (catalog::Table& table : written.tables) {
    check_limit(peer.tables.size() + peer.views.size() + 1, kMaxTables, "tables in one peer", table.span,
                "split the peer");
    if (const auto first = base::find_name(system_.table_names(id), table.name)) {
      fail_twice("table", {table.name, table.span},
                 system_.tables[system_.tables_and_views(id)[*first]].span);
    }
    table.peer = id;
    (table.is_view ? peer.views : peer.tables).push_back(system_.tables.size());
    system_.tables.push_back(std::move(table));
  }
  if (!written.shared) return;
  std::set<catalog::TableId> shared;
  for (const syntax::Name& name : *written.shared) shared.insert(Scope{&system_, id, {}}.find_in(id, name));
  peer.shared = std::move(shared);
}

void SystemFile::add_trust(catalog::PeerId peer, const syntax::Trust& written) {
  const catalog::PeerId neighbor = Scope{&system_, peer, {}}.find_peer(written.peer);
  if (neighbor == peer) written.peer.span.fail("a peer needs no trust for itself", "remove this statement");
  if (!system_.peers[peer].trust.emplace(neighbor, written.level).second) {
    written.peer.span.fail(fmt::format("the trust for '{}' is given twice", written.peer.text), "keep one");
  }
}

void SystemFile::infer_trust_for(catalog::PeerId peer, const syntax::Constraint& written) {
  for (const syntax::TableName& name : tables_named_in(written)) {
    if (!name.peer) continue;
    const catalog::PeerId neighbor = Scope{&system_, peer, {}}.find_peer(*name.peer);
    if (neighbor != peer && !system_.peers[peer].trust.contains(neighbor))
      infer_trust(system_, peer, neighbor, name.peer->span);
  }
}

// What a remote peer has is not known until it is asked, so its tables are those that the file names.
void SystemFile::declare_if_remote(const syntax::TableName& name) {
  const std::optional<catalog::PeerId> owner =
      name.peer ? base::find_name(base::names_of(system_.peers), name.peer->text) : std::nullopt;
  if (!owner || !system_.peers[*owner].remote ||
      base::find_name(system_.table_names(*owner), name.table.text))
    return;
  system_.peers[*owner].tables.push_back(system_.tables.size());
  system_.tables.push_back({name.table.text, *owner, name.table.span});
}

void SystemFile::declare_remote_tables(const syntax::Constraint& written) {
  for (const syntax::TableName& name : tables_named_in(written)) declare_if_remote(name);
}

void SystemFile::add_constraint(catalog::PeerId peer, syntax::Constraint written) {
  declare_remote_tables(written);
  calls_to_conditions(system_.table_names(peer), written.general.antecedent);
  if (written.kind == syntax::Constraint::Kind::General && written.general.antecedent.atoms.empty())
    written.span.fail("the antecedent has no atom", "name a table before '->'");
  for (syntax::Conjunction& disjunct : written.general.disjuncts)
    calls_to_conditions(system_.table_names(peer), disjunct);
  std::vector<catalog::ConstraintId>& own = system_.peers[peer].constraints;
  check_limit(own.size() + 1, kMaxConstraints, "constraints in one peer", written.span, "split the peer");
  catalog::Constraint constraint{.peer = peer, .span = written.span};
  if (written.name) {
    constraint.name = written.name->text;
    for (const catalog::ConstraintId other : own) {
      if (base::same_name(system_.constraints[other].name, constraint.name)) {
        fail_twice("constraint", *written.name, system_.constraints[other].span);
      }
    }
  }
  const base::Span end = written.clauses.first_action.value_or(base::Span{nullptr, written.span.end});
  constraint.identity =
      written.name
          ? constraint.name
          : base::trim(base::on_one_line(written.span.text().substr(0, end.begin - written.span.begin)));
  const ColumnsOf declared = [&](catalog::TableId table) -> const std::vector<Column>& {
    return system_.tables[table].columns;
  };
  outline(written, {&system_, peer, declared}, constraint);
  constraint.decides = written.clauses.first_action.has_value();
  if (written.is_key()) {
    catalog::Table& table = system_.tables[constraint.antecedent.front()];
    if (table.peer == peer) table.keys.push_back(system_.constraints.size());
    if (table.peer != peer && constraint.decides) {
      written.left.table.table.span.fail(
          "tolerate, merge and prefer act only on the peer's own tables",
          fmt::format("gather the rows in a derived table, as in table own as select * from {}",
                      system_.qualified_name(constraint.antecedent.front())));
    }
  }
  const bool waits =
      std::ranges::any_of(constraint.tables(), [&](auto table) { return declared(table).empty(); });
  own.push_back(system_.constraints.size());
  system_.constraints.push_back(std::move(constraint));
  written_.push_back(std::move(written));
  checked_.emplace_back();
  if (!waits) checked(own.back(), declared);
}

// Tolerating such a column would move rows out of the blocks that gave them their values.
void SystemFile::check_tolerances(catalog::ConstraintId constraint, const ColumnsOf& columns) const {
  const Scope scope{&system_, system_.constraints[constraint].peer, columns};
  for (const syntax::Tolerance& item : written_[constraint].clauses.tolerances) {
    const catalog::TableId table = system_.constraints[constraint].antecedent.front();
    for (const catalog::ConstraintId earlier : system_.tables[table].keys) {
      if (earlier >= constraint || !written_[earlier].clauses.merges) continue;
      const std::optional<catalog::KeyRule> rule = checked(earlier, columns)->rule;
      if (!rule || !rule->key->reads().contains(scope.find_column(table, item.column))) continue;
      item.column.span.fail(
          fmt::format("column '{}' cannot be tolerated here, since {} has merged rows by it",
                      item.column.text, system_.constraints[earlier].label()),
          "write this constraint before that one");
    }
  }
}

std::shared_ptr<const catalog::CheckedConstraint> SystemFile::checked(catalog::ConstraintId constraint,
                                                                      const ColumnsOf& columns) const {
  Checked made;
  for (const catalog::TableId table : system_.constraints[constraint].tables())
    made.columns.push_back(columns(table));
  std::unique_lock lock(mutex_);
  std::shared_ptr<const Checked> known = checked_[constraint];
  lock.unlock();
  if (!known || known->columns != made.columns) {
    made.constraint =
        check_constraint(written_[constraint], {&system_, system_.constraints[constraint].peer, columns});
    check_tolerances(constraint, columns);
    known = std::make_shared<const Checked>(std::move(made));
    lock.lock();
    checked_[constraint] = known;
  }
  return {known, &known->constraint};
}

std::vector<std::set<ColumnId>> SystemFile::joins_in(catalog::ConstraintId constraint,
                                                     const ColumnsOf& columns) const {
  std::vector<std::set<ColumnId>> joins;
  if (written_[constraint].is_key()) return joins;
  const Scope scope{&system_, system_.constraints[constraint].peer, columns};
  for (const syntax::Implication& part : spell_out(written_[constraint], scope)) {
    std::vector<syntax::Atom> atoms = part.antecedent.atoms;
    for (const syntax::Conjunction& each : part.disjuncts)
      atoms.insert(atoms.end(), each.atoms.begin(), each.atoms.end());
    std::map<std::pair<std::string, std::size_t>, std::set<ColumnId>> places;
    for (const syntax::Atom& atom : atoms) {
      const catalog::TableId table = scope.find_table(atom.table);
      for (std::size_t i = 0; i < std::min(atom.arguments.size(), columns(table).size()); ++i) {
        const auto& [column, term] = atom.arguments[i];
        if (term.kind == syntax::Term::Kind::Variable)
          places[{base::fold_case(term.text), term.binder}].emplace(
              table, column ? scope.find_column(table, *column) : i);
      }
    }
    for (auto& [variable, joined] : places) {
      if (joined.size() > 1) joins.push_back(std::move(joined));
    }
  }
  return joins;
}

}  // namespace credence::lang
