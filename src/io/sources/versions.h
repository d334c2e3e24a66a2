// Tells whether a source has changed since it was read.

#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "base/budget.h"

namespace credence::io {

// What a source looked like when it was first read. Safe from any thread.
class Version {
 public:
  using Look = std::function<std::string(const base::Budget&)>;

  // Throws SourceChanged if another version was noted before. `look` tells the version at any later time.
  void note(const std::string& version, const Look& look);
  // For a change that was seen in another way.
  void note_change();
  bool has_seen_change();
  // True also for a source that has not been read.
  bool is_current(const base::Budget& budget);
  // How often `is_current` has been asked.
  std::size_t checks();

 private:
  std::mutex mutex_;
  std::string noted_;
  Look look_;
  bool has_changed_ = false;
  std::size_t checks_ = 0;
};

// It differs once one of the files is written or replaced. File times are coarse, so if `exact`, it waits
// until a write would get a later time than the last one.
std::string version_of_files(const std::vector<std::string>& paths, bool exact = false);

}  // namespace credence::io
