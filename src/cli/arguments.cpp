#include "cli/arguments.h"

#include <CLI/CLI.hpp>
#include <unistd.h>

#include "cli/quantities.h"
#include "credence/error.h"

namespace credence::cli {
namespace {

const std::map<std::string, Format>& formats() {
  static const std::map<std::string, Format> all{
      {"table", Format::Table}, {"csv", Format::Csv}, {"json", Format::Json}};
  return all;
}

// An option whose text `read` checks and stores.
template <class Read>
CLI::Option* add_text(CLI::App& app, const std::string& name, const std::string& value,
                      const std::string& help, Read read) {
  return app.add_option_function<std::string>(name, read, help)->type_name(value);
}

void add_choice(CLI::App& app, const std::string& name, const std::vector<std::string>& choices,
                const std::string& help) {
  std::string all;
  for (const std::string& choice : choices) all += (all.empty() ? "" : "|") + choice;
  app.add_option(name, help)->check(CLI::IsMember(choices).description(""))->type_name(all);
}

CLI::App& add_command(CLI::App& app, Arguments& arguments, Command command, const std::string& name,
                      const std::string& summary, const std::string& example) {
  CLI::App& sub = *app.add_subcommand(name, summary);
  sub.callback([&arguments, command] { arguments.command = command; });
  sub.footer("Example:\n  " + example);
  sub.add_option("SYSTEM", arguments.system, "The system file (*.cred)")->required()->type_name("");
  sub.add_option("--peer", arguments.peer, "The peer to ask; not needed if there is only one")
      ->type_name("NAME");
  add_choice(sub, "--format", {"table", "csv", "json"}, "Default: a table on a terminal, CSV in a pipe");
  add_choice(sub, "--repair", {"null"}, "Which changes are minimal");
  add_choice(sub, "--trust", {"hard"}, "Whether more trusted rows may ever give way");
  add_choice(sub, "--transport", {"cores"}, "What neighbors pass on");
  add_text(sub, "--timeout", "TIME", "Stop after this long: seconds, or 500ms, 2m, 1h",
           [&](const std::string& text) { arguments.options.timeout = parse_duration(text); });
  add_text(sub, "--memory-limit", "SIZE", "Stop rather than use more memory than this: 500MB, 2GiB",
           [&](const std::string& text) { arguments.options.memory_limit = parse_bytes(text); });
  add_text(sub, "--threads", "N", "Work with at most this many threads (default: one for each core)",
           [&](const std::string& text) {
             constexpr std::size_t kMost = 1024;
             arguments.options.threads =
                 static_cast<unsigned>(std::min(parse_count(text, "--threads"), kMost));
           });
  sub.add_flag("--stats", arguments.stats, "Report times and counts on standard error");
  return sub;
}

void add_query(CLI::App& app, Arguments& arguments) {
  CLI::App& query =
      add_command(app, arguments, Command::Query, "query", "Print the answers that hold in every solution",
                  "credence query shop.cred 'select name from customer' --peer crm");
  CLI::Option* text =
      query.add_option("QUERY", arguments.query, "A SELECT in PostgreSQL's dialect, or rules")->type_name("");
  query.add_option("--file", arguments.query_file, "Read the query from a file; - for standard input")
      ->type_name("FILE")
      ->excludes(text);
  query.add_flag_callback(
      "--possible", [&] { arguments.answers = Certainty::Possible; },
      "Print the answers that hold in at least one solution");
  query.add_flag_callback(
      "--label", [&] { arguments.answers = Certainty::Labelled; },
      "The same, with a column that says which are certain and which disputed");
}

void add_core(CLI::App& app, Arguments& arguments) {
  add_command(app, arguments, Command::Core, "core", "Print the rows that are in every solution",
              "credence core shop.cred --peer crm --table customer")
      .add_option("--table", arguments.table, "Only this table")
      ->type_name("NAME");
}

void add_solutions(CLI::App& app, Arguments& arguments) {
  CLI::App& solutions =
      add_command(app, arguments, Command::Solutions, "solutions", "List the ways to resolve the conflicts",
                  "credence solutions shop.cred --peer crm --limit 3");
  add_text(solutions, "--limit", "N", "List at most this many (default: 100)",
           [&](const std::string& text) { arguments.solutions.limit = parse_count(text, "--limit"); });
  solutions.add_flag("--neighborhood", arguments.solutions.neighborhood, "Include the neighbors' tables");
}

}  // namespace

Format requested_format(std::span<const char* const> words) {
  Format format = isatty(STDOUT_FILENO) != 0 ? Format::Table : Format::Csv;
  for (std::size_t i = 1; i < words.size(); ++i) {
    for (const auto& [name, named] : formats()) {
      if (words[i] == "--format=" + name ||
          (words[i] == name && words[i - 1] == std::string_view("--format")))
        format = named;
    }
  }
  return format;
}

std::optional<Arguments> parse_arguments(std::span<const char* const> words, std::string& text) {
  Arguments arguments;
  CLI::App app("Certain answers from databases that disagree.", "credence");
  app.set_version_flag("--version", "credence " + std::string(version()));
  app.require_subcommand(1);
  app.footer("Run 'credence COMMAND --help' for a command's options.");
  add_query(app, arguments);
  add_core(app, arguments);
  add_solutions(app, arguments);
  try {
    app.parse(static_cast<int>(words.size()), words.data());
  } catch (const CLI::Success& request) {
    std::ostringstream out;
    app.exit(request, out);
    text = out.str();
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    if (!app.get_subcommands().empty()) {
      throw Error(ErrorKind::Usage, error.what(),
                  "see credence " + app.get_subcommands().front()->get_name() + " --help");
    }
    throw Error(ErrorKind::Usage,
                words.size() < 2 ? "no command was given" : "unknown command '" + std::string(words[1]) + "'",
                "see credence --help");
  }
  if (arguments.command == Command::Query && !arguments.query && !arguments.query_file) {
    throw Error(ErrorKind::Usage, "no query was given", "put it after the system file, or use --file");
  }
  return arguments;
}

}  // namespace credence::cli
