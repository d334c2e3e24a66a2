// Opens a system of peers, and puts questions to them.

#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "credence/call.h"
#include "credence/disputes.h"
#include "credence/export.h"
#include "credence/plan.h"
#include "credence/postgres.h"
#include "credence/ranges.h"
#include "credence/report.h"
#include "credence/rows.h"
#include "credence/semantics.h"

namespace credence {

/// The work done for all the questions so far.
struct Statistics {
  struct Stage {
    std::string name;
    std::chrono::duration<double> time;
  };
  std::vector<Stage> stages;
  std::uint64_t rows = 0;  ///< Read from sources.
  std::uint64_t disputed_rows =
      0;  ///< Rows that are not the same in all solutions, as far as simplifying shows.
  std::uint64_t components = 0;
  std::uint64_t solver_calls = 0;
  std::uint64_t bytes_received = 0;  ///< Of rows, from PostgreSQL.
  std::uint64_t groups = 0;          ///< Groups of constraints that were repaired.
  std::uint64_t ground_size = 0;     ///< How often a row occurs in a ground constraint.
  std::uint64_t derivations = 0;     ///< Rows that the engine handed over, to be decided.
  /// How often each shortcut was put to use, by its name. Those that never were are left out.
  std::map<std::string, std::uint64_t> shortcuts;
};

struct Options {
  /// The longest that one question may take.
  std::optional<std::chrono::duration<double>> timeout;
  /// The most resident memory, in bytes, that the process may hold while a question runs.
  std::optional<std::uint64_t> memory_limit;
  /// While this flag is true, questions stop. Another thread or a signal handler may set it.
  const std::atomic<bool>* cancel = nullptr;
  /// Receives each distinct warning once.
  std::function<void(const std::string&)> on_warning;
  /// The most threads to work with; 0 for one on each core.
  unsigned threads = 0;
  /// Called from another thread, a few times a second while a question runs, with its stage and age.
  std::function<void(std::string_view, std::chrono::duration<double>)> on_progress;
  /// For a system that stays open: close databases between questions, and make `System::is_current` exact.
  bool long_lived = false;
  /// Where the SQL runs: `duckdb`, or `postgres:CONNINFO`.
  std::string engine = "duckdb";
  /// The names of shortcuts not to take, or `all`. Only the time changes, never a result.
  std::vector<std::string> disabled;
  /// What `table t from frame "name"` reads.
  std::map<std::string, Rows> frames;
  /// As `on_warning`, with the code of each.
  std::function<void(const Warning&)> on_coded_warning;
  /// A folder in which to keep what is found about the files of sources, so that a later run reads only what
  /// has changed. It is made if it does not exist. Only the time changes, never a result.
  std::string cache;
  /// Whether large Parquet files may be read where they are, by each question anew. Otherwise they are copied
  /// to a temporary folder, so that later questions see the same data. A cache implies it.
  bool scans_in_place = false;
  /// For `System::over` and `draft_system`: the options of the files, as a system file has them between the
  /// parentheses after `with`.
  std::string source_options;
  /// If it is set, messages advise such options in the form that it makes of them, as that of a flag.
  std::function<std::string(const std::string&)> spell_source_options;
};

enum class Certainty : std::uint8_t {
  Certain,   ///< The answers that every solution gives.
  Possible,  ///< The answers that at least one solution gives.
  Labelled,  ///< The possible answers, with a last column `certainty` that says `certain` or `disputed`.
  /// The rows of one solution, as an ordinary database would give them: no ranges, and duplicates kept. They
  /// are not certain. It is the solution that `Peer::export_to` writes.
  Solution,
  Disputed,  ///< The answers that some solutions give, but not all.
  /// A report. It has a row for each identity that some solution gives, and each other column `x` becomes
  /// `x`, `x_min` and `x_max`. The columns `_certainty`, `_varies` and `_bounded` follow.
  Ranges,
};

/// The value of `$1`, `$2`, ... in SQL.
struct Parameter {
  std::optional<std::string> text;  ///< Empty for null.
  std::optional<TypeKind> type;     ///< Without one, it is read like a quoted constant.
  /// For `= any($1)`: `text` is as `array_text` writes it, and `type` is that of the items.
  bool is_array = false;
  bool has_zone = false;  ///< It is a `timestamptz`. See `Client::time_zone`.
};

struct Description {
  std::vector<Column> columns;
  std::vector<TypeKind> parameters;
  /// The same as PostgreSQL's types, which also tell of arrays and time zones.
  std::vector<Oid> parameter_oids;
  std::vector<Oid> column_oids;  ///< As in `Answers`.
};

struct QueryOptions {
  Certainty answers = Certainty::Certain;
  /// Also count the answers that are possible and not certain. This can cost as much as the query.
  bool count_disputed = false;
  /// What diagnostics call the query's text, such as the name of its file.
  std::string origin = "query";
  std::vector<Parameter> parameters;
  /// List each answer of a SELECT as often as the solution with the fewest has it, or among possible answers,
  /// the one with the most.
  bool duplicates = false;
  Client client;
  RangeOptions ranges;
};

struct Answers {
  /// A yes/no query has no columns: one row is yes, and none is no.
  Rows rows;
  /// Set if `count_disputed` was. Beside certain answers it counts all the disputed ones, whatever the
  /// query's LIMIT; otherwise those among `rows`.
  std::optional<std::size_t> disputed;
  /// The columns that hold the least value of an aggregate. The next column holds its greatest.
  std::vector<std::size_t> ranges;
  /// Beside certain answers: some answer that is possible was left out, since it is not certain.
  bool more_possible = false;
  /// Under ORDER BY with LIMIT or OFFSET: in some solution, an answer that is not shown could rank among
  /// those that are.
  bool more_could_rank = false;
  /// LIMIT or OFFSET left out some of the answers that were asked for.
  bool is_cut = false;
  /// The rows are those of one solution, and are not certain.
  bool one_solution = false;
  /// Only for a query of `pg_catalog` or `information_schema`: the columns' types in PostgreSQL. The rows
  /// hold an array as text, for `parse_array`.
  std::vector<Oid> column_oids;
  /// Set for a report: the columns that identify a row. `ranges` then has the position of each `x_min`.
  std::optional<std::vector<std::string>> per;
  std::vector<VaryingCell> varying;  ///< By row, and then by column.
  /// Beside `more_possible`: some columns determine others, so a row may be left out just because one of its
  /// cells varies.
  bool cells_may_vary = false;
};

struct SolutionOptions {
  std::size_t limit = 100;
  /// Include the neighbors' tables that the peer's constraints name. Tables are then called `peer.table`.
  bool neighborhood = false;
};

/// Distinct solutions of a peer. They share their rows, so holding many is cheap.
class CREDENCE_API Solutions {
 public:
  struct Storage;
  explicit Solutions(std::shared_ptr<const Storage> storage);

