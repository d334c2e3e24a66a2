#include "io/export/staging.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <memory>

namespace credence::io {

namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_on(const fs::path& path) {
  throw fs::filesystem_error("cannot write", path, {errno, std::generic_category()});
}

bool is_mount_point(const fs::path& folder) {
  struct statx own{};
  struct statx parent{};
  return statx(AT_FDCWD, folder.c_str(), 0, 0, &own) == 0 &&
         statx(AT_FDCWD, folder.parent_path().c_str(), 0, 0, &parent) == 0 &&
         ((own.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0 || own.stx_dev_major != parent.stx_dev_major ||
          own.stx_dev_minor != parent.stx_dev_minor);
}

}  // namespace

void close_written(std::ofstream& file, const fs::path& path) {
  file.close();
  if (!file) fail_on(path);
}

void flush_to_disk(const fs::path& file) {
  std::FILE* opened = std::fopen(file.c_str(), "re");
  if (opened == nullptr) fail_on(file);
  const bool is_flushed = fsync(fileno(opened)) == 0 || errno == EINVAL;  // Not every file system can.
  if (std::fclose(opened) != 0 || !is_flushed) fail_on(file);
}

Staging::Staging(const fs::path& target) : target_(target) {
  fs::create_directories(target.parent_path());
  // An existing folder may be the only place where we can write, or a file system of its own.
  const bool inside =
      fs::is_directory(target) && (access(target.parent_path().c_str(), W_OK) != 0 ||
                                   is_mount_point(target) || fs::equivalent(target, fs::current_path()));
  std::string pattern = (inside ? target : target.parent_path()) / ".credence-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) fail_on(target);
  folder_ = pattern;
}

Staging::~Staging() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

void Staging::commit() {
  const std::vector<fs::path> files = fs::is_directory(path())
                                          ? std::vector<fs::path>(fs::directory_iterator(path()), {})
                                          : std::vector{path()};
  std::ranges::for_each(files, flush_to_disk);
  if (!fs::is_directory(target_)) {
    if (fs::exists(target_)) fs::permissions(path(), fs::status(target_).permissions());
    flush_to_disk(path());
    fs::rename(path(), target_);
    flush_to_disk(target_.parent_path());
    return;
  }
  if (folder_.parent_path() != target_ && exchange()) return;
  for (const fs::path& file : files) fs::rename(file, target_ / file.filename());
  flush_to_disk(target_);
}

// The folder's other files get a second name in the new one.
bool Staging::exchange() const {
  for (const fs::directory_entry& old : fs::directory_iterator(target_)) {
    std::error_code fault;
    if (!fs::exists(path() / old.path().filename()))
      fs::create_hard_link(old, path() / old.path().filename(), fault);
    if (fault) return false;
  }
  fs::permissions(path(), fs::status(target_).permissions());
  flush_to_disk(path());
  if (renameat2(AT_FDCWD, path().c_str(), AT_FDCWD, target_.c_str(), RENAME_EXCHANGE) != 0) return false;
  flush_to_disk(target_.parent_path());
  return true;
}

}  // namespace credence::io
