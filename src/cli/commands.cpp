#include "cli/commands.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "cli/shell/shell.h"
#include "render/cells.h"
#include "render/disputes.h"
#include "render/plan.h"
#include "render/reports.h"
#include "render/words.h"
#include "render/written.h"

namespace credence::cli {

namespace {

constexpr int kFoundFaults = 6;

void tell_statistics(const Statistics& statistics) {
  for (const auto& [name, time] : statistics.stages)
    tell(fmt::format("{:<14}{:>10.3f} s", name, time.count()));
  for (const auto& [name, count] : {std::pair("rows", statistics.rows),

                                    {"disputed rows", statistics.disputed_rows},
                                    {"components", statistics.components},
                                    {"solver calls", statistics.solver_calls},
                                    {"groups", statistics.groups},
                                    {"ground size", statistics.ground_size},
                                    {"derivations", statistics.derivations}}) {
    tell(fmt::format("{:<14}{:>10}", name, count));
  }
  if (statistics.bytes_received > 0)
    tell(fmt::format("{:<14}{:>10}", "bytes received", statistics.bytes_received));
  for (const auto& [name, uses] : statistics.shortcuts) tell(fmt::format("+ {:<21}{:>8}", name, uses));
}

void write_new_file(const std::string& path, const std::string& text) {
  std::FILE* file = std::fopen(path.c_str(), "wxe");
  const bool opened = file != nullptr;
  const bool written = opened && std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (opened && std::fclose(file) == 0 && written) return;
  const int fault = errno;
  if (opened) unlink(path.c_str());
  throw Error(ErrorKind::Invalid,
              fmt::format("cannot write {}: {}", path, std::generic_category().message(fault)),
              fault == EEXIST ? "init never overwrites a file" : "");
}

class Run {
 public:
  Run(const Arguments& arguments, Format format, Output& output)
      : arguments_(&arguments),
        format_(format),
        output_(&output),
        printer_(make_printer(format, output, arguments)) {}

  void init() const {
    if (arguments_->path) refuse_address(*arguments_->path);
    const std::filesystem::path folder = std::filesystem::path(arguments_->path.value_or("")).parent_path();
    const std::string text =
        draft_system(arguments_->inputs, folder.empty() ? "." : folder, arguments_->options);
    if (arguments_->path) write_new_file(*arguments_->path, text);
    show(render::ok({{"system", text}}),
         arguments_->path ? fmt::format("Wrote {}.\n", printable(*arguments_->path)) : text);
  }

  [[nodiscard]] int on(const System& system) const {
    if (arguments_->command == Command::Check) return check(system);
    const Peer peer = system.peer(arguments_->peer, arguments_->semantics);
    switch (arguments_->command) {
      case Command::Core:
        printer_->tables(arguments_->table ? std::vector{peer.core(*arguments_->table)} : peer.core());
        break;
      case Command::Solutions: solutions(peer); break;
      case Command::Explain: explain(peer); break;
      case Command::Decide: decide(peer); break;
      case Command::Export: export_tables(peer); break;
      case Command::Rewrite: rewrite(peer); break;
      case Command::Plan: plan(peer); break;
      case Command::Verify: return verify(peer);
      case Command::Program: program(peer); break;
      default: arguments_->path ? publish(peer, *arguments_->path) : query(peer);
    }
    return 0;
  }

 private:
  [[nodiscard]] std::string origin() const {
    return arguments_->query_file == "-" ? "/dev/stdin" : arguments_->query_file.value_or("query");
  }
  [[nodiscard]] std::string query_text() const {
    return arguments_->query_file ? read_text(origin()) : arguments_->query.value_or("");
  }

  [[nodiscard]] bool wants_report() const { return arguments_->answers == Certainty::Ranges; }

  // Only the table has a footer that counts the disputed answers.
  [[nodiscard]] QueryOptions query_options() const {
    return {arguments_->answers, format_ == Format::Table, origin(), {}, arguments_->duplicates, {},
            arguments_->ranges};
  }

  void query(const Peer& peer) const {
    const Answers answers = peer.query(query_text(), query_options());
    printer_->answers(answers, arguments_->answers);
    // A person at a terminal reads the footer.
    if (format_ != Format::Table || isatty(STDOUT_FILENO) == 0) note_what_is_missing(answers);
  }

  void publish(const Peer& peer, const std::string& target) const {
    PublishOptions writing = arguments_->writing;
    writing.spreadsheet = arguments_->spreadsheet;
    QueryOptions options = query_options();
    options.count_disputed = false;
    const Published published = peer.publish(query_text(), target, writing, options);
    show(render::json_of(published), render::text_of(published));
    note_what_is_missing(published.answers);
  }

