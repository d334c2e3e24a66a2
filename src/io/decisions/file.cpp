#include "io/decisions/file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>
#include <thread>
#include <utility>

#include "base/finally.h"
#include "base/text_stream.h"
#include "credence/error.h"
#include "io/export/staging.h"

namespace credence::io {
namespace {

// A journal is the first mark, the text, the second mark and the size of the text. No JSON has these bytes.
constexpr std::string_view kJournalStart = "\x01\x02 unfinished write\n";
constexpr std::string_view kJournalEnd = "\x01\x03 bytes: ";

// Each is one byte of the file, which need not exist.
enum class FileLock : std::uint8_t {
  Turn,     // A writer holds it from before it reads until it has written.
  Content,  // Readers share it, and a writer holds it while it writes in place.
};

bool try_lock(int file, FileLock which, int kind) {
  struct flock range{.l_type = static_cast<std::int16_t>(kind),
                     .l_whence = SEEK_SET,
                     .l_start = static_cast<off_t>(which),
                     .l_len = 1};
  return fcntl(file, F_OFD_SETLK, &range) == 0;
}

constexpr std::chrono::milliseconds kPause{10};

bool is_locked_by_another() { return errno == EAGAIN || errno == EACCES; }

// Credence holds that lock only for a moment, so whoever holds it for seconds is stuck, or is another
// program.
bool lock_content(int file, int kind) {
  constexpr int kMostTries = 500;
  for (int tries = 1; !try_lock(file, FileLock::Content, kind); ++tries) {
    if (!is_locked_by_another() || tries == kMostTries) return false;
    std::this_thread::sleep_for(kPause);
  }
  return true;
}

void check(bool has_succeeded) {
  if (!has_succeeded) throw std::system_error(errno, std::generic_category());
}

std::string bytes_of(int file) {
  constexpr std::size_t kPiece = 1U << 16U;
  std::string bytes;
  for (ssize_t count = 1; count > 0;) {
    const std::size_t size = bytes.size();
    bytes.resize(size + kPiece);
    count = pread(file, &bytes[size], kPiece, static_cast<off_t>(size));
    check(count >= 0);
    bytes.resize(size + static_cast<std::size_t>(count));
  }
  return bytes;
}

void write_at(int file, std::string_view text, std::size_t offset) {
  while (!text.empty()) {
    const ssize_t count = pwrite(file, text.data(), text.size(), static_cast<off_t>(offset));
    check(count > 0);
    text.remove_prefix(static_cast<std::size_t>(count));
    offset += static_cast<std::size_t>(count);
  }
}

void flush(int file) { check(fsync(file) == 0 || errno == EINVAL); }

// The text of a journal that is whole.
std::optional<std::string_view> journal_in(std::string_view bytes) {
  const std::size_t end = bytes.rfind(kJournalEnd);
  if (end == std::string_view::npos || !bytes.ends_with('\n')) return std::nullopt;
  const std::string_view digits = bytes.substr(end + kJournalEnd.size());
  std::size_t size = 0;
  if (std::from_chars(digits.begin(), digits.end(), size).ec != std::errc() || size > end)
    return std::nullopt;
  return bytes.substr(end - size, size);
}

// Where one starts that is not whole, perhaps not even its mark. It is the size if there is none.
std::size_t end_of_text(std::string_view bytes) {
  if (const std::size_t start = bytes.find(kJournalStart); start != std::string_view::npos) return start;
  const std::size_t last = bytes.rfind(kJournalStart.front());
  return last != std::string_view::npos && kJournalStart.starts_with(bytes.substr(last)) ? last
                                                                                         : bytes.size();
}

// Carries out a journal that is whole, and cuts off one that is not.
void settle(int file) {
  const std::string bytes = bytes_of(file);
  const std::optional<std::string_view> journal = journal_in(bytes);
  const std::size_t size = journal ? journal->size() : end_of_text(bytes);
  if (size == bytes.size()) return;
  if (journal) {
    write_at(file, *journal, 0);
    flush(file);
  }
  check(ftruncate(file, static_cast<off_t>(size)) == 0);
  flush(file);
}

void check_ordinary(const std::string& path) {
  std::error_code fault;
  if (std::filesystem::exists(path, fault) && !std::filesystem::is_regular_file(path, fault) && !fault)
    throw Error(ErrorKind::Invalid, path + " is no ordinary file", "decisions are kept in one");
}

[[noreturn]] void fail_to(const char* verb, const std::string& path, const std::system_error& error) {
  throw Error(ErrorKind::Invalid, fmt::format("cannot {} {}: {}", verb, path, error.code().message()));
}

}  // namespace

std::string read_decisions_text(const std::string& path) {
  check_ordinary(path);
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0 && (errno == ENOENT || errno == ENOTDIR)) return {};
  try {
    check(file >= 0);
    const base::Finally close_file([&] { close(file); });
    lock_content(file, F_RDLCK);  // Where there are no locks, there are no writers.
    const std::string bytes = bytes_of(file);
    if (const std::optional<std::string_view> journal = journal_in(bytes)) return std::string(*journal);
    if (const std::size_t end = end_of_text(bytes);
        end < bytes.size() || bytes.empty() || bytes.starts_with("{\""))
      return bytes.substr(0, end);
    return base::read_whole_text(path);  // An editor has saved it, perhaps in another encoding.
  } catch (const std::system_error& error) {
    fail_to("read", path, error);
  }
}

