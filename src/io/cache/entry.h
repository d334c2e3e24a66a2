// The bytes of one entry of the cache, which only the program that wrote them reads.

#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/assert.h"

namespace credence::io {

class EntryWriter {
 public:
  void number(std::uint64_t value) { bytes_.append(reinterpret_cast<const char*>(&value), sizeof value); }
  void text(std::string_view value) {
    number(value.size());
    bytes_ += value;
  }
  void words(std::span<const std::int64_t> values) {
    text({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

// Its checksum has been found right, so the fields are those that were written.
class EntryReader {
 public:
  explicit EntryReader(std::string bytes) : bytes_(std::move(bytes)) {}

  std::uint64_t number() {
    std::uint64_t value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }
  std::string_view text() { return take(number()); }
  std::vector<std::int64_t> words() {
    const std::string_view packed = text();
    std::vector<std::int64_t> values(packed.size() / sizeof(std::int64_t));
    packed.copy(reinterpret_cast<char*>(values.data()), values.size() * sizeof(std::int64_t));
    return values;
  }

 private:
  std::string_view take(std::size_t size) {
    base::expect(size <= bytes_.size() - next_, "an entry of the cache is read as it was written");
    next_ += size;
    return std::string_view(bytes_).substr(next_ - size, size);
  }

  std::string bytes_;
  std::size_t next_ = 0;
};

}  // namespace credence::io
