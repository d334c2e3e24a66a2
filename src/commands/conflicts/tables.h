// The tables `credence.conflicts` and `credence.rivals`. What they hold for each constraint is kept with that
// constraint's snapshot, so a decision renews only the part that it bears on.

#pragma once

#include "commands/conflicts/listing.h"

namespace credence::commands {

enum class ReportTable : std::uint8_t { Conflicts, Rivals };
inline constexpr std::array<std::string_view, 2> kReportTableNames{"conflicts", "rivals"};

// As `list_conflicts` gives them, but their literals mean nothing.
const mesh::ConflictList& conflicts_of(mesh::Mesh& mesh, catalog::ConstraintId constraint);

class ConflictTables {
 public:
  ConflictTables(mesh::Mesh& mesh, catalog::PeerId peer, const std::function<bool(catalog::TableId)>& sees);

  static const std::vector<Column>& columns(ReportTable table);
  algebra::Relation rows(ReportTable table);
  // Its literals mean nothing. Throws if there is none with that id.
  FoundConflict find(const std::string& id);

 private:
  algebra::Relation conflict_rows(const mesh::ConflictList& listed);
  algebra::Relation rival_rows(const mesh::ConflictList& listed);

  mesh::Mesh* mesh_;
  std::vector<catalog::ConstraintId> constraints_;
};

}  // namespace credence::commands