  [[nodiscard]] std::size_t size() const noexcept;
  /// False if the peer has more solutions than the limit let through.
  [[nodiscard]] bool complete() const noexcept;
  /// Throws std::out_of_range for a solution that does not exist.
  [[nodiscard]] std::vector<Table> at(std::size_t index) const;

 private:
  std::shared_ptr<const Storage> storage_;
};

inline constexpr std::size_t kMostCounted = 10'000;
inline constexpr std::size_t kSamples = 3;
inline constexpr std::size_t kAllSamples = ~std::size_t{0};

struct ExplainOptions {
  /// The most derivations, and the most rows of a loss, to spell out.
  std::size_t limit = 5;
  std::string origin = "query";
  /// If it is set, the row has just these columns, and stands for all the answers that have its values there.
  std::optional<std::vector<std::string>> columns;
};

/// How to write to a target. That is a file, or a database as sources are written: `postgres:CONNINFO`, or a
/// URL of PostgreSQL or MySQL.
struct PublishOptions {
  std::string into;          ///< The table of a database, or the sheet of a workbook.
  bool replace = false;      ///< Also replace a table that Credence has not written.
  bool spreadsheet = false;  ///< As in `CsvStyle`.
};

struct Published {
  Answers answers;    ///< A yes/no query was written as the one column `answer`.
  std::string place;  ///< Where they are now, in words that hold no password.
};

struct ExportOptions {
  enum class Format : std::uint8_t { Csv, Parquet, Sqlite, Xlsx, JsonLines };

