#include "cli/shell/shell.h"

#include <fmt/format.h>
#include <unistd.h>

#include <iostream>
#include <utility>

#include "cli/commands.h"
#include "cli/shell/completion.h"
#include "cli/signals.h"
#include "server/choices.h"
#include "server/pg/statements.h"
#include "server/row_text.h"

namespace credence::cli {
namespace {

constexpr std::string_view kHelp =
    R"(End a query with a semicolon. Tab completes names, and Ctrl-C stops a query.
  \tables            list the tables and views
  \d TABLE           list its columns
  \possible [QUERY]  the possible answers of the last query, or of this one, and which are certain
  \ranges [QUERY]    the last query, or this one, with a value and its range in each cell
  \per [COLUMNS|*]   the columns that identify a row of such a report; * leaves that to the keys
  \effort N|all      how much search to spend before a report settles for a bound
  \explain VALUES    why that row of the last query is certain, disputed or impossible
  \impact [QUERY]    the conflicts that bear most on the last query, or on this one
  \answers KIND      from now on give certain, possible, labelled, disputed, solution or ranges answers
  \check             report the violations of the constraints
  \plan [QUERY]      how the last query, or this one, is answered
  \timing [on|off]   show how long each query takes
  \format FORMAT     table, csv or json
  \peer NAME         put queries to another peer
  \reload            read the system file and the sources again
  \help              show this
  \quit              leave, as Ctrl-D does
)";

std::string trimmed(std::string_view text, std::string_view blanks = " \t\r\n") {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return std::string(text.substr(0, text.find_last_not_of(blanks) + 1));
}

// Whether each statement in it has its semicolon. If so, a word after it would be a statement by itself.
bool is_finished(const std::string& text) {
  const std::vector<server::pg::Statement> statements = server::pg::split_statements(text + "\nx");
  return statements.size() == server::pg::split_statements(text).size() + 1;
}

class Shell {
 public:
  Shell(Arguments arguments, Format format, Output& output)
      : arguments_(std::move(arguments)),
        format_(format),
        output_(&output),
        system_(open_system(arguments_, arguments_.options)) {
    arguments_.phrases = {"\\possible shows", "\\ranges"};
    arguments_.peer = peer().name();
  }

  int converse() {
    survive_ctrl_c();
    std::vector<std::string> names;
    for (const auto& entry : commands()) names.push_back(entry.first);
    LineEditor editor([&](const std::string& line, std::size_t cursor) {
      return complete_word(peer(), names, pending_ + line, pending_.size() + cursor);
    });
    tell(fmt::format("Credence {}. End a query with ; or type \\help.", version()));
    while (!has_quit_) {
      if (!resume()) return exit_code(ErrorKind::Cancelled);
      const std::optional<std::string> line =
          editor.read(printable(arguments_.peer) + (pending_.empty() ? "=> " : "-> "));
      if (!line) {
        tell("");
        has_quit_ = !interrupted();
        pending_.clear();
      } else if (const std::optional<std::string> entry = take(*line)) {
        editor.remember(*entry);
        attempt(*entry);
      }
    }
    return 0;
  }

  int run_script() {
    int code = 0;
    for (std::string line; code == 0 && !has_quit_ && std::getline(std::cin, line);) {
      if (const std::optional<std::string> entry = take(line + "\n")) code = attempt(*entry);
    }
    if (interrupted()) return exit_code(ErrorKind::Cancelled);
    return code != 0 || has_quit_ ? code : attempt(pending_);
  }

 private:
  using Action = void (Shell::*)(const std::string&);

  static const std::map<std::string, Action>& commands() {
    static const std::map<std::string, Action> all{{"answers", &Shell::choose_answers},
                                                   {"check", &Shell::check},
                                                   {"d", &Shell::describe},
                                                   {"effort", &Shell::choose_effort},
                                                   {"explain", &Shell::explain},
                                                   {"per", &Shell::choose_per},
                                                   {"ranges", &Shell::ranges},
                                                   {"format", &Shell::choose_format},
                                                   {"help", &Shell::help},
                                                   {"impact", &Shell::impact},
                                                   {"peer", &Shell::choose_peer},
                                                   {"plan", &Shell::plan},
                                                   {"possible", &Shell::possible},
                                                   {"quit", &Shell::quit},
                                                   {"reload", &Shell::reload},
                                                   {"tables", &Shell::describe},
                                                   {"timing", &Shell::choose_timing}};
    return all;
  }

  [[nodiscard]] Peer peer() const { return system_.peer(arguments_.peer, arguments_.semantics); }

  // A command, or some whole statements. Nothing while more lines are to come.
  std::optional<std::string> take(const std::string& line) {
    std::string bare = trimmed(line);
    const std::string word = trimmed(bare, ";");
    if (pending_.empty() && (word == "help" || word == "quit" || word == "exit"))
      return word == "help" ? "\\help" : "\\quit";
    if (bare.starts_with('\\') && is_finished(pending_ + ";")) return bare;
    pending_ += line;
    if (!is_finished(pending_)) return std::nullopt;
    const std::string entry = trimmed(std::exchange(pending_, {}));
    return entry.empty() ? std::nullopt : std::optional(entry);
  }

