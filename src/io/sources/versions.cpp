#include "io/sources/versions.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <thread>

#include "credence/error.h"

namespace credence::io {

void Version::note(const std::string& version, const Look& look) {
  const std::scoped_lock lock(mutex_);
  if (!look_) std::tie(noted_, look_) = std::tie(version, look);
  if (noted_ == version) return;
  has_changed_ = true;
  throw SourceChanged(ErrorKind::Invalid, ErrorCode::SourceChanged,
                      "a source changed while it was being read", "try again");
}

void Version::note_change() {
  const std::scoped_lock lock(mutex_);
  has_changed_ = true;
}

bool Version::has_seen_change() {
  const std::scoped_lock lock(mutex_);
  return has_changed_;
}

bool Version::is_current(const base::Budget& budget) {
  std::unique_lock lock(mutex_);
  ++checks_;
  if (has_changed_ || !look_) return !has_changed_;
  lock.unlock();  // Once noted, they stay as they are.
  try {
    return look_(budget) == noted_;
  } catch (const Error&) {
    return false;  // Reading it again will say what is wrong.
  }
}

std::size_t Version::checks() {
  const std::scoped_lock lock(mutex_);
  return checks_;
}

std::string version_of_files(const std::vector<std::string>& paths, bool exact) {
  using namespace std::chrono;
  std::string version;
  for (const std::string& path : paths) {
    struct stat file{};
    if (stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) continue;
    version += fmt::format("{}:{}:{}:{}.{};", file.st_dev, file.st_ino, file.st_size, file.st_ctim.tv_sec,
                           file.st_ctim.tv_nsec);
    const auto age = system_clock::now().time_since_epoch() - seconds(file.st_ctim.tv_sec) -
                     nanoseconds(file.st_ctim.tv_nsec);
    // Some file systems count in seconds, or in pairs of them.
    const milliseconds tick{file.st_ctim.tv_nsec == 0 ? 2000 : 12};
    if (exact && age < tick && age >= nanoseconds(0)) std::this_thread::sleep_for(tick - age);
  }
  return version;
}

}  // namespace credence::io
