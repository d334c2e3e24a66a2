// The second stage: the rows of each table before any decision, preference or repair, whether they come from
// a source, a remote neighbor or a query.

#pragma once

#include "mesh/schema.h"

namespace credence::mesh {

struct Mesh;

class StoredRows {
 public:
  explicit StoredRows(Schema& schema);
  ~StoredRows();
  StoredRows(const StoredRows&) = delete;
  StoredRows& operator=(const StoredRows&) = delete;

  [[nodiscard]] Schema& schema() const { return *schema_; }
  // With all their copies. The rows of a remote table are its core, and those of a view its certain answers.
  algebra::Relation rows(catalog::TableId table);
  // The same inside the engine, however large the table is.
  algebra::Relation loaded(catalog::TableId table);
  // The same as files, for one of the system's own tables.
  std::shared_ptr<const io::Scan> scan(catalog::TableId table);
  // Whether a remote table or a view has more rows in some solutions.
  bool holds_rows_back(catalog::TableId table) { return computed(table).is_disputed; }
  // Neither `prefer` nor `merge` makes a null, so the starting rows have nulls in no other column.
  const std::set<std::size_t>& columns_with_nulls(catalog::TableId table);
  // Null unless the table has a `match`.
  const start::Linked* linked(catalog::TableId table);

  // places.cpp
  // The rows, each with its position. That takes another reading of the sources. The table must not be known
  // only by its core.
  const io::Places& places(catalog::TableId table);
  // Each of the rows, followed by its `_file` and its `_line`.
  algebra::Relation rows_with_places(catalog::TableId table) {
    return places(table).with_file_and_line(run_->engine());
  }
  // Where a source has each of the rows. The place is empty for a row that none has. If `among` is set, only
  // those rows of the table's scan are searched, which are followed by their positions.
  std::vector<std::string> places_of(catalog::TableId table, std::span<const std::vector<Value>> wanted,
                                     const algebra::Relation& among = nullptr);
  // How a message names the place that has that `_file` and `_line`.
  std::string place_at(catalog::TableId table, std::string_view file, std::int64_t line);
  // Whether the caller may be told that rows of the table come from there.
  [[nodiscard]] bool may_tell(catalog::TableId table, const io::Origin& origin) const;

  // Rows of the table's types, each followed by its position among them.
  algebra::Relation upload_numbered(catalog::TableId table, std::span<const std::vector<Value>> wanted);
  // The core of a neighbor's table, or null if that neighbor is inconsistent. Under another transport it
  // throws, and says that the table is `needed_since`.
  algebra::Relation passed_on(catalog::TableId table, std::string_view needed_since);

  // Where all runs keep what they make of the table's rows.
  Snapshots::TableEntry& entry(catalog::TableId table);
  // Adds the versions on which the reader's view of the table rests.
  void add_inputs(std::optional<catalog::PeerId> reader, catalog::TableId table, Inputs& inputs);

 private:
  const Computed& computed(catalog::TableId table);
  std::shared_ptr<const io::Scan> staged(catalog::TableId table, const algebra::Relation& rows);
  Mesh& upstream();

  // definitions.cpp
  algebra::Relation query_of(catalog::TableId table);
  algebra::Relation input_of(catalog::TableId table, catalog::TableId read);
  algebra::Relation with_ties_broken(catalog::TableId table, const algebra::Relation& query,
                                     const std::map<catalog::TableId, algebra::Relation>& inputs);
  algebra::Relation as_declared(catalog::TableId table, const algebra::Relation& query);
  void match(catalog::TableId table, Computed& made);
  void derive(catalog::TableId table, Computed& made);
  void answer_view(catalog::TableId view, Computed& made);
  algebra::Relation read_neighbor(catalog::TableId derived, catalog::TableId table);

  // places.cpp
  io::Places places_as_read(catalog::TableId table, catalog::TableId read);
  io::Places places_of_matched(catalog::TableId table);
  io::Places places_of_derived(catalog::TableId table);
  [[nodiscard]] bool breaks_ties(catalog::TableId table, catalog::TableId read) const;

  Schema* schema_;
  Run* run_;
  std::map<catalog::TableId, std::shared_ptr<Snapshots::TableEntry>> entries_;
  std::unique_ptr<Mesh> upstream_;
  std::map<catalog::TableId, io::Places> places_;
  std::map<catalog::TableId, std::map<std::string, const io::Origin*, std::less<>>> origins_by_file_;
};

}  // namespace credence::mesh
