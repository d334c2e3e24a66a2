#include "cli/commands.h"

#include <fmt/core.h>

namespace credence::cli {
namespace {

void run_query(const Peer& peer, const Arguments& arguments, Format format, Printer& printer) {
  QueryOptions options{.answers = arguments.answers, .count_disputed = format == Format::Table};
  std::string text = arguments.query.value_or("");
  if (arguments.query_file) {
    options.origin = *arguments.query_file == "-" ? "/dev/stdin" : *arguments.query_file;
    text = read_text(options.origin);
  }
  printer.answers(peer.query(text, options), options.answers);
}

void tell_statistics(const Statistics& statistics) {
  for (const auto& [name, time] : statistics.stages)
    tell(fmt::format("{:<14}{:>10.3f} s", name, time.count()));
  for (const auto& [name, count] : {std::pair("rows", statistics.rows),
                                    {"disputed rows", statistics.disputed_rows},
                                    {"components", statistics.components},
                                    {"solver calls", statistics.solver_calls}}) {
    tell(fmt::format("{:<14}{:>10}", name, count));
  }
}

}  // namespace

void run_command(const Arguments& arguments, Format format, Printer& printer) {
  const System system = System::open(arguments.system, arguments.options);
  const Peer peer = system.peer(arguments.peer);
  switch (arguments.command) {
    case Command::Query: run_query(peer, arguments, format, printer); break;
    case Command::Core:
      printer.tables(arguments.table ? std::vector{peer.core(*arguments.table)} : peer.core());
      break;
    case Command::Solutions: printer.solutions(peer.solutions(arguments.solutions)); break;
  }
  printer.finish();
  if (arguments.stats) tell_statistics(system.statistics());
}

}  // namespace credence::cli
