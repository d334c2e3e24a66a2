// Standard output and standard error, with the progress line.

#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <string>
#include <string_view>
#include <vector>

#include "credence/warning.h"

namespace credence::cli {

// Standard output, buffered. Throws as soon as it cannot be written or the user interrupts.
class Output {
 public:
  // The reader has gone, as after `| head`.
  struct Closed : std::exception {};

  explicit Output(const std::atomic<bool>& interrupted) : interrupted_(&interrupted) {}

  // Append to it, and call `row_done` now and then.
  std::string& buffer() { return buffer_; }
  void row_done();
  void flush();
  // Forgets what has not been written. Returns whether anything has been.
  bool abandon();

  // Tells a warning on standard error, and keeps it for the next JSON reply. Calls must take turns.
  void warn(const Warning& warning);
  // Adds to the JSON object that ends the buffer the warnings since the last one, and a line break.
  void end_json();

 private:
  const std::atomic<bool>* interrupted_;
  std::string buffer_;
  bool started_ = false;
  std::vector<Warning> warnings_;
};

// A line on standard error.
void tell(const std::string& text);

// If standard error is a terminal and the work is no longer quick, shows it in a line that the next output
// erases.
void show_progress(std::string_view stage, std::chrono::duration<double> elapsed);

}  // namespace credence::cli
