#include "io/sources/spool.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "base/concurrency.h"
#include "credence/error.h"

namespace credence::io {
namespace {

[[noreturn]] void fail_to(const std::string& deed) {
  throw Error(ErrorKind::Invalid, fmt::format("cannot {}: {}", deed, std::generic_category().message(errno)));
}

}  // namespace

TemporaryFile::TemporaryFile() {
  std::error_code ignored;
  std::string pattern = std::filesystem::temp_directory_path(ignored) / "credence-XXXXXX";
  descriptor_ = mkostemp(pattern.data(), O_CLOEXEC);
  if (descriptor_ < 0) fail_to("make a temporary file");
  unlink(pattern.c_str());
}

TemporaryFile::~TemporaryFile() { close(descriptor_); }

std::string TemporaryFile::path() const { return fmt::format("/proc/self/fd/{}", descriptor_); }

void TemporaryFile::append(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0) fail_to("write a temporary file");
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

bool is_stream(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_other(path, ignored);
}

// Standard input may be a socket, which cannot be opened by name. A pipe without a writer must not block
// here.
Spool::Spool(std::string stream)
    : stream_(std::move(stream)),
      input_(stream_ == "/dev/stdin" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(stream_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
  if (input_ < 0) fail_to("read " + stream_);
}

Spool::~Spool() { close(input_); }

std::string Spool::fill(const base::Budget& budget) const {
  constexpr int kMilliseconds = 20;
  const auto lock = base::wait_for(mutex_, budget);
  for (std::string piece(1U << 16U, ' '); !has_ended_;) {
    budget.check();
    pollfd waiting{input_, POLLIN, 0};
    if (poll(&waiting, 1, kMilliseconds) <= 0) continue;
    const ssize_t count = read(input_, piece.data(), piece.size());
    if (count < 0 && errno != EAGAIN && errno != EINTR) fail_to("read " + stream_);
    if (count > 0) copy_.append({piece.data(), static_cast<std::size_t>(count)});
    has_ended_ = count == 0;
  }
  return copy_.path();
}

}  // namespace credence::io
