// Reads the bytes of a file, whatever its compression.

#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace credence::base {

struct FileName {
  // NOLINTNEXTLINE(google-explicit-constructor): most files are just their path.
  FileName(const std::string& both) : shown(both), path(both) {}
  FileName(std::string for_people, std::string to_open, std::string in_zip = {})
      : shown(std::move(for_people)), path(std::move(to_open)), member(std::move(in_zip)) {}

  std::string shown;
  std::string path;    // It differs where a copy is read, as for a pipe.
  std::string member;  // Of a zip file.
};

// gzip, bzip2, xz, zstd and zip are told by their first bytes.
class ByteStream {
 public:
  virtual ~ByteStream() = default;

  // Appends at most `bytes` bytes, and fewer only at the end. Returns false if there were none.
  virtual bool read(std::string& out, std::size_t bytes) = 0;
};

std::unique_ptr<ByteStream> open_bytes(const FileName& file);

// As they are stored. Empty unless it is a regular file that can be read.
std::string first_bytes(const std::string& path);
bool is_zip(const std::string& path);
// Without folders, and without the files that macOS adds.
std::vector<std::string> zip_members(const FileName& file);

}  // namespace credence::base
