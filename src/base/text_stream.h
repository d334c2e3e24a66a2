// Reads text files into UTF-8, whatever their encoding or compression.

#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "base/byte_stream.h"

namespace credence::base {

// Reads a file, compressed or not, as UTF-8, without a byte-order mark. UTF-16 and UTF-32 are recognised; any
// other encoding must be named. What is read as UTF-8 is not validated: readers do that where they can name
// the line.
class TextStream {
 public:
  explicit TextStream(const FileName& file, const std::string& encoding = {});
  ~TextStream();
  TextStream(const TextStream&) = delete;
  TextStream& operator=(const TextStream&) = delete;

  // Appends about `bytes` bytes. Returns false at the end of the file.
  bool read(std::string& out, std::size_t bytes);

  // In bytes; 0 for a pipe.
  [[nodiscard]] std::size_t file_size() const;

  static bool knows_encoding(const std::string& encoding);

 private:
  class Decoder;

  FileName file_;
  std::unique_ptr<ByteStream> bytes_;
  std::unique_ptr<Decoder> decoder_;  // Null for UTF-8.
  std::string pending_;               // Read from the file and not yet handed on.
};

std::string read_whole_text(const std::string& path);

}  // namespace credence::base
