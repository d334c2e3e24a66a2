// Resolves the names of peers, tables and columns, with a hint for one that is unknown.

#pragma once

#include <functional>
#include <map>
#include <vector>

#include "catalog/key.h"
#include "credence/system.h"
#include "lang/syntax.h"

namespace credence::lang {

// Gives a table's columns, reading its source if they are not declared.
using ColumnsOf = std::function<const std::vector<Column>&(catalog::TableId)>;

// What a query reads when it names a table or a view.
struct Defined {
  algebra::Relation rows;
  std::vector<Column> columns;
  bool counts_rows = false;  // See `algebra::Query`.
  // Whether each table that has places has `_file` and `_line` after its columns in `rows`.
  bool reads_places = false;
  std::shared_ptr<const catalog::Linkage> linkage;  // Of a `match`. The rows then lack the last column.
};

struct Parameters {
  // As it is given, or as its place asks.
  struct Use {
    TypeKind kind = TypeKind::Text;
    bool is_array = false;
    bool has_zone = false;
  };

  std::vector<Parameter> given;
  bool may_be_missing = false;
  std::map<std::size_t, Use> uses;  // By position.
};

// Looks up names as one peer sees them.
struct Scope {
  const catalog::System* system = nullptr;
  catalog::PeerId peer = 0;
  ColumnsOf columns;
  Parameters* parameters = nullptr;
  std::function<const Defined&(catalog::TableId)> definition;  // Of a view.
  bool wants_bag = false;                                      // See `algebra::Query::is_bag`.
  bool wants_ranges = true;      // If not, the outermost aggregates are columns like any other.
  bool reads_neighbors = false;  // As the query of a derived table may.
  bool shared_only = false;      // `system` has only what `share` statements let the caller see.
  // The tables from this one on are Credence's own, such as `credence.conflicts`. `definition` gives their
  // rows.
  catalog::TableId first_report = ~catalog::TableId{0};
  const Client* client = nullptr;  // Null where the text must mean the same at any time.

  [[nodiscard]] catalog::PeerId find_peer(const syntax::Name& name) const;
  // For a constraint: a table of the peer, or a table or view of a trusted neighbor.
  [[nodiscard]] catalog::TableId find_table(const syntax::TableName& name) const;
  // For a query: a table or view of the peer itself. For that of a derived table: any but the peer's own
  // views.
  [[nodiscard]] catalog::TableId find_queried_table(const syntax::TableName& name) const;
  // Among the tables and views of `owner`.
  [[nodiscard]] catalog::TableId find_in(catalog::PeerId owner, const syntax::Name& name) const;
  // The peer's own view is its query. Anything else is a table.
  [[nodiscard]] Defined rows_of(catalog::TableId table) const;
  [[nodiscard]] std::size_t find_column(catalog::TableId table, const syntax::Name& name) const;
};

}  // namespace credence::lang
