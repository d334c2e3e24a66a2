#include "base/byte_stream.h"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>
#include <zlib.h>

#include <cerrno>
#include <clocale>
#include <exception>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string_view>
#include <system_error>

#include "base/finally.h"
#include "base/shared_library.h"
#include "credence/error.h"

namespace credence::base {
namespace {

constexpr SharedLibrary kLibarchive{"libarchive.so.13", "the library for zip, bzip2, xz and zstd",
                                    "libarchive13"};
#define LIBARCHIVE(name) CREDENCE_FROM(kLibarchive, name)

[[noreturn]] void fail_to_read(const std::string& name) {
  throw Error(ErrorKind::Invalid,
              fmt::format("cannot read {}: {}", name, std::generic_category().message(errno)));
}

// zlib passes a file that is not gzipped through as it is.
class PlainOrGzip final : public ByteStream {
 public:
  explicit PlainOrGzip(const FileName& file)
      : name_(file.shown), handle_(gzopen(file.path.c_str(), "rbe"), gzclose) {
    if (!handle_) fail_to_read(name_);
  }

  bool read(std::string& out, std::size_t bytes) override {
    const std::size_t before = out.size();
    out.resize(before + bytes);
    out.resize(before + gzfread(&out[before], 1, bytes, handle_.get()));
    int code = Z_OK;
    gzerror(handle_.get(), &code);
    if (code == Z_ERRNO) fail_to_read(name_);
    if (code != Z_OK)
      throw Error(ErrorKind::Invalid, fmt::format("{} is a damaged or cut-off gzip file", name_),
                  "get the file again");
    return out.size() > before;
  }

 private:
  std::string name_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> handle_;
};

class Archive final : public ByteStream {
 public:
  explicit Archive(const FileName& file) : Archive(file.shown, is_zip(file.path)) {
    if (LIBARCHIVE(archive_read_open_filename)(handle_.get(), file.path.c_str(), kBlock) != ARCHIVE_OK)
      fail();
  }

  // Over the bytes of another stream, as for a compressed member of a zip file.
  Archive(const std::string& name, std::unique_ptr<ByteStream> packed) : Archive(name, false) {
    packed_ = std::move(packed);
    if (LIBARCHIVE(archive_read_open)(handle_.get(), this, nullptr, read_packed, nullptr) != ARCHIVE_OK)
      fail();
  }

  // Moves on to the next member, and returns its name.
  std::optional<std::string> next() {
    // The library gives names in the thread's locale.
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    const Finally restore([before = uselocale(utf8)] { uselocale(before); });
    archive_entry* entry = nullptr;  // NOLINT(misc-const-correctness): the library takes its address.
    const int code = LIBARCHIVE(archive_read_next_header)(handle_.get(), &entry);
    has_member_ = code != ARCHIVE_EOF;
    if (!has_member_) return std::nullopt;
    if (code != ARCHIVE_OK && code != ARCHIVE_WARN) fail();
    const char* name = LIBARCHIVE(archive_entry_pathname)(entry);
    return name == nullptr ? "" : name;
  }

  bool read(std::string& out, std::size_t bytes) override {
    const std::size_t before = out.size();
    std::size_t filled = 0;
    out.resize(before + bytes);
    while (has_member_ && filled < bytes) {
      const la_ssize_t count =
          LIBARCHIVE(archive_read_data)(handle_.get(), &out[before + filled], bytes - filled);
      if (count < 0) fail();
      has_member_ = count > 0;
      filled += static_cast<std::size_t>(count);
    }
    // Only the end of the outer stream shows whether its checksum is right.
    while (!has_member_ && packed_ && packed_->read(block_, kBlock)) block_.clear();
    out.resize(before + filled);
    return filled > 0;
  }

 private:
  static constexpr std::size_t kBlock = 1U << 16U;

