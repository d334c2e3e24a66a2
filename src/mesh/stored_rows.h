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
  // Where the table's source has each of the rows. The place is empty for a row that the source lacks.
  std::vector<std::string> places_of(catalog::TableId table, std::span<const std::vector<Value>> wanted);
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
  algebra::Relation with_ties_broken(catalog::TableId table, const algebra::Relation& query,
                                     const std::map<catalog::TableId, algebra::Relation>& inputs);
  void derive(catalog::TableId table, Computed& made);
  void answer_view(catalog::TableId view, Computed& made);
  algebra::Relation read_neighbor(catalog::TableId derived, catalog::TableId table);

  Schema* schema_;
  Run* run_;
  std::map<catalog::TableId, std::shared_ptr<Snapshots::TableEntry>> entries_;
  std::unique_ptr<Mesh> upstream_;
};

}  // namespace credence::mesh
