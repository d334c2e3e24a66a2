// What a system file declares. Columns that come from a source are not here, since nothing is read until it
// is needed.

#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/span.h"
#include "catalog/constraint.h"
#include "types/batch.h"

namespace credence::catalog {

enum class Trust : std::uint8_t { More, Same };

// A path, connection string or URL as written.
struct Address {
  std::string text;
  bool expands = true;  // Whether `${VAR}` in it is read from the environment.
  base::Span span;
};

inline constexpr char kNoCharacter = '\xFF';  // No UTF-8 text has it.

// What the user says of a text file. What is left out is detected.
struct CsvOptions {
  std::optional<char> delimiter;
  char quote = '"';
  char escape = kNoCharacter;
  bool header = true;
  std::vector<std::string> nulls;
  std::string encoding;
  bool keep_blank_rows = false;
  bool keeps_empty_text = false;    // As in an export, where "" is not null.
  std::optional<std::size_t> skip;  // Lines above the header.
  std::optional<bool> decimal_comma;
  std::optional<bool> month_first;
  bool year_first = false;
  std::size_t footer = 0;  // Lines below the rows.
  bool skips_bad_rows = false;
  bool fills_short_rows = false;
  bool quotes_mark_text = false;  // As in a sheet, which knows its numbers from its texts.
  std::string rows;    // In JSON: the member that holds them, with dots between the names on the way.
  std::string sheet;   // Of a workbook.
  std::string member;  // Of a zip file.
};

struct Source {
  enum class Kind : std::uint8_t { File, Sqlite, Postgres, Mysql, Frame };
  Kind kind = Kind::File;
  Address address;
  std::string table;  // In a database.
  CsvOptions csv;

  [[nodiscard]] bool is_in_database() const { return kind != Kind::File && kind != Kind::Frame; }
};

// The two columns that tell where a row of a file is. They are hidden unless they are declared.
inline constexpr std::string_view kFileColumn = "_file";
inline constexpr std::string_view kLineColumn = "_line";

bool is_place_column(std::string_view name);
// The columns, and then those two. One that a stored column hides has an empty name.
std::vector<Column> with_place_columns(std::vector<Column> columns);

// A `match` as it is written.
struct Match {
  base::Span span;
  base::Span id;
  base::Span name;  // Of the column that it adds.
  std::vector<base::Span> conditions;
};

// The query of a derived table or a view.
struct Definition {
  base::Span query;
  std::vector<std::string> names;  // Those that a view gives to its first columns.
  std::vector<TableId> reads;      // The tables and views that it names.
  // Set in place of a query. The table then reads just one other, which no name leads to: itself as it is
  // declared, without the last column.
  std::optional<Match> match;
};

// A table or a view.
struct Table {
  std::string name;
  PeerId peer = 0;
  base::Span span;
  std::vector<Column> columns;  // Empty if they come from the source.
  std::optional<Source> source;
  std::shared_ptr<const types::Batch> rows;  // Without a source.
  std::vector<std::size_t> row_offsets;      // Where each of those is written.
  std::optional<Definition> definition;
  bool is_view = false;
  bool keeps_duplicates = false;
  std::vector<ConstraintId>
      keys;  // Its own peer's keys and dependencies on it, in the order in which they are written.

  [[nodiscard]] bool is_from_files() const { return source && source->kind == Source::Kind::File; }
  [[nodiscard]] const Match* match() const {
    return definition && definition->match ? &*definition->match : nullptr;
  }
  [[nodiscard]] std::span<const TableId> reads() const {
    return definition ? definition->reads : std::span<const TableId>();
  }
};

// What planning needs to know of a disjunct.
struct DisjunctOutline {
  std::vector<TableId> tables;
  bool plain = false;  // It has atoms, no test and no joined existential variable.
};

struct Constraint {
  std::string name;  // May be empty.
  PeerId peer = 0;
  base::Span span;
  std::vector<TableId> antecedent;
  std::vector<DisjunctOutline> disjuncts;
  bool decides = false;  // It has `tolerate`, `merge` or `prefer`.
  // By which conflicts and decisions know it: its name, or else its text without those clauses.
  std::string identity;

  // The tables it names, each once.
  [[nodiscard]] std::vector<TableId> tables() const;
  // Whether that is its identity, but for blanks and letter case.
  [[nodiscard]] bool is_called(std::string_view other) const;
  // Its text on one line.
  [[nodiscard]] std::string text() const;
  // "constraint same_city (line 12)", or its own text where it has no name.
  [[nodiscard]] std::string label() const;
};

// A peer that runs elsewhere.
struct Remote {
  Address url;
  std::optional<Address> token_file;
  std::optional<Address> token_variable;
  std::optional<Address> ca_file;
  bool is_here = false;  // It is in the same system file, and only asked as if it ran elsewhere.
};

struct Peer {
  std::string name;
  base::Span span;
  std::optional<Remote> remote;
  std::vector<TableId> tables;  // Of a remote peer: those that constraints and derived tables name.
  std::vector<TableId> views;
  std::optional<std::set<TableId>> shared;
  std::vector<ConstraintId> constraints;
  std::map<PeerId, Trust> trust;
  // For each level that it does not state itself: the peers of a chain that implies it, from itself on.
  std::map<PeerId, std::vector<PeerId>> trust_chains;
  std::optional<Address> decisions;
};

struct System {
  std::string folder;  // Paths are relative to it.
  std::vector<Peer> peers;
  std::vector<Table> tables;
  std::vector<Constraint> constraints;
  std::map<std::string, Rows> frames;  // Those that the program gives.

  [[nodiscard]] bool is_changeable(PeerId peer, TableId table) const;
  [[nodiscard]] bool is_remote(TableId table) const { return peers[tables[table].peer].remote.has_value(); }
  // Whether the peer counts as remote, although it is in the same system file.
  [[nodiscard]] bool is_asked_here(PeerId peer) const {
    return peers[peer].remote.value_or(Remote()).is_here;
  }
  // Whether other peers know only its core, and not how that comes about.
  [[nodiscard]] bool is_only_core(TableId table) const { return is_remote(table) || tables[table].is_view; }
  // Whether `_file` and `_line` can be named: some of its rows may come from files, and none from a peer that
  // runs elsewhere.
  [[nodiscard]] bool has_places(TableId table) const;
  // The table as it is declared, before any `match` adds a column.
  [[nodiscard]] TableId unmatched(TableId table) const;
  // The tables that are not derived, and from which its rows come. That may be the table itself.
  [[nodiscard]] std::set<TableId> roots(TableId table) const;
  // Whether a `tolerate`, `merge` or `prefer` acts on it.
  [[nodiscard]] bool is_judged(TableId table) const;
  [[nodiscard]] bool is_shared(TableId table) const;
  [[nodiscard]] bool restricts() const;
  // From the folder of the system file, with `${VAR}` replaced.
  [[nodiscard]] std::string path_of(const Address& address) const;
  [[nodiscard]] std::string qualified_name(TableId table) const;
  [[nodiscard]] std::vector<TableId> tables_and_views(PeerId peer) const;
  // Of those, in that order.
  [[nodiscard]] std::vector<std::string> table_names(PeerId peer) const;
};

// The address with `${VAR}` replaced.
std::string expand(const Address& address);

}  // namespace credence::catalog