  // JSON has members for it.
  void note_what_is_missing(const Answers& answers) const {
    if (arguments_->quiet || format_ == Format::Json) return;
    if (answers.more_possible)
      tell(fmt::format("note: {}; {} them{}", render::kMorePossible, arguments_->phrases.asks_for_possible,
                       answers.cells_may_vary ? fmt::format(", or {} for a range in each cell",
                                                            arguments_->phrases.asks_for_ranges)
                                              : ""));
    if (answers.one_solution) tell(fmt::format("note: {}", render::kOneSolution));
  }

  // A report is text, unless JSON is asked for.
  void show(const render::Json& json, std::string_view text) const {
    if (format_ == Format::Json) {
      output_->buffer() += json.text();
      output_->end_json();
      return;
    }
    for (std::size_t end = 0; isatty(STDOUT_FILENO) != 0 && (end = text.find('\n')) != std::string_view::npos;
         text.remove_prefix(end + 1)) {
      output_->buffer() += printable(text.substr(0, end)) + "\n";
    }
    output_->buffer() += text;
  }

  void show_text(const std::string& member, const std::string& text) const {
    show(render::ok({{member, text}}), text);
  }

  void solutions(const Peer& peer) const {
    if (!arguments_->count) {
      printer_->solutions(
          peer.solutions({arguments_->limit.value_or(SolutionOptions().limit), arguments_->neighborhood}));
      return;
    }
    const std::string count =
        peer.count_solutions({arguments_->limit.value_or(kMostCounted), arguments_->neighborhood});
    show(render::ok({{"count", render::Json::raw(count)}}), count + "\n");
  }

  [[nodiscard]] int check(const System& system) const {
    if (arguments_->graph) {
      show_text("graph", render::dot_of(system, system.cycles(arguments_->peer, arguments_->semantics)));
      return 0;
    }
    std::vector<Peer> peers;
    for (const std::string& name :
         arguments_->peer.empty() ? system.local_peers() : std::vector{arguments_->peer})
      peers.push_back(system.peer(name, arguments_->semantics));
    const render::Checked checked(peers, arguments_->checking);
    if (format_ == Format::Junit) {
      output_->buffer() += checked.junit();
    } else {
      show(checked.json(), checked.text());
    }
    return checked.fails() ? kFoundFaults : 0;
  }

  void impact(const Peer& peer) const {
    const Impact found =
        peer.impact(query_text(), {arguments_->limit.value_or(ImpactOptions().limit), origin(),
                                   wants_report() ? std::optional(arguments_->ranges) : std::nullopt});
    if (format_ == Format::Json) {
      show(render::json_of(found), "");
      return;
    }
    if (format_ == Format::Csv || !found.effects.empty()) printer_->rows(render::rows_of(found));
    if (format_ == Format::Table) {
      output_->buffer() += (found.effects.empty() ? "" : "\n") + render::summary_of(found);
    } else {
      const std::string summary = render::summary_of(found);
      tell(summary.substr(0, summary.size() - 1));
    }
  }

  void decide_in_bulk(const Peer& peer, const std::string& condition) const {
    const BulkDecision made = peer.decide_where({condition, arguments_->bulk.where, arguments_->choice.author,
                                                 arguments_->choice.note, arguments_->bulk.writes});
    // The JSON has every decision, and is not worth making for a person.
    show(format_ == Format::Json ? render::json_of(made) : render::Json::null(),
         render::text_of(made, peer.name()));
  }

  void suggest(const Peer& peer, std::size_t count) const {
    const std::vector<Dispute> best = peer.suggest(count);
    show(render::json_of(best), render::text_of(best, peer.name()));
  }

  void decide(const Peer& peer) const {
    if (arguments_->keep_where) {
      decide_in_bulk(peer, *arguments_->keep_where);
      return;
    }
    if (arguments_->suggest) {
      suggest(peer, *arguments_->suggest);
      return;
    }
    if (!arguments_->choice.conflict.empty() && !arguments_->has_rival) {
      const Dispute dispute = peer.dispute(arguments_->choice.conflict);
      show(render::json_of(dispute), render::text_of(dispute, peer.name()));
      return;
    }
    std::vector<Decision> decisions;
    std::string verb;
    if (arguments_->has_rival) {
      decisions = {peer.decide(arguments_->choice)};
      verb = "Recorded ";
    } else if (arguments_->undo) {
      decisions = peer.undo(*arguments_->undo);
      verb = "Took back ";
    } else {
      decisions = peer.decisions();
    }
    show(render::json_of(decisions), render::listing_of(decisions, peer.name(), verb));
  }