  Archive(std::string name, bool has_members)
      : name_(std::move(name)), handle_(LIBARCHIVE(archive_read_new)(), LIBARCHIVE(archive_read_free)) {
    if (has_members) {
      // It goes by the directory at the end, so a file that is cut off is noticed.
      LIBARCHIVE(archive_read_support_format_zip_seekable)(handle_.get());
      return;
    }
    LIBARCHIVE(archive_read_support_filter_gzip)(handle_.get());
    LIBARCHIVE(archive_read_support_filter_bzip2)(handle_.get());
    LIBARCHIVE(archive_read_support_filter_xz)(handle_.get());
    LIBARCHIVE(archive_read_support_filter_zstd)(handle_.get());
    LIBARCHIVE(archive_read_support_format_raw)(handle_.get());
    LIBARCHIVE(archive_read_support_format_empty)(handle_.get());
  }

  // Nothing may be thrown through the library.
  static la_ssize_t read_packed(archive* /*handle*/, void* self, const void** bytes) noexcept {
    auto& stream = *static_cast<Archive*>(self);
    try {
      stream.block_.clear();
      stream.packed_->read(stream.block_, kBlock);
    } catch (...) {
      stream.fault_ = std::current_exception();
      return -1;
    }
    *bytes = stream.block_.data();
    return std::ssize(stream.block_);
  }

  [[noreturn]] void fail() const {
    if (fault_) std::rethrow_exception(fault_);
    const char* said = LIBARCHIVE(archive_error_string)(handle_.get());
    throw Error(ErrorKind::Invalid,
                fmt::format("{} cannot be unpacked: {}", name_, said == nullptr ? "it is cut off" : said),
                "get the file again, or unpack it first");
  }

  std::string name_;
  std::unique_ptr<ByteStream> packed_;
  std::string block_;
  std::exception_ptr fault_;
  std::unique_ptr<archive, int (*)(archive*)> handle_;
  bool has_member_ = false;
};

#undef LIBARCHIVE

constexpr std::size_t kTellingBytes = 16;  // So many tell the format of a file.

std::unique_ptr<ByteStream> open_member(const FileName& file) {
  auto stream = std::make_unique<Archive>(file);
  for (std::optional<std::string> name = stream->next(); name != file.member; name = stream->next()) {
    if (!name) throw Error(ErrorKind::Invalid, fmt::format("{} has no member '{}'", file.shown, file.member));
  }
  return stream;
}

bool needs_libarchive(std::string_view start) {
  using namespace std::string_view_literals;
  // zstd may start with a frame that holds no data, under one of sixteen marks.
  const bool is_skippable = start.find("\x2A\x4D\x18") == 1 && start[0] >= '\x50' && start[0] <= '\x5F';
  return is_skippable || start.starts_with("\x28\xB5\x2F\xFD") || start.starts_with("\xFD\x37zXZ\0"sv) ||
         (start.starts_with("BZh") && start.find("1AY&SY") == 4);
}

}  // namespace

std::string first_bytes(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return {};
  std::string start(kTellingBytes, ' ');
  start.resize(static_cast<std::size_t>(
      std::ifstream(path, std::ios::binary).read(start.data(), kTellingBytes).gcount()));
  return start;
}

bool is_zip(const std::string& path) { return first_bytes(path).starts_with("PK\x03\x04"); }

std::vector<std::string> zip_members(const FileName& file) {
  std::vector<std::string> names;
  Archive zip(file);
  while (const std::optional<std::string> name = zip.next()) {
    if (!name->ends_with('/') && !name->starts_with("__MACOSX/") && !name->ends_with(".DS_Store"))
      names.push_back(*name);
  }
  return names;
}

std::unique_ptr<ByteStream> open_bytes(const FileName& file) {
  std::unique_ptr<Archive> stream;
  if (is_zip(file.path)) {
    std::string start;
    open_member(file)->read(start, kTellingBytes);
    if (!start.starts_with("\x1F\x8B") && !needs_libarchive(start)) return open_member(file);
    stream = std::make_unique<Archive>(file.shown, open_member(file));
  } else if (needs_libarchive(first_bytes(file.path))) {
    stream = std::make_unique<Archive>(file);
  } else {
    return std::make_unique<PlainOrGzip>(file);
  }
  stream->next();
  return stream;
}

}  // namespace credence::base
