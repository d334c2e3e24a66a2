#include <atomic>
#include <csignal>

#include "cli/commands.h"

namespace credence::cli {
namespace {

constexpr int kKilledBySignal = 128;  // Plus its number, as shells report it.

// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): a signal handler can reach nothing else.
std::atomic<bool> interrupted = false;
std::atomic<int> received_signal = SIGINT;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

// The first signal asks for an orderly stop, which removes temporary files. A second one kills.
void handle_signals() {
  struct sigaction action{};
  action.sa_handler = [](int number) {
    received_signal = number;
    interrupted = true;
  };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
}

int exit_code(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::Invalid: return 1;
    case ErrorKind::Usage: return 2;
    case ErrorKind::Inconsistent: return 3;
    case ErrorKind::Limit: return 4;
    case ErrorKind::Unreachable: return 5;
    case ErrorKind::Cancelled: break;
  }
  return kKilledBySignal + received_signal;
}

int report(const Error& error, Printer& printer, Output& output) {
  tell(std::string("error: ") + error.what());
  if (output.abandon()) {
    tell("error: the output above is incomplete");
  } else {
    printer.failure(error);
    output.flush();
  }
  return exit_code(error.kind());
}

int run(std::span<const char* const> words) {
  const Format format = requested_format(words);
  Output output(interrupted);
  const std::unique_ptr<Printer> printer = make_printer(format, output);
  try {
    int code = 0;
    if (std::optional<Arguments> arguments = parse_arguments(words, output.buffer())) {
      arguments->options.cancel = &interrupted;
      arguments->options.on_warning = [](const std::string& warning) {
        tell("warning: " + printable(warning));
      };
      arguments->options.on_progress = show_progress;
      code = run_command(*arguments, format, output);
    }
    output.flush();
    return code;
  } catch (const Error& error) {
    // A signal also breaks a blocked read, which then looks like a fault of the file.
    if (interrupted && error.kind() != ErrorKind::Cancelled)
      return report(Error(ErrorKind::Cancelled, "interrupted"), *printer, output);
    return report(error, *printer, output);
  } catch (const std::bad_alloc&) {
    return report(Error(ErrorKind::Limit, ErrorCode::MemoryLimit, "out of memory"), *printer, output);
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
