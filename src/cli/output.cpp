#include "cli/output.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <mutex>
#include <string_view>
#include <system_error>
#include <utility>

#include "credence/error.h"
#include "render/json.h"

namespace credence::cli {

namespace {

// Replaces the progress line, if one is shown, with `text`.
void write_status(const std::string& text, bool is_progress) {
  static std::mutex mutex;
  static bool showing = false;
  const std::scoped_lock lock(mutex);
  const std::string_view erase = std::exchange(showing, is_progress) ? "\r\x1b[K" : "";
  static_cast<void>(std::fputs((std::string(erase) + text).c_str(), stderr));
}

}  // namespace

void Output::row_done() {
  constexpr std::size_t kFull = 1U << 16U;
  if (buffer_.size() < kFull) return;
  if (*interrupted_) throw Error(ErrorKind::Cancelled, "interrupted");
  flush();
}

void Output::flush() {
  write_status("", false);
  for (std::string_view rest = buffer_; !rest.empty();) {
    const ssize_t written = write(STDOUT_FILENO, rest.data(), rest.size());
    if (written < 0 && errno == EPIPE) throw Closed();
    if (written < 0 && errno != EINTR) {
      throw Error(ErrorKind::Invalid, "cannot write the result: " + std::generic_category().message(errno));
    }
    started_ = started_ || written > 0;
    rest.remove_prefix(written < 0 ? 0 : static_cast<std::size_t>(written));
    if (!rest.empty() && *interrupted_) throw Error(ErrorKind::Cancelled, "interrupted");
  }
  buffer_.clear();
}

void Output::warn(const Warning& warning) {
  tell("warning: " + printable(warning.message));
  warnings_.push_back(warning);
}

void Output::end_json() {
  if (!warnings_.empty())
    buffer_ = render::with_warnings(render::Json::raw(std::move(buffer_)), warnings_).text();
  warnings_.clear();
  buffer_ += '\n';
}

bool Output::abandon() {
  buffer_.clear();
  return started_;
}

void tell(const std::string& text) { write_status(text + "\n", false); }

void show_progress(std::string_view stage, std::chrono::duration<double> elapsed) {
  if (elapsed < std::chrono::seconds(2) || isatty(STDERR_FILENO) == 0) return;
  write_status(fmt::format("working: {}, {:.0f} s", stage, elapsed.count()), true);
}

}  // namespace credence::cli
