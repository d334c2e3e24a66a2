#include "cli/output.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <string_view>
#include <system_error>

#include "credence/error.h"

namespace credence::cli {

void Output::row_done() {
  constexpr std::size_t kFull = 1U << 16U;
  if (buffer_.size() < kFull) return;
  if (*interrupted_) throw Error(ErrorKind::Cancelled, "interrupted");
  flush();
}

void Output::flush() {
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

bool Output::abandon() {
  buffer_.clear();
  return started_;
}

void tell(const std::string& text) { static_cast<void>(std::fputs((text + "\n").c_str(), stderr)); }

}  // namespace credence::cli
