#include "io/sources/versions.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <thread>

namespace credence::io {

void Versions::note(const std::string& source, const std::string& version, const Look& look) {
  const std::scoped_lock lock(mutex_);
  if (seen_.try_emplace(source, version, look).first->second.first == version) return;
  throw SourceChanged(ErrorKind::Invalid, "a source changed while it was being read", "try again");
}

bool Versions::are_current(const base::Budget& budget) {
  std::unique_lock lock(mutex_);
  const auto seen = seen_;
  lock.unlock();
  try {
    return std::ranges::all_of(
        seen, [&](const auto& each) { return each.second.second(budget) == each.second.first; });
  } catch (const Error&) {
    return false;  // Reading it again will say what is wrong.
  }
}

std::string version_of_files(const std::vector<std::string>& paths, bool exact) {
  using namespace std::chrono;
  constexpr milliseconds kTick{12};
  std::string version;
  for (const std::string& path : paths) {
    struct stat file{};
    if (stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) continue;
    version += fmt::format("{}:{}:{}:{}.{};", file.st_dev, file.st_ino, file.st_size, file.st_ctim.tv_sec,
                           file.st_ctim.tv_nsec);
    const auto age = system_clock::now().time_since_epoch() - seconds(file.st_ctim.tv_sec) -
                     nanoseconds(file.st_ctim.tv_nsec);
    if (exact && age < kTick && age >= nanoseconds(0)) std::this_thread::sleep_for(kTick - age);
  }
  return version;
}

}  // namespace credence::io