  /// By default the ending of the path tells, and otherwise it is CSV.
  std::optional<Format> format;
  bool solution = false;      ///< One solution, and not the core.
  bool neighborhood = false;  ///< As in `SolutionOptions`.
  bool spreadsheet = false;   ///< As in `CsvStyle`.
  bool flagged = false;       ///< That solution, with the columns `_certainty` and `_varies` of a report.
  bool views = false;         ///< The peer's views too.
  /// If there are any: just these tables and views, without the lists of changes.
  std::vector<std::string> tables;
  std::string into;      ///< As in `PublishOptions`, where one table is exported.
  bool replace = false;  ///< Also replace the tables and files that Credence has not written.
};

struct Exported {
  std::vector<std::pair<std::string, std::size_t>> tables;  ///< With their numbers of rows.
  std::size_t inserted = 0;
  std::size_t deleted = 0;
  std::size_t overruled = 0;
  std::size_t mended = 0;
  std::size_t dropped = 0;  ///< By decisions.
  bool has_lists = true;    ///< If not, `_changes` was not written, and those five counts mean nothing.
  /// By table, where there are any: the disputed rows that the core lacks. Of a flagged table, the keys that
  /// only other solutions have.
  std::vector<std::pair<std::string, std::size_t>> left_out;
  bool is_flagged = false;
  std::vector<std::string> omitted_views;  ///< Those that `ExportOptions::views` would add.
  std::string place;                       ///< As in `Published`.
};

enum class ProgramDialect : std::uint8_t { Clingo, Dlv };

struct ProgramOptions {
  ProgramDialect dialect = ProgramDialect::Clingo;
  /// One program for the peer and all the local peers behind it. The other transports always have that.
  bool manifold = false;
  bool simplest = false;  ///< Of the simplest class that applies.
};

struct Program {
  /// That of its rules for the repairs. The rules of a query may add stratified negation.
  enum class Class : std::uint8_t { Datalog, Normal, Disjunctive };

  std::string text;
  Class kind = Class::Disjunctive;
};

inline std::string_view name_of(Program::Class kind) {
  return std::array{"Datalog", "normal", "disjunctive"}.at(static_cast<std::size_t>(kind));
}

enum class SqlDialect : std::uint8_t { Postgres, DuckDb, Sqlite, Spark };

/// Plain SQL over the stored tables.
struct Rewriting {
  /// Gives the certain answers, if the peer is consistent. For a yes/no query, a row is yes.
  std::string query;
  /// Gives a row if the peer is inconsistent. Empty if it cannot be.
  std::string inconsistency_test;
  /// For each table that they read: `peer.table`, and what it is called in them.
  std::vector<std::pair<std::string, std::string>> tables;
};

/// That `peer` trusts `neighbor` more than itself, or the same.
struct TrustLink {
  std::string peer;
  std::string neighbor;
  bool more = false;
};

/// The cycles of needs among the peers of one system file.
struct NeedCycles {
  /// A constraint that is dropped under `Cycles::Cut`, along some path from the asked peer.
  struct Cut {
    std::string asked;
    Citation constraint;
    std::string neighbor;  ///< The one that it names, and through which it would close the cycle.
  };

  std::vector<std::pair<std::string, std::string>> links;  ///< A peer and a neighbor, where a cycle passes.
  std::vector<Cut> cuts;
};

/// A primary key, for a source that has no system file.
struct Key {
  std::string table;  ///< Not needed if the source has only one.
  std::vector<std::string> columns;
  std::string prefer;  ///< Which row wins, as after `prefer` in a system file. May be empty.
};

namespace api {
class Session;
struct Frozen;
struct Asking;
}  // namespace api

/// A peer to put questions to. Every question throws `Error` or returns a whole result.
/// A peer keeps its system open. Questions from several threads run side by side.
class CREDENCE_API Peer {
 public:
  [[nodiscard]] const std::string& name() const noexcept;
  [[nodiscard]] std::vector<std::string> tables() const;

  [[nodiscard]] std::vector<std::string> views() const;
  /// Of a table or a view.
  [[nodiscard]] std::vector<Column> columns(std::string_view table) const;
  /// The same peer, for the questions of one request.
  [[nodiscard]] Peer during(Call call) const;
  /// The same peer, with all its sources and neighbors read now. No later change shows in its answers.
  [[nodiscard]] Peer frozen() const;

  /// The shape of a query's result, without answering it. Parameters may be left out.
  [[nodiscard]] Description describe(std::string_view text, const QueryOptions& options = {}) const;
  /// `text` is a SELECT in PostgreSQL's dialect, or rules.
  [[nodiscard]] Answers query(std::string_view text, const QueryOptions& options = {}) const;
  /// How `query` would go about it. Sources and neighbors are read only as far as their columns are not
  /// declared, and where a method depends on whether a table holds nulls.
  [[nodiscard]] Plan plan(std::string_view text, const QueryOptions& options = {}) const;
  /// The rows that are in every solution, for each of the peer's tables.
  [[nodiscard]] std::vector<Table> core() const;
  /// The same for one table, which needs only the sources that bear on it.
  [[nodiscard]] Table core(std::string_view table) const;
  [[nodiscard]] Solutions solutions(const SolutionOptions& options = {}) const;

