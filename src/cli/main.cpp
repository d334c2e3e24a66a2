#include <csignal>

#include "cli/commands.h"
#include "cli/signals.h"
#include "render/junit.h"

namespace credence::cli {
namespace {

int report(const Error& error, Format format, Output& output) {
  tell(std::string("error: ") + error.what());
  if (output.abandon()) {
    tell("error: the output above is incomplete");
  } else {
    if (format == Format::Junit) output.buffer() += render::junit_of(error);
    make_printer(format, output)->failure(error);
    output.flush();
  }
  return exit_code(error.kind());
}

int run(std::span<const char* const> words) {
  const Format format = requested_format(words);
  Output output(interrupted());
  try {
    int code = 0;
    if (std::optional<Arguments> arguments = parse_arguments(words, output.buffer())) {
      arguments->options.cancel = &interrupted();
      // A server's replies have their own warnings, so it only logs them.
      arguments->options.on_coded_warning = [&](const Warning& warning) {
        arguments->command == Command::Serve ? tell("warning: " + printable(warning.message))
                                             : output.warn(warning);
      };
      arguments->options.on_progress = show_progress;
      code = run_command(*arguments, format, output);
    }
    output.flush();
    return code;
  } catch (const Error& error) {
    // A signal also breaks a blocked read, which then looks like a fault of the file.
    if (interrupted() && error.kind() != ErrorKind::Cancelled)
      return report(Error(ErrorKind::Cancelled, "interrupted"), format, output);
    return report(error, format, output);
  } catch (const std::bad_alloc&) {
    return report(Error(ErrorKind::Limit, ErrorCode::MemoryLimit, "out of memory"), format, output);
  }
}

}  // namespace
}  // namespace credence::cli

int main(int count, char** words) {
  namespace cli = credence::cli;
  cli::handle_signals();
  try {
    return cli::run({words, static_cast<std::size_t>(count)});
  } catch (const cli::Output::Closed&) {
    return cli::kKilledBySignal + SIGPIPE;
  } catch (const std::exception& error) {
    cli::tell(std::string("error: ") + error.what());
    return 1;
  }
}