  void explain(const Peer& peer) const {
    if (arguments_->impact) {
      impact(peer);
      return;
    }
    if (!arguments_->query && !arguments_->query_file) {
      const std::optional<Conflict> conflict = peer.conflict();
      show(render::json_of(conflict), render::text_of(conflict, peer.name()));
      return;
    }
    if (wants_report()) {
      const CellExplanation cells =
          peer.explain_cells(query_text(), arguments_->row,
                             {arguments_->ranges, arguments_->column,
                              arguments_->limit.value_or(CellOptions().limit), origin()});
      show(render::json_of(cells), render::text_of(cells));
      return;
    }
    const Explanation explanation = peer.explain(
        query_text(), arguments_->row, {arguments_->limit.value_or(ExplainOptions().limit), origin()});
    show(render::json_of(explanation), render::text_of(explanation, peer.name()));
  }

  void export_tables(const Peer& peer) const {
    ExportOptions options = arguments_->exporting;
    options.neighborhood = arguments_->neighborhood;
    options.spreadsheet = arguments_->spreadsheet;
    options.into = arguments_->writing.into;
    options.replace = arguments_->writing.replace;
    const Exported exported = peer.export_to(arguments_->path.value_or(""), options);
    show(render::json_of(exported), render::text_of(exported));
  }

  void plan(const Peer& peer) const {
    const Plan plan = peer.plan(query_text(), query_options());
    show(render::json_of(plan), render::text_of(plan));
  }

  void rewrite(const Peer& peer) const {
    const Rewriting rewriting = peer.rewrite(query_text(), arguments_->sql_dialect);
    show(render::json_of(rewriting), render::text_of(rewriting));
  }

  void program(const Peer& peer) const {
    const Program made = peer.program_with(arguments_->program, query_text());
    show(render::ok({{"program", made.text}, {"class", std::string(name_of(made.kind))}}), made.text);
  }

  [[nodiscard]] int verify_models(const Peer& peer, const std::string& path) const {
    const std::vector<Verdict> verdicts = peer.verify_models(read_text(path), path);
    show(render::json_of(verdicts), render::text_of(verdicts, peer.name()));
    return std::ranges::count(verdicts, Verdict::Reason::None, &Verdict::reason) == std::ssize(verdicts)
               ? 0
               : kFoundFaults;
  }

  [[nodiscard]] int verify(const Peer& peer) const {
    if (const std::optional<std::string>& path = arguments_->models)
      return verify_models(peer, *path == "-" ? "/dev/stdin" : *path);
    const Verdict verdict = peer.verify(arguments_->path.value_or(""));
    show(render::json_of(verdict), render::text_of(verdict, peer.name()));
    return verdict.reason == Verdict::Reason::None ? 0 : kFoundFaults;
  }

  const Arguments* arguments_;
  Format format_;
  Output* output_;
  std::unique_ptr<Printer> printer_;
};

}  // namespace

std::unique_ptr<Printer> make_printer(Format format, Output& output, const Arguments& arguments) {
  if (format == Format::Json) return json_printer(output);
  return format == Format::Csv ? csv_printer(output, {arguments.spreadsheet, isatty(STDOUT_FILENO) != 0})
                               : table_printer(output, arguments.phrases);
}

System open_system(const Arguments& arguments, Options options) {
  if (arguments.system.ends_with(".cred") && !arguments.keys.empty()) {
    throw Error(ErrorKind::Usage, "--key is for data that has no system file",
                "write the key there, as in primary key customer(id) prefer updated desc;");
  }
  const bool is_data =
      !arguments.system.empty() && (!arguments.keys.empty() || is_data_source(arguments.system));
  if (is_data) return System::over(arguments.system, arguments.keys, std::move(options));
  if (!options.source_options.empty()) {
    throw Error(ErrorKind::Usage, "--with is for data that has no system file",
                R"(write the options there, as in from "t.csv" with (dates 'dmy'))");
  }
  options.spell_source_options = nullptr;
  return System::open(arguments.system, std::move(options));
}

int run_on(const System& system, const Arguments& arguments, Format format, Output& output) {
  return Run(arguments, format, output).on(system);
}

int run_command(const Arguments& arguments, Format format, Output& output) {
  if (arguments.command == Command::Init) {
    Run(arguments, format, output).init();
    return 0;
  }
  if (arguments.command == Command::Serve) {
    server::Settings settings = arguments.serving;
    settings.open = [&](Options options) { return open_system(arguments, std::move(options)); };
    settings.peer = arguments.peer;
    settings.options = arguments.options;
    settings.semantics = arguments.semantics;
    settings.log = tell;
    server::serve(settings, *arguments.options.cancel);
    return 0;
  }
  if (arguments.command == Command::Shell) return run_shell(arguments, format, output);
  const System system = open_system(arguments, arguments.options);
  const int code = run_on(system, arguments, format, output);
  output.flush();
  if (arguments.stats) tell_statistics(system.statistics());
  return code;
}

}  // namespace credence::cli