  /// How many there are, in decimal digits. Independent tangles of conflicts are counted apart, and
  /// `options.limit` is the most solutions to count for one of them.
  [[nodiscard]] std::string count_solutions(const SolutionOptions& options = {.limit = kMostCounted}) const;

  /// What a remote neighbor gets when it needs the table.
  [[nodiscard]] Offer offer(std::string_view table, std::string_view known_version = {}) const;
  /// What one gets when it follows an explanation into the table: the rows that the core leaves out, and then
  /// why some solution has one of them, or lacks it. Both are in the form that peers exchange.
  [[nodiscard]] std::string held_back(std::string_view table) const;
  [[nodiscard]] std::string account(std::string_view table,
                                    const std::vector<std::optional<std::string>>& row, bool present) const;
  /// This peer and those that its answers may depend on.
  [[nodiscard]] std::vector<PeerState> survey() const;

  /// How the stored rows and the neighbors' cores violate the peer's constraints.
  [[nodiscard]] Report check(std::size_t samples = kSamples) const;
  /// How its open conflicts differ from those that the file records. With `may_be_missing`, a file that does
  /// not exist records none.
  [[nodiscard]] BaselineChanges compare_with_baseline(const std::string& path,
                                                      bool may_be_missing = false) const;
  /// Records its open conflicts, and returns their number. Those of the system's other peers stay in the
  /// file.
  std::size_t save_baseline(const std::string& path) const;
  /// Why a row is a certain answer, a disputed one, or none. `row` holds its values as text. For an
  /// aggregate it names a group, and the ranges may be left out.
  [[nodiscard]] Explanation explain(std::string_view query,
                                    const std::vector<std::optional<std::string>>& row,
                                    const ExplainOptions& options = {}) const;
  /// Why the peer has no solution. Nothing if it has one.
  [[nodiscard]] std::optional<Conflict> conflict() const;
  /// Whether the CSV files in `folder`, as `export_to` writes them, are a neighborhood solution.
  [[nodiscard]] Verdict verify(const std::string& folder) const;
  /// The same for each model in `output`, which is what clingo has printed for a program without a query.
  /// Diagnostics call it `origin`.
  [[nodiscard]] std::vector<Verdict> verify_models(std::string_view output,
                                                   const std::string& origin = "models") const;

  /// One row of `credence.conflicts`, with its rivals.
  [[nodiscard]] Dispute dispute(const std::string& id) const;
  /// The same with up to so many of its sides, and with what deciding for or against each would do.
  [[nodiscard]] Dispute dispute(const std::string& id, std::size_t sides) const;
  /// The conflicts that bear on the query, by how much of its doubt would go with each.
  [[nodiscard]] Impact impact(std::string_view query, const ImpactOptions& options = {}) const;
  /// Which conflicts move the cells of one row of a report. `row` has the values of its identifying columns.
  [[nodiscard]] CellExplanation explain_cells(std::string_view query,
                                              const std::vector<std::optional<std::string>>& row,
                                              const CellOptions& options = {}) const;

  /// Whether the system file names a file for its decisions.
  [[nodiscard]] bool takes_decisions() const;
  [[nodiscard]] std::vector<Decision> decisions() const;
  /// The conflicts whose decision would teach `reliable` most, each given that those before it are decided.
  [[nodiscard]] std::vector<Dispute> suggest(std::size_t count) const;
  /// These three change that file. As with any source, `System::renewed` then gives a system that sees it.
  Decision decide(const Choice& choice) const;
  BulkDecision decide_where(const BulkChoice& choice) const;
  /// Takes back the decisions with that id, or all on the conflict with that id, and returns them.
  /// `DECISION/CONFLICT` names one of many that were made together.
  std::vector<Decision> undo(const std::string& id) const;
  /// The same, but it is refused if one of them was made at another time, or by someone else.
  std::vector<Decision> undo(const std::string& id, const Signature& seen) const;

