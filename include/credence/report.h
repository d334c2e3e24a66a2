// What `check`, `compare_with_baseline`, `explain`, `conflict` and `verify` return.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "credence/value.h"

namespace credence {

/// A row of a table.
struct Fact {
  std::string peer;
  std::string table;
  std::vector<Column> columns;
  std::vector<Value> values;
  /// Where it is stored, such as `customers.csv:12`. Empty if it is not.
  std::string source;
  /// The columns that the constraint at hand looks at.
  std::vector<std::size_t> involved;
};

/// A constraint, as the system file has it.
struct Citation {
  std::string peer;
  std::string name;  ///< May be empty.
  std::string text;
  std::size_t line = 0;
};

/// What a decision does to the conflicts that it is not about.
struct SideEffects {
  std::size_t settled = 0;  ///< They were open, and are settled or gone.
  std::size_t opened = 0;   ///< They are open, and were not.
};

/// What someone has decided of one conflict.
struct Decision {
  std::string id;
  std::string conflict;    ///< The id that it had.
  std::string constraint;  ///< Its name, or else its text without `tolerate`, `merge` and `prefer`.
  std::string time;        ///< In UTC, as in `2024-01-31T09:30:00Z`.
  std::string author;
  std::string note;
  std::size_t line = 0;  ///< In the file.
  /// Together these are its rivals. Read from the file, a date or a decimal is text.
  std::optional<Fact> kept;
  std::vector<Fact> dropped;
  std::vector<Fact> others;
  std::string stale;  ///< Why it does not act. Empty if it does.
  /// Under `merge`: the rows in `dropped` stay, and only their values lose.
  bool picks_values = false;
  bool spent = false;  ///< None of the rows that it is about is left. It is not stale then.
  std::optional<SideEffects>
      side_effects;  ///< Only from `Peer::decide`, and only if it was asked to count them.
};

struct Violation {
  std::vector<Fact> rows;
  /// For a key or dependency there is a row for each side, and this says how many rows take that side.
  std::vector<std::size_t> backing;
  /// A row that would satisfy the constraint. Only its involved columns count.
  std::optional<Fact> missing;
};

struct ConstraintReport {
  Citation constraint;
  bool dropped = false;  ///< It names an inconsistent neighbor, and was not checked.
  /// For a key or dependency, the key values whose rows disagree. Otherwise, the sets of rows that violate
  /// it.
  std::size_t violations = 0;
  std::size_t rows = 0;  ///< That take part in them.
  std::vector<Violation> samples;
  std::size_t skipped_rows = 0;  ///< It asks nothing of them, because a relevant column is null.
  std::vector<std::string> null_columns;

  /// What `prefer` and `merge` did. The violations are those that are left after them.
  struct Decisions {
    std::size_t overruled = 0;      ///< Distinct stored rows.
    std::size_t mended_values = 0;  ///< Each in a distinct stored row.
    std::size_t ties = 0;           ///< Blocks in which several sides win.
    /// By column, the values that `tolerate` has replaced, each in a distinct stored row.
    std::vector<std::pair<std::string, std::size_t>> tolerated;
  };
  std::optional<Decisions> decisions;
  /// Under `keep duplicates`, the further copies of rows to which this key applies. Each counts as a
  /// violation.
  std::size_t copies = 0;
  /// Its rows in `credence.conflicts`, unless the peer is inconsistent. They include the conflicts that a
  /// preference or a decision has settled, and those of rows that a repair inserts.
  std::optional<std::size_t> conflicts;

  /// What many of the violations of a key or dependency have in common.
  struct Pattern {
    std::size_t violations = 0;
    std::string difference;   ///< As in `by at most 0.01 in amount`, or `only in day`.
    std::string clause;       ///< What the key would have to end with to settle them. May be empty.
    std::size_t settled = 0;  ///< Those of them that the clause settles.
    std::string proviso;      ///< What must be true for the clause to be right, if the data cannot show that.
  };
  std::vector<Pattern> patterns;  ///< The commonest first.

  /// The keys that one source lacks and another has, as in `credence.missing`.
  struct Gap {
    std::string source;
    std::size_t keys = 0;
    std::vector<std::string> samples;  ///< Only the first few gaps have any.
  };
  std::vector<Gap> gaps;      ///< The largest first.
  bool closes_cycle = false;  ///< It is dropped for that, under `Cycles::Cut`.
};

/// The groups that a `match` has made.
struct MatchReport {
  struct Group {
    Value id;
    std::size_t rows = 0;
  };

