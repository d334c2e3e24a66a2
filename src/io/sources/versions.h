#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "base/budget.h"

namespace credence::io {

// What each source looked like when it was first read.
class Versions {
 public:
  using Look = std::function<std::string(const base::Budget&)>;

  // Throws SourceChanged if the source was noted before, as another version. `look` tells its version now.
  void note(const std::string& source, const std::string& version, const Look& look);
  // Safe from any thread.
  bool are_current(const base::Budget& budget);

 private:
  std::mutex mutex_;
  std::map<std::string, std::pair<std::string, Look>> seen_;
};

// It differs once one of the files is written or replaced. File times are coarse, so if `exact`, it waits
// until a write would get a later time than the last one.
std::string version_of_files(const std::vector<std::string>& paths, bool exact = false);

}  // namespace credence::io