  /// Writes the tables, and a list of the inserted and deleted rows, to a folder, a file or a database.
  Exported export_to(const std::string& path, const ExportOptions& options = {}) const;
  /// Writes the result of `query` to a target, where a reader sees the old result or the new.
  Published publish(std::string_view text, const std::string& target, const PublishOptions& writing = {},
                    const QueryOptions& options = {}) const;
  /// Throws, and says why, if there is no rewriting or Credence knows none.
  [[nodiscard]] Rewriting rewrite(std::string_view query, SqlDialect dialect = SqlDialect::Postgres) const;
  /// The paper's solution program, with the rules of `query` unless that is empty. Warns where its models may
  /// differ from the solutions.
  [[nodiscard]] std::string program(std::string_view query = {},
                                    ProgramDialect dialect = ProgramDialect::Clingo) const;
  /// The same, or another of the paper's programs.
  [[nodiscard]] Program program_with(const ProgramOptions& options, std::string_view query = {}) const;

 private:
  friend class System;
  friend struct api::Asking;
  Peer(std::shared_ptr<api::Session> session, std::size_t id, Semantics semantics);

  [[nodiscard]] std::size_t table_id(std::string_view table, bool or_view = false) const;
  std::vector<Decision> take_back(const std::string& id, const Signature* seen) const;

  std::shared_ptr<api::Session> session_;
  std::size_t id_;
  Semantics semantics_;
  Call call_;
  std::shared_ptr<const api::Frozen> frozen_;
};

/// A system of peers. A source is read when a question first needs it, and kept from then on.
class CREDENCE_API System {
 public:
  [[nodiscard]] static System open(const std::string& path, Options options = {});
  /// Reads `text` as if it were the file at `path`, which need not exist.
  [[nodiscard]] static System parse(std::string_view text, const std::string& path = "system.cred",
                                    Options options = {});
  /// One peer with the tables of a file, folder or database, as `draft_system` takes them, and no
  /// constraints but these keys. If `source` is empty, the tables are `options.frames`.
  [[nodiscard]] static System over(const std::string& source, const std::vector<Key>& keys,
                                   Options options = {});

  [[nodiscard]] std::vector<std::string> peers() const;
  /// Those that the file defines, and does not just give an address for.
  [[nodiscard]] std::vector<std::string> local_peers() const;
  /// Without a name, the system's only local peer.
  [[nodiscard]] Peer peer(std::string_view name = {}, Semantics semantics = {}) const;
  [[nodiscard]] std::vector<TrustLink> trust() const;
  /// Each peer that has a derived table or a view, with each other peer whose tables that reads.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> derivations() const;
  /// It has cuts only under `Cycles::Cut`: those for the named peer, or else for each. No source is read.
  [[nodiscard]] NeedCycles cycles(std::string_view peer = {}, Semantics semantics = {}) const;
  [[nodiscard]] Statistics statistics() const;
  /// Whether the system file and the sources read so far are unchanged. Neighbors are asked with each
  /// question.
  [[nodiscard]] bool is_current(const Call& call = {}) const;
  /// The system as its files and sources are now, or nothing if this one is current. The two share all that
  /// does not depend on what has changed. This one stays as it is, for the questions that it is answering.
  [[nodiscard]] std::optional<System> renewed(const Call& call = {}) const;
  /// The system with the peer's decisions as its file has them now, and with all other sources as this one
  /// has read them.
  [[nodiscard]] System with_current_decisions(std::string_view peer = {}) const;
  /// It is another text for a renewed system, and once a question has found that a remote neighbor has
  /// changed.
  [[nodiscard]] std::string data_version() const;
  /// Whether any of its peers has a `share` statement.
  [[nodiscard]] bool restricts() const;

 private:
  explicit System(std::shared_ptr<api::Session> session);

  std::shared_ptr<api::Session> session_;
};

/// A starting system file for some files, folders and databases (`postgres:CONNINFO`), with paths that lead
/// there from `folder`. It also has a table for each of `options.frames`.
CREDENCE_API std::string draft_system(const std::vector<std::string>& inputs, const std::string& folder = ".",
                                      const Options& options = {});

/// Whether it names data for `System::over`, and not a system file.
CREDENCE_API bool is_data_source(const std::string& source);

/// Throws if the path of a file to write looks like the address of a database. The message does not quote it.
CREDENCE_API void refuse_address(const std::string& path);

/// Reads a text file, such as a query, into UTF-8 the way system files are read.
CREDENCE_API std::string read_text(const std::string& path);

CREDENCE_API std::string_view version() noexcept;

}  // namespace credence
