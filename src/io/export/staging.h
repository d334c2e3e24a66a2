// Makes an export appear whole or not at all.

#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

namespace credence::io {

// These two throw as the functions of std::filesystem do.
void close_written(std::ofstream& file, const std::filesystem::path& path);
void flush_to_disk(const std::filesystem::path& file);

// A hidden folder beside a target, in which files are written before they take their place in one step.
class Staging {
 public:
  explicit Staging(const std::filesystem::path& target);
  ~Staging();
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  // Where to write the target, be it a file or a folder.
  [[nodiscard]] std::filesystem::path path() const { return folder_ / "new"; }
  // Other files in a target folder stay. The step is one for each file if that folder cannot be exchanged
  // whole: if it holds folders, is a mount point or the working directory, or lies in one that cannot be
  // written.
  void commit();

 private:
  [[nodiscard]] bool exchange() const;

  std::filesystem::path target_;
  std::filesystem::path folder_;
};

}  // namespace credence::io
