#include "io/cache/shelf.h"

#include <duckdb.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "credence/error.h"

namespace credence::io {

namespace {

// It must change with the fields of any entry.
constexpr int kCacheFormat = 2;
constexpr std::size_t kDigestLength = 16;

std::string digest_of(const std::string& text) {
  return fmt::format("{:016x}", std::hash<std::string>()(text));
}

std::string checksum_of(std::string_view header, std::string_view fields) {
  uLong sum = 0;
  for (const std::string_view part : {header, fields})
    sum = crc32_z(sum, reinterpret_cast<const Bytef*>(part.data()), part.size());
  return fmt::format("{:08x}", sum);
}

[[noreturn]] void fail_to_write(const std::string& path) {
  throw Error(ErrorKind::Invalid,
              fmt::format("cannot write {}: {}", path, std::generic_category().message(errno)));
}

int open_lock(const std::string& folder) {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-vararg): the system has no other way.
  return open((folder + "/lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
}

}  // namespace

Shelf::Lock::Lock(const Shelf& shelf, const base::Budget& budget) {
  constexpr std::chrono::milliseconds kBetweenTries{5};
  // Someone may have cleared the cache meanwhile.
  std::error_code ignored;
  std::filesystem::create_directories(std::filesystem::path(shelf.folder_).parent_path(), ignored);
  mkdir(shelf.folder_.c_str(), S_IRWXU);
  descriptor_ = open_lock(shelf.folder_);
  while (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    if (budget.exhausted()) {
      close(descriptor_);
      budget.check();
    }
    std::this_thread::sleep_for(kBetweenTries);
  }
}

Shelf::Lock::~Lock() {
  if (descriptor_ >= 0) close(descriptor_);
}

Shelf::Shelf(const std::string& parent) : folder_(parent + "/XXXXXX"), lasts_(false) {
  if (mkdtemp(folder_.data()) == nullptr) fail_to_write(parent);
}

// The underscore hides the folder from a source that names a folder above it. It holds rows, so it is
// private.
Shelf::Shelf(const std::string& parent, const std::string& subject)
    : folder_(std::filesystem::absolute(parent) / ("_" + digest_of(subject))),
      subject_(subject),
      lasts_(true) {
  std::error_code ignored;
  std::filesystem::create_directories(parent, ignored);
  if (mkdir(folder_.c_str(), S_IRWXU) != 0 && errno != EEXIST) fail_to_write(parent);
  const int descriptor = open_lock(folder_);
  if (descriptor < 0) fail_to_write(folder_);
  close(descriptor);
}

Shelf::~Shelf() {
  std::error_code ignored;
  if (!lasts_) std::filesystem::remove_all(folder_, ignored);
}

std::string Shelf::name_for(const std::string& path) {
  return std::filesystem::absolute(path).lexically_normal();
}

std::string Shelf::path_of(const Label& label) const {
  return fmt::format("{}/{}-{}", folder_, digest_of(label.file), digest_of(label.kind));
}

// DuckDB's version is there since its hashes may change.
std::string Shelf::header_of(const Label& label) const {
  EntryWriter header;
  header.text(fmt::format("credence {} cache {} duckdb {}", CREDENCE_VERSION, kCacheFormat,
                          duckdb_library_version()));
  for (const std::string* part : {&subject_, &label.file, &label.kind, &label.version}) header.text(*part);
  return header.bytes();
}

std::optional<EntryReader> Shelf::get(const Label& label) const {
  const std::string path = path_of(label);
  const std::string header = header_of(label);
  const std::size_t sum_length = checksum_of({}, {}).size();
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error || size < header.size() + sum_length) return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  std::string bytes(header.size(), '\0');
  if (!file.read(bytes.data(), std::ssize(bytes)) || bytes != header) return std::nullopt;
  bytes.resize(size - header.size());
  if (!file.read(bytes.data(), std::ssize(bytes))) return std::nullopt;
  const std::string_view fields = std::string_view(bytes).substr(0, bytes.size() - sum_length);
  if (!bytes.ends_with(checksum_of(header, fields))) return std::nullopt;
  return EntryReader(std::move(bytes));
}

bool Shelf::put(const Label& label, const EntryWriter& entry, const base::Warn& warn) const {
  const std::string unfinished = folder_ + "/unfinished";
  const std::string header = header_of(label);
  std::ofstream file(unfinished, std::ios::binary);
  file << header << entry.bytes() << checksum_of(header, entry.bytes());
  file.close();
  if (file && rename(unfinished.c_str(), path_of(label).c_str()) == 0) return true;
  warn(fmt::format("cannot write to the cache in {}: {}; the next run will repeat this one's work", folder_,
                   std::generic_category().message(errno)));
  unlink(unfinished.c_str());
  return false;
}

void Shelf::keep_only(const std::vector<std::string>& files) const {
  std::set<std::string> kept{digest_of({})};
  for (const std::string& file : files) kept.insert(digest_of(file));
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder_, ignored)) {
    const std::string name = entry.path().filename();
    if (name.find('-') == kDigestLength && !kept.contains(name.substr(0, kDigestLength)))
      std::filesystem::remove(entry.path(), ignored);
  }
}

}  // namespace credence::io
