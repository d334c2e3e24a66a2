#include "cli/commands.h"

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

}  // namespace

void run_command(const Arguments& arguments, Format format, Printer& printer) {
  const Peer peer = System::open(arguments.system, arguments.options).peer(arguments.peer);
  switch (arguments.command) {
    case Command::Query: run_query(peer, arguments, format, printer); break;
    case Command::Core:
      printer.tables(arguments.table ? std::vector{peer.core(*arguments.table)} : peer.core());
      break;
    case Command::Solutions: printer.solutions(peer.solutions(arguments.solutions)); break;
  }
}

}  // namespace credence::cli
