#include "io/export/staging.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <memory>

namespace credence::io {

namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_on(const fs::path& path) {
  throw fs::filesystem_error("cannot write", path, {errno, std::generic_category()});
}

void flush_to_disk(const fs::path& file) {
  std::FILE* opened = std::fopen(file.c_str(), "re");
  if (opened == nullptr) fail_on(file);
  const bool is_flushed = fsync(fileno(opened)) == 0;
  if (std::fclose(opened) != 0 || !is_flushed) fail_on(file);
}

}  // namespace

Staging::Staging(const fs::path& target) : target_(target) {
  fs::create_directories(target.parent_path());
  // An existing folder may be the only place where we can write, or a file system of its own.
  const bool inside = fs::is_directory(target) && (access(target.parent_path().c_str(), W_OK) != 0 ||
                                                   fs::equivalent(target, fs::current_path()));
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
    fs::rename(path(), target_);
    return;
  }
  const bool replaces_all = std::all_of(fs::directory_iterator(target_), {}, [&](const fs::path& old) {
    return fs::is_regular_file(old) && fs::exists(path() / old.filename());
  });
  fs::permissions(path(), fs::status(target_).permissions());
  if (replaces_all && renameat2(AT_FDCWD, path().c_str(), AT_FDCWD, target_.c_str(), RENAME_EXCHANGE) == 0)
    return;
  for (const fs::path& file : files) fs::rename(file, target_ / file.filename());
}

}  // namespace credence::io