  std::string table;
  std::string column;
  std::size_t line = 0;
  std::size_t rows = 0;
  std::size_t groups = 0;
  std::vector<Group> largest;  ///< Of those with several rows.
};

struct TableReport {
  /// What becomes of the rows. Each row that is stored or in some solution is counted once, and a mended row
  /// fares as the best of its variants. So `rows` is `dropped + overruled + joined + certain + disputed -
  /// insertable + deleted`.
  struct Fates {
    std::size_t certain = 0;     ///< Stored, and in every solution.
    std::size_t imported = 0;    ///< Not stored, and in every solution.
    std::size_t disputed = 0;    ///< In some solutions only.
    std::size_t deleted = 0;     ///< Stored, and in no solution.
    std::size_t insertable = 0;  ///< Those of the disputed rows that are not stored.
  };

  std::string name;
  std::size_t rows = 0;        ///< Distinct stored rows.
  std::size_t merged = 0;      ///< Stored rows that equal an earlier one.
  std::optional<Fates> fates;  ///< Unless the peer is inconsistent.
  bool keeps_duplicates = false;
  std::size_t overruled = 0;  ///< Rows that lost under `prefer`.
  std::size_t joined = 0;     ///< Rows that `tolerate` or `merge` has made like another.
  std::size_t mended = 0;     ///< Rows in which `tolerate` or `merge` has replaced a value.
  std::size_t dropped = 0;    ///< By decisions.
};

/// The narrowest of the paper's classes that a peer's constraints fall in.
enum class PeerClass : std::uint8_t { UnrestrictedImport, Denial, RefAcyclic, General };

/// An open conflict, as a baseline records it.
struct BaselineEntry {
  std::string peer;
  std::string table;
  std::string constraint;
  std::optional<std::string> key;
  std::string rivals;  ///< What is in dispute, shortened for people.
  std::string digest;  ///< Of all that is in dispute.
  std::string id;      ///< In `credence.conflicts`. It is not recorded, so a conflict that is gone has none.
};

struct BaselineChanges {
  struct Changed {
    BaselineEntry now;
    std::string earlier_rivals;
  };

  std::vector<BaselineEntry> added;
  std::vector<Changed> changed;  ///< The same key is in conflict, over other values.
  std::vector<BaselineEntry> gone;
  std::size_t known = 0;          ///< The conflicts that are as they were.
  std::size_t disputed_rows = 0;  ///< In the added and the changed ones.

  [[nodiscard]] bool has_news() const { return !added.empty() || !changed.empty(); }
};

/// A level that a peer has by `trust transitively`.
struct InferredTrust {
  std::string neighbor;
  bool more = false;
  std::vector<std::string> chain;  ///< The peers whose statements imply it, from the peer to the neighbor.
};

struct Report {
  std::string peer;
  PeerClass peer_class = PeerClass::General;
  bool consistent = true;
  std::vector<TableReport> tables;
  std::vector<ConstraintReport> constraints;
  std::vector<Decision> stale_decisions;
  std::vector<MatchReport> matches;
  /// `Peer::check` leaves these two empty. They are for the results of `Peer::compare_with_baseline` and
  /// `Peer::save_baseline`.
  std::optional<BaselineChanges> baseline;
  std::optional<std::size_t> recorded;
  std::vector<InferredTrust> inferred_trust;
};

struct PeerState {
  enum class Kind : std::uint8_t { Clean, Disputed, Inconsistent, Unreachable, Unknown };

  std::string name;
  bool remote = false;
  /// Of a neighbor, as far as the tables that are needed from it show.
  Kind kind = Kind::Unknown;
};

/// In every solution, in some, or in none.
enum class Standing : std::uint8_t { Certain, Disputed, Impossible };

/// Why `reliable` let one side lose to another.
struct Weighing {
  struct Side {
    double weight = 0;   ///< Of all its votes. It is 0 if a known value has won.
    std::string source;  ///< That of the row which is shown for it.
    std::size_t known_right = 0;
    std::size_t known_wrong = 0;
  };