  // Returns the exit code that it would have by itself.
  int attempt(const std::string& entry) {
    try {
      if (entry.starts_with('\\')) {
        obey(entry);
      } else {
        for (const server::pg::Statement& statement : server::pg::split_statements(entry))
          run(on_query(Command::Query, statement.text));
      }
      output_->flush();
      return 0;
    } catch (const Error& error) {
      output_->abandon();
      tell(interrupted() ? "interrupted" : std::string("error: ") + error.what());
      if (error.code() == ErrorCode::SourceChanged) tell("\\reload reads it again");
      return exit_code(interrupted() ? ErrorKind::Cancelled : error.kind());
    }
  }

  void obey(const std::string& entry) {
    static const std::map<std::string, std::string> as_in_psql{
        {"q", "quit"}, {"?", "help"}, {"dt", "tables"}};
    const std::size_t end = std::min(entry.find_first_of(" \t;"), entry.size());
    const std::string name = entry.substr(1, end - 1);
    const auto found = commands().find(as_in_psql.contains(name) ? as_in_psql.at(name) : name);
    if (found == commands().end())
      throw Error(ErrorKind::Usage, "there is no command \\" + name, "\\help lists them");
    (this->*found->second)(trimmed(entry.substr(end), " \t;"));
  }

  // Without a text, on the last query.
  Arguments on_query(Command command, const std::string& text) {
    if (!text.empty()) arguments_.query = trimmed(text);
    if (!arguments_.query) throw Error(ErrorKind::Usage, "there has been no query yet", "put one first");
    Arguments asked = arguments_;
    asked.command = command;
    return asked;
  }

  void run(const Arguments& asked) {
    const auto start = std::chrono::steady_clock::now();
    if (asked.command == Command::Query) last_shown_ = asked.answers;
    run_on(system_, asked, format_, *output_);
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    output_->flush();
    if (shows_time_) tell(fmt::format("Time: {:.1f} ms", time.count()));
  }

  void possible(const std::string& query) {
    Arguments asked = on_query(Command::Query, query);
    asked.answers = Certainty::Labelled;
    run(asked);
  }

  void ranges(const std::string& query) {
    Arguments asked = on_query(Command::Query, query);
    asked.answers = Certainty::Ranges;
    run(asked);
  }

  void choose_per(const std::string& columns) {
    server::Choices choices;
    choices.set("per", columns);
    arguments_.ranges.per = choices.ranges.per;
  }

  void choose_effort(const std::string& effort) { arguments_.ranges.effort = server::parse_effort(effort); }

  // Of the last query, as it was last shown.
  Arguments on_shown_query(const std::string& text) {
    Arguments asked = on_query(Command::Explain, text);
    if (text.empty()) asked.answers = last_shown_;
    return asked;
  }

  void explain(const std::string& values) {
    Arguments asked = on_shown_query("");
    asked.row = server::parse_row(values);
    run(asked);
  }

  void impact(const std::string& query) {
    Arguments asked = on_shown_query(query);
    asked.impact = true;
    run(asked);
  }

  void plan(const std::string& query) { run(on_query(Command::Plan, query)); }

  void check(const std::string& /*nothing*/) {
    Arguments asked = arguments_;
    asked.command = Command::Check;
    run(asked);
  }

  void describe(const std::string& table) {
    std::vector<std::pair<std::string, std::string>> listed;
    if (table.empty()) {
      for (const std::string& name : peer().tables()) listed.emplace_back(name, "table");
      for (const std::string& name : peer().views()) listed.emplace_back(name, "view");
    } else {
      for (const Column& column : peer().columns(trimmed(table, "\"")))
        listed.emplace_back(column.name, to_string(column.type));
    }
    RowsBuilder rows;
    rows.start({table.empty() ? "name" : "column", {}});
    for (const auto& entry : listed) rows.add(entry.first);
    rows.start({"type", {}});
    for (const auto& entry : listed) rows.add(entry.second);
    make_printer(format_, *output_)->tables({{table.empty() ? arguments_.peer : table, rows.finish()}});
  }

  void choose_answers(const std::string& kind) {
    server::Choices choices;
    choices.set("answers", kind);
    arguments_.answers = choices.answers;
  }

  void choose_format(const std::string& name) {
    const std::optional<Format> format = format_named(name);
    if (!format || format == Format::Junit)
      throw Error(ErrorKind::Usage, "the formats are table, csv and json");
    format_ = *format;
  }

  void choose_timing(const std::string& choice) {
    if (!choice.empty() && choice != "on" && choice != "off")
      throw Error(ErrorKind::Usage, "timing is on or off");
    shows_time_ = choice.empty() ? !shows_time_ : choice == "on";
    tell(shows_time_ ? "Timing is on." : "Timing is off.");
  }

  void choose_peer(const std::string& name) {
    arguments_.peer = system_.peer(name, arguments_.semantics).name();
  }
  void reload(const std::string& /*nothing*/) { system_ = open_system(arguments_, arguments_.options); }
  void help(const std::string& /*nothing*/) { output_->buffer() += kHelp; }
  void quit(const std::string& /*nothing*/) { has_quit_ = true; }

  Arguments arguments_;  // With the last query.
  Format format_;
  Output* output_;
  System system_;
  std::string pending_;
  bool shows_time_ = false;
  Certainty last_shown_ = Certainty::Certain;
  bool has_quit_ = false;
};

}  // namespace

int run_shell(const Arguments& arguments, Format format, Output& output) {
  Shell shell(arguments, format, output);
  return isatty(STDIN_FILENO) != 0 && isatty(STDOUT_FILENO) != 0 ? shell.converse() : shell.run_script();
}

}  // namespace credence::cli
