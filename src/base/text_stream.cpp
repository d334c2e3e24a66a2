#include "base/text_stream.h"

#include <fmt/core.h>
#include <iconv.h>
#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <string_view>

#include "credence/error.h"

namespace credence::base {
namespace {

using namespace std::string_view_literals;

struct Mark {
  std::string_view bytes;
  std::string_view encoding;
};

// The mark of UTF-32LE starts with that of UTF-16LE, so it comes first.
constexpr std::array kMarks{Mark{"\xEF\xBB\xBF"sv, ""}, Mark{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                            Mark{"\0\0\xFE\xFF"sv, "UTF-32BE"}, Mark{"\xFF\xFE"sv, "UTF-16LE"},
                            Mark{"\xFE\xFF"sv, "UTF-16BE"}};

// Takes a byte-order mark off `start`. Without one, zeros in every other byte give UTF-16 away.
std::string detect_encoding(std::string& start, const std::string& declared) {
  for (const Mark& mark : kMarks) {
    if (!start.starts_with(mark.bytes)) continue;
    start.erase(0, mark.bytes.size());
    return std::string(mark.encoding);
  }
  if (!declared.empty()) return declared;
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros.at(i % 2) += start[i] == '\0' ? 1U : 0U;
  if (zeros[1] * 8 > start.size() && zeros[1] > zeros[0] * 4) return "UTF-16LE";
  if (zeros[0] * 8 > start.size() && zeros[0] > zeros[1] * 4) return "UTF-16BE";
  return {};
}

}  // namespace

class TextStream::Decoder {
 public:
  explicit Decoder(std::string encoding)
      : encoding_(std::move(encoding)), handle_(iconv_open("UTF-8", encoding_.c_str())) {}
  ~Decoder() {
    if (is_open()) iconv_close(handle_);
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  [[nodiscard]] bool is_open() const { return reinterpret_cast<std::intptr_t>(handle_) != -1; }

  // Moves the whole characters of `bytes` to `out`.
  void decode(std::string& bytes, bool last, std::string& out, const std::string& path) {
    const std::size_t before = out.size();
    std::size_t room = bytes.size() * 4;
    out.resize(before + room);
    char* from = bytes.data();
    char* to = &out[before];
    std::size_t left = bytes.size();
    const bool stuck = iconv(handle_, &from, &left, &to, &room) == static_cast<std::size_t>(-1);
    offset_ += bytes.size() - left;
    if (stuck && (errno == EILSEQ || last)) {
      throw Error(ErrorKind::Invalid,
                  fmt::format("{} is not {} text at byte {}", path, encoding_, offset_ + 1),
                  "save the file as UTF-8");
    }
    out.resize(out.size() - room);
    bytes.erase(0, bytes.size() - left);
  }

 private:
  std::string encoding_;
  iconv_t handle_;
  std::size_t offset_ = 0;
};

TextStream::TextStream(const FileName& file, const std::string& encoding)
    : file_(file), bytes_(open_bytes(file)) {
  constexpr std::size_t kSample = 256;
  bytes_->read(pending_, kSample);
  const std::string detected = detect_encoding(pending_, encoding);
  if (detected.empty()) return;
  decoder_ = std::make_unique<Decoder>(detected);
  if (!decoder_->is_open())
    throw Error(ErrorKind::Invalid, fmt::format("cannot decode {} as {}", file.shown, detected));
}

TextStream::~TextStream() = default;

bool TextStream::read(std::string& out, std::size_t bytes) {
  const std::size_t before = out.size();
  if (!decoder_) {
    out += pending_;
    pending_.clear();
    bytes_->read(out, bytes);
    return out.size() > before;
  }
  const bool more = bytes_->read(pending_, bytes);
  decoder_->decode(pending_, !more, out, file_.shown);
  return more || out.size() > before;
}

std::size_t TextStream::file_size() const {
  struct stat status{};
  return stat(file_.path.c_str(), &status) == 0 ? static_cast<std::size_t>(status.st_size) : 0;
}

bool TextStream::knows_encoding(const std::string& encoding) {
  // A suffix such as //IGNORE would have iconv drop characters.
  return !encoding.empty() && encoding.find('/') == std::string::npos && Decoder(encoding).is_open();
}

std::string read_whole_text(const std::string& path) {
  constexpr std::size_t kStep = 1U << 16U;
  constexpr std::size_t kMostMegabytes = 64;
  TextStream stream(path);
  std::string text;
  while (stream.read(text, kStep)) {
    if (text.size() > kMostMegabytes << 20U) {
      throw Error(ErrorKind::Limit, fmt::format("{} is larger than {} MiB", path, kMostMegabytes),
                  "keep bulk rows in a source file, and name it with `from`");
    }
  }
  return text;
}

}  // namespace credence::base
