// Runs several command lines on one open system, and prints the JSON of each. They are separated by "--next",
// and must agree on the system file and on the options with which it is opened.
//
// Starting a process and its engine takes far longer than a conformance case does, most of all under a
// sanitizer.

#include <algorithm>

#include "cli/commands.h"

namespace {

namespace cli = credence::cli;

void run_all(std::span<const char* const> words) {
  const std::atomic<bool> never = false;
  cli::Output output(never);
  std::optional<credence::System> system;
  // The first word of each is the program's name or the separator, which the parser skips alike.
  while (!words.empty()) {
    const auto end = std::ranges::find(words.subspan(1), std::string_view("--next"));
    try {
      if (std::optional<cli::Arguments> arguments =
              cli::parse_arguments({words.begin(), end}, output.buffer())) {
        arguments->options.on_coded_warning = [&](const credence::Warning& warning) { output.warn(warning); };
        if (!system) system = credence::System::open(arguments->system, arguments->options);
        cli::run_on(*system, *arguments, cli::Format::Json, output);
      }
    } catch (const credence::Error& error) {
      cli::make_printer(cli::Format::Json, output)->failure(error);
    }
    output.flush();
    words = {end, words.end()};
  }
}

}  // namespace

int main(int count, char** words) {
  try {
    run_all({words, static_cast<std::size_t>(count)});
    return 0;
  } catch (const std::exception& error) {
    cli::tell(error.what());
    return 1;
  }
}