DecisionsWriter::DecisionsWriter(const std::string& path, const base::Budget& budget) : path_(path) {
  check_ordinary(path);
  try {
    target_ = std::filesystem::absolute(path);
    // A link may lead to a file that does not exist yet.
    for (int links = 0; links < 40 && std::filesystem::is_symlink(target_); ++links)
      target_ = target_.parent_path() / std::filesystem::read_symlink(target_);
    lock(budget);
    unlink(staged().c_str());  // A writer that was killed has left it.
  } catch (const std::system_error& error) {
    release();
    fail_to("write", path, error);
  } catch (...) {
    release();
    throw;
  }
}

// The writer before may have put another file in the place of the one that this has waited for.
void DecisionsWriter::lock(const base::Budget& budget) {
  constexpr mode_t kUsualMode = 0666;
  for (;; release()) {
    budget.check();
    file_ = open(target_.c_str(), O_RDWR | O_CLOEXEC);
    const bool is_new = file_ < 0 && errno == ENOENT;
    if (is_new) file_ = open(target_.c_str(), O_RDWR | O_CLOEXEC | O_CREAT | O_EXCL, kUsualMode);
    if (file_ < 0 && errno == EEXIST) continue;
    check(file_ >= 0);
    while (!try_lock(file_, FileLock::Turn, F_WRLCK)) {
      check(is_locked_by_another());
      budget.check();
      std::this_thread::sleep_for(kPause);
    }
    struct stat held{};
    struct stat named{};
    check(fstat(file_, &held) == 0);
    if (stat(target_.c_str(), &named) != 0 || named.st_ino != held.st_ino || named.st_dev != held.st_dev)
      continue;
    is_only_for_lock_ = is_new && held.st_size == 0;
    return;
  }
}

void DecisionsWriter::release() {
  if (std::exchange(is_only_for_lock_, false)) unlink(target_.c_str());
  if (file_ >= 0) close(std::exchange(file_, -1));
}

std::filesystem::path DecisionsWriter::staged() const {
  return target_.parent_path() / ("." + target_.filename().string() + ".credence-new");
}

// Returns false, and leaves all as it was, if the new file could not be what the old one is.
bool DecisionsWriter::replace_whole(const std::string& text) const {
  constexpr mode_t kPermissions = 07777;
  struct stat old{};
  check(fstat(file_, &old) == 0);
  const int file = old.st_nlink > 1
                       ? -1
                       : open(staged().c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR);
  if (file < 0) return false;
  bool is_in_place = false;
  const base::Finally clean_up([&] {
    close(file);
    if (!is_in_place) unlink(staged().c_str());
  });
  if (fchown(file, old.st_uid, old.st_gid) != 0 || fchmod(file, old.st_mode & kPermissions) != 0)
    return false;
  write_at(file, text, 0);
  flush(file);
  is_in_place = rename(staged().c_str(), target_.c_str()) == 0;
  if (is_in_place) flush_to_disk(target_.parent_path());
  return is_in_place;
}

void DecisionsWriter::replace_in_place(const std::string& text) const {
  check(lock_content(file_, F_WRLCK));
  settle(file_);
  const std::size_t size = bytes_of(file_).size();
  // The copy must not reach the journal's text.
  const std::string padding(text.size() - std::min(text.size(), size), '\n');
  try {
    write_at(file_, fmt::format("{}{}{}{}{}\n", kJournalStart, padding, text, kJournalEnd, text.size()),
             size);
    flush(file_);
  } catch (const std::system_error&) {
    check(ftruncate(file_, static_cast<off_t>(size)) == 0);
    throw;
  }
  settle(file_);
}

void DecisionsWriter::replace(const std::string& text) {
  try {
    if (!replace_whole(text)) replace_in_place(text);
    is_only_for_lock_ = false;
  } catch (const std::system_error& error) {
    fail_to("write", path_, error);
  }
}

}  // namespace credence::io
