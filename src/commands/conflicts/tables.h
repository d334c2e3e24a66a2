// The tables of the schema `credence`. What the first three hold for each constraint is kept with that
// constraint's snapshot, so a decision renews only the part that it bears on.

#pragma once

#include "commands/conflicts/listing.h"

namespace credence::commands {

enum class ReportTable : std::uint8_t { Conflicts, Rivals, Cells, Sources, Missing };
inline constexpr std::array<std::string_view, 5> kReportTableNames{"conflicts", "rivals", "cells", "sources",
                                                                   "missing"};

// As `list_conflicts` gives them, but their literals mean nothing.
const mesh::ConflictList& conflicts_of(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                       ConflictScope scope = ConflictScope::All);

class ConflictTables {
 public:
  ConflictTables(mesh::Mesh& mesh, catalog::PeerId peer, const std::function<bool(catalog::TableId)>& sees);

  static const std::vector<Column>& columns(ReportTable table);
  // The scope may be narrowed only for the conflicts themselves.
  algebra::Relation rows(ReportTable table, ConflictScope scope = ConflictScope::All);
  // Those whose conflicts are listed.
  [[nodiscard]] const std::vector<catalog::ConstraintId>& constraints() const { return constraints_; }
  // Its literals mean nothing. Null if there is none with that id.
  [[nodiscard]] const FoundConflict* look_up(const std::string& id) const;
  // The same, but it throws.
  [[nodiscard]] FoundConflict find(const std::string& id) const;

 private:
  void add_conflicts(const mesh::ConflictList& listed, types::Batch& batch);
  void add_rivals(const mesh::ConflictList& listed, types::Batch& batch);
  void add_sources(types::Batch& batch);
  algebra::Relation rows_of(catalog::ConstraintId constraint, ReportTable table, ConflictScope scope);

  mesh::Mesh* mesh_;
  catalog::PeerId peer_;
  std::vector<catalog::ConstraintId> constraints_;
};

}  // namespace credence::commands
