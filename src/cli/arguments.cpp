#include "cli/arguments.h"

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <unistd.h>

#include "cli/quantities.h"
#include "credence/error.h"
#include "server/choices.h"
#include "server/row_text.h"

namespace credence::cli {
namespace {

// An option whose text `read` checks and stores.
template <class Read>
CLI::Option* add_text(CLI::App& app, const std::string& name, const std::string& value,
                      const std::string& help, const Read& read) {
  return app.add_option_function<std::string>(name, read, help)->type_name(value);
}

// The choices are in the order of the enumeration's values.
template <class Enum, class Target>
void add_choice(CLI::App& app, const std::string& name, const std::vector<std::string>& choices,
                const std::string& help, Target& target) {
  add_text(app, name, fmt::format("{}", fmt::join(choices, "|")), help,
           [choices, &target](const std::string& text) {
             target = static_cast<Enum>(std::ranges::find(choices, text) - choices.begin());
           })
      ->check(CLI::IsMember(choices).description(""));
}

void add_count(CLI::App& app, const std::string& name, const std::string& help, Arguments& arguments) {
  add_text(app, name, "N", help,
           [name, &arguments](const std::string& text) { arguments.limit = parse_count(text, name); });
}

CLI::App& add_bare_command(CLI::App& app, Arguments& arguments, Command command, const std::string& name,
                           const std::string& summary, const std::string& example) {
  CLI::App& sub = *app.add_subcommand(name, summary);
  sub.callback([&arguments, command] { arguments.command = command; });
  sub.footer("Example:\n  " + example);
  std::vector<std::string> formats{"table", "csv", "json"};
  if (command == Command::Check) formats.emplace_back("junit");
  sub.add_option("--format", "Default: a table on a terminal, CSV in a pipe")
      ->type_name(fmt::format("{}", fmt::join(formats, "|")))
      ->check(CLI::IsMember(formats).description(""));
  add_text(sub, "--timeout", "TIME", "Stop after this long: seconds, or 500ms, 2m, 1h",
           [&](const std::string& text) { arguments.options.timeout = parse_duration(text); });
  add_text(sub, "--memory-limit", "SIZE", "Stop rather than use more memory than this: 500MB, 2GiB",
           [&](const std::string& text) { arguments.options.memory_limit = parse_bytes(text); });
  add_text(sub, "--cache", "DIR",
           "Keep what is found about each file there, so that the next run pays only for what changed",
           [&](const std::string& text) {
             if (text.empty()) throw Error(ErrorKind::Usage, "--cache: the folder's name is empty");
             arguments.options.cache = text;
           });
  add_text(sub, "--threads", "N", "Work with at most this many threads (default: one for each core)",
           [&](const std::string& text) {
             constexpr std::size_t kMost = 1024;
             arguments.options.threads =
                 static_cast<unsigned>(std::min(parse_count(text, "--threads"), kMost));
           });
  sub.add_option("--disable", arguments.options.disabled,
                 "Do without these shortcuts, or all; credence plan shows which a query takes")
      ->type_name("NAME,...")
      ->delimiter(',')
      ->allow_extra_args(false);
  return sub;
}

// As one word of a shell, in double quotes.
std::string as_flag(const std::string& source_options) {
  std::string flag = "--with \"";
  for (const char c : source_options)
    flag +=
        std::string_view("\"$`\\").find(c) == std::string_view::npos ? std::string{c} : std::string{'\\', c};
  return flag + '"';
}

void add_source_options(CLI::App& command, Options& options) {
  options.spell_source_options = as_flag;
  add_text(command, "--with", "OPTIONS",
           "Without a system file: how to read the files, as in \"dates 'dmy', null 'NA'\"",
           [&](const std::string& text) {
             options.source_options += (options.source_options.empty() ? "" : ", ") + text;
           })
      ->trigger_on_parse();
}

// Each --prefer goes with the --key before it. One that comes first goes with the first.
void add_keys(CLI::App& command, std::vector<Key>& keys) {
  add_text(command, "--key", "COLUMNS", "Without a system file: the primary key, as id or a,b or TABLE(a,b)",
           [&](const std::string& text) {
             Key key = server::parse_key(text);
             if (!keys.empty() && keys.back().columns.empty()) {
               key.prefer = keys.back().prefer;
               keys.pop_back();
             }
             keys.push_back(std::move(key));
           })
      ->trigger_on_parse();
  add_text(command, "--prefer", "ORDER", "Which row wins under that key, as in 'updated desc'",
           [&](const std::string& text) {
             std::string& prefer = (keys.empty() ? keys.emplace_back() : keys.back()).prefer;
             prefer += (prefer.empty() ? "" : ", ") + text;
           })
      ->trigger_on_parse()
      ->needs("--key");
}

CLI::App& add_command(CLI::App& app, Arguments& arguments, Command command, const std::string& name,
                      const std::string& summary, const std::string& example) {
  CLI::App& sub = add_bare_command(app, arguments, command, name, summary, example);
  sub.add_option("SYSTEM", arguments.system, "The system file (*.cred); or a data file, folder or database")
      ->required()
      ->type_name("");
  add_keys(sub, arguments.keys);
  add_source_options(sub, arguments.options);
  sub.add_option("--peer", arguments.peer, "The peer to ask; not needed if there is only one")
      ->type_name("NAME");
  add_choice<RepairKind>(sub, "--repair", {kRepairNames.begin(), kRepairNames.end()},
                         "Which changes are minimal", arguments.semantics.repair);
  add_choice<TrustKind>(sub, "--trust", {kTrustNames.begin(), kTrustNames.end()},
                        "Whether more trusted rows may ever give way", arguments.semantics.trust);
  add_choice<Transport>(sub, "--transport", {kTransportNames.begin(), kTransportNames.end()},
                        "What neighbors pass on", arguments.semantics.transport);
  add_choice<Cycles>(sub, "--cycles", {kCyclesNames.begin(), kCyclesNames.end()},
                     "What becomes of a need that leads back to itself", arguments.semantics.cycles);
  if (command == Command::Serve) return sub;
  sub.add_option("--engine", arguments.options.engine, "Where the SQL runs: duckdb, or postgres:CONNINFO")
      ->type_name("ENGINE");
  if (command == Command::Shell) return sub;
  sub.add_flag("--stats", arguments.stats, "Report times and counts on standard error");
  return sub;
}

CLI::App& with_query(CLI::App& command, Arguments& arguments) {
  CLI::Option* text =
      command.add_option("QUERY", arguments.query, "A SELECT in PostgreSQL's dialect, or rules")
          ->type_name("");
  command.add_option("--file", arguments.query_file, "Read the query from a file; - for standard input")
      ->type_name("FILE")
      ->excludes(text);
  return command;
}

CLI::App& with_csv(CLI::App& command, Arguments& arguments) {
  command.add_flag("--spreadsheet", arguments.spreadsheet,
                   "In CSV, put ' before text that starts with = + - or @");
  return command;
}

CLI::Option* add_target(CLI::App& command, Arguments& arguments, const std::string& files) {
  CLI::Option* target = command
                            .add_option("--to", arguments.path,
                                        files + "; postgres:CONNINFO; or a postgresql:// or mysql:// URL")
                            ->type_name("TARGET");
  command.add_option("--into", arguments.writing.into, "The table to write in that database")
      ->type_name("NAME")
      ->needs(target);
  command.add_flag("--replace", arguments.writing.replace, "Replace it even if Credence has not written it")
      ->needs(target);
  return target;
}

std::vector<CLI::Option*> add_ranges(CLI::App& command, Arguments& arguments) {
  CLI::Option* ranges = command.add_flag_callback(
      "--ranges", [&] { arguments.answers = Certainty::Ranges; },
      "A report that gives each cell a value, and how far that could be off");
  CLI::Option* per = add_text(command, "--per", "COLUMNS",
                              "The columns that identify a row of that report; implies --ranges",
                              [&](const std::string& text) {
                                arguments.answers = Certainty::Ranges;
                                arguments.ranges.per = server::parse_per(text);
                              });
  CLI::Option* effort = add_text(command, "--effort", "N|all",
                                 "How much search to spend before settling for a bound (1); implies --ranges",
                                 [&](const std::string& text) {
                                   arguments.answers = Certainty::Ranges;
                                   arguments.ranges.effort = server::parse_effort(text);
                                 });
  return {ranges, per, effort};
}

void with_certainty(CLI::App& command, Arguments& arguments) {
  command.add_flag_callback(
      "--possible", [&] { arguments.answers = Certainty::Possible; },
      "The answers that hold in at least one solution");
  command.add_flag_callback(
      "--label", [&] { arguments.answers = Certainty::Labelled; },
      "The same, with a column that says which are certain and which disputed");
  command
      .add_flag_callback(
          "--disputed", [&] { arguments.answers = Certainty::Disputed; },
          "Only those that are possible but not certain")
      ->excludes("--possible")
      ->excludes("--label");
  command
      .add_flag_callback(
          "--solution", [&] { arguments.answers = Certainty::Solution; },
          "Run the query on one solution, as on an ordinary database; the answers are not certain")
      ->excludes("--disputed")
      ->excludes("--possible")
      ->excludes("--label");
  command.add_flag(
      "--duplicates", arguments.duplicates,
      "List an answer as often as every solution has it; with --possible, as some solution has it");
  for (CLI::Option* option : add_ranges(command, arguments)) {
    for (const char* other : {"--possible", "--label", "--disputed", "--solution", "--duplicates"})
      option->excludes(other);
  }
}

void add_questions(CLI::App& app, Arguments& arguments) {
  CLI::App& query =
      add_command(app, arguments, Command::Query, "query", "Print the answers that hold in every solution",
                  "credence query shop.cred 'select name from customer' --peer crm");
  with_csv(with_query(query, arguments), arguments);
  with_certainty(query, arguments);
  add_target(query, arguments, "Write the result to a .csv, .parquet, .jsonl, .xlsx or .sqlite file");
  query.add_flag("--quiet", arguments.quiet,
                 "Do not say on standard error that there are more possible answers");

  with_certainty(add_command(app, arguments, Command::Shell, "shell",
                             "Put one query after another, with the data read once",
                             "credence shell customers.csv --key id"),
                 arguments);

  CLI::App& plan = add_command(app, arguments, Command::Plan, "plan",
                               "Show what a query needs and how it would be answered",
                               "credence plan shop.cred 'select name from customer' --peer crm");
  with_certainty(with_query(plan, arguments), arguments);

  CLI::App& core =
      add_command(app, arguments, Command::Core, "core", "Print the rows that are in every solution",
                  "credence core shop.cred --peer crm --table customer");
  with_csv(core, arguments).add_option("--table", arguments.table, "Only this table")->type_name("NAME");

  CLI::App& solutions = add_command(app, arguments, Command::Solutions, "solutions",
                                    "List or count the ways to resolve the conflicts",
                                    "credence solutions shop.cred --peer crm --limit 3");
  add_count(with_csv(solutions, arguments), "--limit",
            "List at most this many (100); count at most this many for one tangle of conflicts (10000)",
            arguments);
  solutions.add_flag("--neighborhood", arguments.neighborhood, "Include the neighbors' tables");
  solutions.add_flag("--count", arguments.count, "Print only their number");
}

void add_reports(CLI::App& app, Arguments& arguments) {
  CLI::App& check = add_command(app, arguments, Command::Check, "check",
                                "Report how the data violates the constraints, for one peer or all",
                                "credence check shop.cred");
  add_text(check, "--limit", "N|all", "Show at most this many violations of each constraint (3)",
           [&](const std::string& text) {
             arguments.checking.limit = text == "all" ? kAllSamples : parse_count(text, "--limit");
           });
  check.add_flag("--graph", arguments.graph,
                 "Print only the peers, their trust and their cycles, as Graphviz DOT");
  add_text(check, "--fail-on", "N|N%",
           "Fail only if at least this many rows, or this share of them, are disputed",
           [&](const std::string& text) { arguments.checking.threshold = render::parse_threshold(text); })
      ->excludes("--graph");
  check
      .add_option("--baseline", arguments.checking.baseline,
                  "Fail only on the open conflicts that are new or changed since this file was saved")
      ->type_name("FILE")
      ->excludes("--graph");
  check
      .add_option("--save-baseline", arguments.checking.save_baseline,
                  "Record the open conflicts in this file")
      ->type_name("FILE")
      ->excludes("--graph");

  CLI::App& explain =
      add_command(app, arguments, Command::Explain, "explain",
                  "Say why an answer is certain, disputed or impossible, or why a peer is inconsistent",
                  "credence explain shop.cred 'select id, city from customer' --row '104,Leeds' --peer crm");
  add_text(with_query(explain, arguments), "--row", "VALUES", "The answer, with commas between its values",
           [&](const std::string& text) { arguments.row = server::parse_row(text); });
  add_count(explain, "--limit", "Spell out at most this many derivations and changes (5), or conflicts (10)",
            arguments);
  explain
      .add_flag("--impact", arguments.impact,
                "Rank the conflicts by what settling each would do to the query")
      ->excludes("--row");
  add_ranges(explain, arguments);
  add_text(explain, "--column", "NAME", "Of a report, only this cell of the row; implies --ranges",
           [&](const std::string& text) {
             arguments.answers = Certainty::Ranges;
             arguments.column = text;
           })
      ->excludes("--impact");
  with_csv(explain, arguments);

  CLI::App& verify = add_command(app, arguments, Command::Verify, "verify",
                                 "Decide whether an instance is a neighborhood solution",
                                 "credence verify shop.cred --peer crm --candidate cleaned");
  CLI::Option* candidate = verify
                               .add_option("--candidate", arguments.path,
                                           "A folder with a CSV file for each table, as export writes them")
                               ->type_name("DIR");
  verify
      .add_option("--models", arguments.models,
                  "Or else what clingo has printed for the peer's program; - for standard input")
      ->type_name("FILE")
      ->excludes(candidate);
}

void add_decide(CLI::App& app, Arguments& arguments) {
  CLI::App& decide =
      add_command(app, arguments, Command::Decide, "decide",
                  "Record which rival of a conflict is right, or list the decisions",
                  "credence decide shop.cred 5f0c2a9e41d7b863 --keep 2 --note 'asked the customer'");
  CLI::Option* conflict = decide
                              .add_option("CONFLICT", arguments.choice.conflict,
                                          "Its id in credence.conflicts; by itself, it shows the rivals")
                              ->type_name("");
  const auto add_action = [&](const std::string& name, Choice::Action action, const std::string& help) {
    return add_text(decide, name, "N", help,
                    [name, action, &arguments](const std::string& text) {
                      arguments.choice.rival = parse_count(text, name);
                      arguments.choice.action = action;
                      arguments.has_rival = true;
                    })
        ->needs(conflict);
  };
  add_action("--keep", Choice::Action::Keep, "Keep this rival, and drop those that disagree with it")
      ->excludes(add_action("--drop", Choice::Action::Drop, "Drop this rival alone"));
  decide.add_flag("--all", arguments.choice.all, "Let --drop take the last rival that is left of a key")
      ->needs(conflict);
  add_text(decide, "--seen", "IDS", "Refuse if the conflict's decisions are no longer these, or none",
           [&arguments](const std::string& text) { arguments.choice.seen = server::ids_in(text); })
      ->needs(conflict);
  CLI::Option* bulk = decide
                          .add_option("--keep-where", arguments.keep_where,
                                      "In each open conflict, keep the rival of which this is true")
                          ->type_name("CONDITION")
                          ->excludes(conflict);
  decide.add_option("--where", arguments.bulk.where, "Only in these rows of credence.conflicts")
      ->type_name("CONDITION")
      ->needs(bulk);
  decide.add_flag("--yes", arguments.bulk.writes, "Record that, and do not only show it")->needs(bulk);
  decide.add_option("--author", arguments.choice.author, "Who decides")->type_name("NAME");
  decide.add_option("--note", arguments.choice.note, "Why")->type_name("TEXT");
  CLI::Option* suggest =
      add_text(decide, "--suggest", "N", "List the conflicts whose decision would teach reliable most",
               [&arguments](const std::string& text) { arguments.suggest = parse_count(text, "--suggest"); })
          ->excludes(conflict, bulk);
  CLI::Option* undo =
      decide.add_option("--undo", arguments.undo, "Take back this decision, or all on this conflict")
          ->type_name("ID")
          ->excludes(conflict, bulk, suggest);
  decide.add_flag("--list")
      ->description("List the decisions, as it does without any option")
      ->excludes(conflict, bulk, suggest, undo);
}

void add_writers(CLI::App& app, Arguments& arguments) {
  CLI::App& exporting = add_command(
      app, arguments, Command::Export, "export", "Write the core or one solution to files or a database",
      "credence export shop.cred --peer crm --flagged --views --to cleaned.sqlite");
  add_target(with_csv(exporting, arguments), arguments, "A folder, or a file as for query")->required();
  add_choice<ExportOptions::Format>(exporting, "--as", {"csv", "parquet", "sqlite", "xlsx", "jsonl"},
                                    "The kind of files (default: by --to)", arguments.exporting.format);
  exporting.add_flag("--solution", arguments.exporting.solution, "One solution, and not the core");
  exporting.add_flag("--flagged", arguments.exporting.flagged,
                     "That solution, with _certainty and _varies on each row");
  exporting.add_flag("--views", arguments.exporting.views, "Include the views");
  exporting.add_option("--table", arguments.exporting.tables, "Only this table or view; may be repeated")
      ->type_name("NAME")
      ->allow_extra_args(false);
  exporting.add_flag("--neighborhood", arguments.neighborhood, "Include the neighbors' tables");

  CLI::App& program =
      add_command(app, arguments, Command::Program, "program", "Print the peer's solution program",
                  "credence program shop.cred --peer crm | clingo 0");
  add_choice<ProgramDialect>(with_query(program, arguments), "--dialect", {"clingo", "dlv"},
                             "The solver whose syntax to use", arguments.program.dialect);
  program.add_flag("--manifold", arguments.program.manifold,
                   "One program for the peer and all the local peers behind it");
  program.add_flag("--simplest", arguments.program.simplest,
                   "Plain Datalog or a normal program, where one will do");

  CLI::App& rewrite = add_command(
      app, arguments, Command::Rewrite, "rewrite", "Print plain SQL that gives the certain answers",
      "credence rewrite shop.cred 'select * from customer' --peer crm --dialect duckdb");
  add_choice<SqlDialect>(with_query(rewrite, arguments), "--dialect",
                         {"postgres", "duckdb", "sqlite", "spark"}, "The database that is to run it",
                         arguments.sql_dialect);
}

void add_serve(CLI::App& app, Arguments& arguments) {
  CLI::App& serve = add_command(
      app, arguments, Command::Serve, "serve", "Serve a peer to browsers, neighbors and PostgreSQL clients",
      "credence serve shop.cred --peer crm --listen 127.0.0.1:8642 --pg-listen 127.0.0.1:5433");
  server::Settings& settings = arguments.serving;
  serve.add_option("--listen", settings.listen, "For HTTP (default: " + settings.listen + ")")
      ->type_name("HOST:PORT");
  serve.add_option("--pg-listen", settings.pg_listen, "For the PostgreSQL protocol")->type_name("HOST:PORT");
  serve
      .add_option("--token-file", settings.token_file,
                  "Holds the token that callers must give (default: $CREDENCE_TOKEN)")
      ->type_name("FILE");
  CLI::Option* certificate =
      serve.add_option("--tls-cert", settings.certificate, "The server's certificate chain")
          ->type_name("FILE");
  certificate->needs(
      serve.add_option("--tls-key", settings.key, "Its private key")->type_name("FILE")->needs(certificate));
  serve.add_flag("--allow-unprotected-network-access", settings.allows_insecure,
                 "Listen beyond loopback without a token or without TLS");
  serve.add_flag("--allow-decisions", settings.allows_decisions, "Let callers make and undo decisions");
  add_choice<Certainty>(serve, "--answers", {server::kAnswerNames.begin(), server::kAnswerNames.end()},
                        "What a query gives unless its caller chooses (default: certain)", settings.answers);
  add_text(serve, "--max-queries", "N", "Refuse a query while this many are under way (64)",
           [&](const std::string& text) { settings.most_queries = parse_count(text, "--max-queries"); });
  add_text(serve, "--refresh", "TIME", "Read the sources again after this long, even if no change shows",
           [&](const std::string& text) { settings.refresh = parse_duration(text); });
}

void add_init(CLI::App& app, Arguments& arguments) {
  CLI::App& init =
      add_bare_command(app, arguments, Command::Init, "init", "Write a starting system file for your data",
                       "credence init crm/*.csv registry.db --to shop.cred");
  init.add_option("FILE", arguments.inputs,
                  "Files, folders, SQLite databases, postgres:CONNINFO or mysql://...")
      ->required()
      ->type_name("");
  init.add_option("--to", arguments.path, "Write it to this new file, and not to standard output")
      ->type_name("FILE");
  add_source_options(init, arguments.options);
}

}  // namespace

std::optional<Format> format_named(const std::string& name) {
  static const std::map<std::string, Format> all{
      {"table", Format::Table}, {"csv", Format::Csv}, {"json", Format::Json}, {"junit", Format::Junit}};
  return all.contains(name) ? std::optional(all.at(name)) : std::nullopt;
}

Format requested_format(std::span<const char* const> words) {
  constexpr std::string_view kJoined = "--format=";
  Format format = isatty(STDOUT_FILENO) != 0 ? Format::Table : Format::Csv;
  for (std::size_t i = 1; i < words.size(); ++i) {
    const std::string word = words[i];
    if (word.starts_with(kJoined)) format = format_named(word.substr(kJoined.size())).value_or(format);
    if (words[i - 1] == std::string_view("--format")) format = format_named(word).value_or(format);
  }
  return format;
}

std::optional<Arguments> parse_arguments(std::span<const char* const> words, std::string& text) {
  Arguments arguments;
  CLI::App app("Certain answers from databases that disagree.", "credence");
  app.set_version_flag("--version", "credence " + std::string(version()));
  app.require_subcommand(1);
  app.footer("Run 'credence COMMAND --help' for a command's options.");
  add_init(app, arguments);
  add_questions(app, arguments);
  add_reports(app, arguments);
  add_decide(app, arguments);
  add_writers(app, arguments);
  add_serve(app, arguments);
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
  if (!arguments.has_rival && !arguments.keep_where &&
      !(arguments.choice.author + arguments.choice.note).empty())
    throw Error(ErrorKind::Usage, "an author or a note needs a decision", "add --keep N or --drop N");
  if (arguments.command == Command::Verify && !arguments.path && !arguments.models)
    throw Error(ErrorKind::Usage, "there is nothing to verify", "give --candidate DIR or --models FILE");
  if (arguments.graph && requested_format(words) == Format::Junit)
    throw Error(ErrorKind::Usage, "--graph does not go with --format junit", "leave one of them out");
  if ((arguments.command == Command::Query || arguments.command == Command::Rewrite ||
       arguments.command == Command::Plan || arguments.impact || !arguments.row.empty()) &&
      !arguments.query && !arguments.query_file) {
    throw Error(ErrorKind::Usage, "no query was given", "put it after the system file, or use --file");
  }
  return arguments;
}

}  // namespace credence::cli