  Side own;
  Side rival;
  bool rival_is_known = false;     ///< It has won for that, whatever the weights.
  std::size_t known_values = 0;    ///< From which the weights were learnt.
  std::size_t decided_values = 0;  ///< Those of them that decisions keep.
};

/// Two stored rows that a `match` links.
struct Link {
  Fact from;
  Fact to;
  std::string condition;  ///< Empty if they have one id.
};

/// What a `tolerate`, `merge` or `prefer` did to a stored row.
struct Ruling {
  enum class Kind : std::uint8_t {
    Overruled,
    Mended,     ///< Its value lost, or was null.
    Tied,       ///< Its value won, and so did the rival's.
    Tolerated,  ///< Its value became the rival's, which is like it.
  };

  Kind kind = Kind::Overruled;
  Fact row;
  Citation constraint;
  std::string column;      ///< Empty where whole rows compete.
  std::string preference;  ///< The item by which it lost, or was tolerated. Empty for a tie, and for a null.
  Fact rival;              ///< A stored row of a winning side.
  std::optional<Weighing> weighing;
};

/// What one solution does with a row, and why.
struct Account {
  enum class Outcome : std::uint8_t { Kept, Deleted, Inserted, NotInserted, Overruled, Mended, Dropped };

  Fact row;
  std::string decided_by;  ///< The peer whose solutions are meant.
  Standing standing = Standing::Certain;
  Outcome outcome = Outcome::Kept;
  /// The constraint that asks for the change, or that would have asked for the insertion.
  std::optional<Citation> constraint;
  std::vector<Account> because;  ///< The other rows in that.
  std::optional<Fact> missing;   ///< The constraint asks for such a row, and there is none.
  bool withheld = false;         ///< The reason lies in a table that is not shared.
  /// For a row that is overruled or mended, why. For a variant, how it came from its stored row.
  std::vector<Ruling> rulings;
  std::optional<Decision> decision;  ///< That which drops the row, or keeps it.
  std::vector<Ruling>
      victories;  ///< For a row that a preference has let win, the rulings on some that it beat.
  /// Under a `match`, what leads from the row and its rivals to the row that gives their group its id.
  std::vector<Link> links;
  std::size_t more_links = 0;
};

/// One way in which the query gives an answer.
struct Derivation {
  std::vector<Account> rows;
  std::vector<Account> absent;  ///< Rows that could stand in its way.
};

/// One end of a range, and one way to reach it: a solution that has these disputed rows, and lacks those.
struct RangeEnd {
  Value value;
  std::vector<Fact> with;
  std::size_t more_with = 0;
  std::vector<Fact> without;
  std::size_t more_without = 0;
};

struct RangeAccount {
  std::string column;
  RangeEnd least;
  RangeEnd greatest;
};

struct Explanation {
  Standing verdict = Standing::Impossible;
  std::vector<Column> columns;
  std::vector<Value> answer;
  /// False if rows cannot be followed through the query. Only the verdict is known then.
  bool traced = true;
  /// Over the rows that are stored or could be inserted. Those that every solution has come first.
  std::vector<Derivation> derivations;
  std::size_t more_derivations = 0;
  /// Unless the answer is certain: some solution treats these rows so, and any that does lacks the answer.
  std::vector<Account> loss;
  std::size_t more_loss = 0;
  /// For each range of the answer, if it is possible and names one group.
  std::vector<RangeAccount> ranges;
  /// A sentence for each place beyond which rows could not be followed, such as a neighbor that does not
  /// tell.
  std::vector<std::string> stops;
  /// The query aggregates without GROUP BY, so it can give its row although none of the derivations holds.
  bool needs_no_rows = false;
};

/// Trusted rows and constraints that cannot hold together, and that can if any one is left out.
struct Conflict {
  std::vector<Fact> rows;
  std::vector<Citation> constraints;
};

/// Whether an instance is a neighborhood solution.
struct Verdict {
  enum class Reason : std::uint8_t {
    None,          ///< It is one.
    FixedChanged,  ///< It changes a table that is trusted more.
    Violated,
    OutsideBound,  ///< It has rows that no repair may insert.
    NotMinimal,    ///< The solution shown has a smaller change.
    Different,     ///< No solution agrees with it. The one shown is close.
  };

  Reason reason = Reason::None;
  std::optional<Citation> constraint;
  std::optional<Violation> violation;
  /// Rows that it has and should not, and rows that it lacks. The lists stop at a limit, and the counts do
  /// not.
  std::vector<Fact> extra;
  std::vector<Fact> lacking;
  std::size_t extra_count = 0;
  std::size_t lacking_count = 0;
};

}  // namespace credence
