// The repaired groups that all queries to a system share.
//
// A snapshot never changes. It is filed under what it was made from: the sources, the neighbors' snapshots
// and the remote tables behind that group alone. So a change gives new snapshots to the groups that read it,
// and to no other; and a query that holds a snapshot keeps it, whatever happens to the sources meanwhile.

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "base/concurrency.h"
#include "credence/warning.h"
#include "ground/repaired_table.h"
#include "io/scan/scan.h"
#include "io/sources/places.h"
#include "mesh/conflict_list.h"
#include "planner/needs.h"
#include "repair/space.h"
#include "start/expansion.h"
#include "start/linkage.h"

namespace credence::mesh {

// One group across its solutions.
struct Snapshot {
  std::shared_ptr<const repair::Components> components;  // Null if it has no solution.
  ground::RepairedTables tables;
  std::vector<Warning> warnings;
};

// The rows of a remote table, a derived table or a view, inside the engine.
struct Computed {
  algebra::Relation rows;
  bool is_disputed = false;  // Of a view: it has answers that are not certain.
  std::vector<Warning> warnings;
  std::shared_ptr<const io::Scan> scan;         // Set if the rows are those of a scan.
  std::shared_ptr<const start::Linked> linked;  // Set for a table with a `match`.
};

// The stored rows of a table, in two parts.
struct Held {
  algebra::Relation rows;  // Inside the engine. Decisions, preferences and the repair see only these.
  algebra::Relation
      in_place;  // Those that every solution has, as they are in the source. Null if there are none.
  // Set if the rows came from these positions of that scan, with all their columns.
  std::shared_ptr<const io::Scan> scan;
  engine::Positions positions;
  // Set if they came from a scan and a `prefer` reads their places: the rows, each followed by its place.
  algebra::Relation numbered;
};

struct Inputs {
  std::vector<std::uint64_t> serials;  // Of sources, and of other entries.
  std::vector<std::string> offers;     // The versions of remote tables.
  std::vector<std::string> decisions;  // Those that bear on it, as their lines.
  // Of each merged table of a group: which of its ties are multiplied out.
  std::vector<start::Thinning> thinnings;
  std::vector<catalog::ConstraintId> left_out;  // Of a group, under the shortcut child-tables.
  std::string holding;                          // Tells which rows are held, if not all are.
  bool operator==(const Inputs&) const = default;
};

// Safe from any thread.
class Snapshots {
 public:
  // The place of one snapshot, which the first query that needs it fills.
  struct Entry {
    std::uint64_t serial = base::next_serial();
    Inputs inputs;
    base::Once<Snapshot> snapshot;
    std::map<catalog::TableId, base::Once<algebra::Relation>> cores;
    std::map<catalog::TableId, base::Once<algebra::Relation>> gained;
    std::map<catalog::TableId, base::Once<bool>> is_disputed;
    std::map<catalog::ConstraintId, std::array<base::Once<ConflictList>, 2>> conflicts;  // By their scope.
  };
  // The place of what is made of one table before any repair.
  struct TableEntry {
    std::uint64_t serial = base::next_serial();
    Inputs inputs;
    base::Once<Computed> computed;
    base::Once<std::shared_ptr<const io::Scan>> scan;  // Of a derived table that was made inside the engine.
    base::Once<algebra::Relation> loaded;              // Of one that was made as a scan.
    base::Once<std::map<catalog::TableId, Held>>
        held;  // For each table of the group of which this is the first.
    base::Recent<catalog::TableId, base::Once<algebra::Relation>>
        placed;  // Their held rows, each with its place.
    base::Once<start::Judged> judged;
    base::Once<io::Places> places;  // Of a derived table.
    base::Once<std::size_t> lost_copies;
    base::Once<std::set<std::size_t>> columns_with_nulls;
    base::Recent<start::Thinning, base::Once<start::Starting>> starting;
  };

  // The place of one constraint's conflicts before their fates are known, for the shortcut lasting-rivals.
  struct RivalsEntry {
    std::vector<std::weak_ptr<const algebra::RelationNode>> rows;  // Those among which they are found.
    base::Once<ConflictList> list;
  };

  enum class Stage : std::uint8_t { Stored, Held, Started };

  explicit Snapshots(const catalog::System& system) : system_(&system) {}
  // Those of `earlier` that rest on none of the changed sources.
  Snapshots(const Snapshots& earlier, std::set<std::uint64_t> changed);

  const planner::Needs& needs(Semantics semantics);
  // The group's entry for these inputs. It takes the place of any for other sources. A few that differ only
  // in their thinnings, or in what they leave out, are kept side by side.
  std::shared_ptr<Entry> entry(Semantics semantics, planner::GroupId group, Inputs inputs);
  // The same for a table. Each stage has an entry of its own, since the later ones depend on more.
  std::shared_ptr<TableEntry> table_entry(Semantics semantics, catalog::TableId table, Inputs inputs,
                                          Stage stage = Stage::Stored);
  // The constraint's entry for these very relations. It takes the place of one for others.
  std::shared_ptr<RivalsEntry> rivals_entry(Semantics semantics, catalog::ConstraintId constraint,
                                            std::span<const algebra::Relation> rows);
  // Those of all the snapshots made so far.
  [[nodiscard]] std::set<Warning> warnings(Semantics semantics) const;

 private:
  struct Shelf {
    std::shared_ptr<const planner::Needs> needs;
    std::multimap<planner::GroupId, std::shared_ptr<Entry>> entries;
    std::map<std::pair<catalog::TableId, Stage>, std::shared_ptr<TableEntry>> tables;
    std::map<catalog::ConstraintId, std::shared_ptr<RivalsEntry>> rivals;
  };

  const catalog::System* system_;
  mutable std::mutex mutex_;
  std::map<Semantics, Shelf> shelves_;
};

}  // namespace credence::mesh
