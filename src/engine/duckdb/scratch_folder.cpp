#include "engine/duckdb/scratch_folder.h"

#include <cstdlib>
#include <filesystem>

namespace credence::engine {

ScratchFolder::ScratchFolder() {
  std::error_code error;
  std::string pattern = std::filesystem::temp_directory_path(error) / "credence-XXXXXX";
  if (!error && mkdtemp(pattern.data()) != nullptr) path_ = std::move(pattern);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  if (!path_.empty()) std::filesystem::remove_all(path_, ignored);
}

}  // namespace credence::engine
