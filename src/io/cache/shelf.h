// A folder with what has been found about one source.
//
// No entry is ever trusted for its name. It begins with all that it was made from, the version of Credence
// among that, and ends with a checksum. One that differs in either counts as absent, and is made again. An
// entry appears whole or not at all, since it is renamed into place.

#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>

#include "base/budget.h"
#include "io/cache/entry.h"

namespace credence::io {

class Shelf {
 public:
  struct Label {
    std::string file;     // The source's file that the entry is about. Empty if it is about them all.
    std::string kind;     // What is asked. An entry takes the place of the last one with this file and kind.
    std::string version;  // Of whatever the answer depends on.
  };

  // Keeps other threads and processes from the shelf, so that they use this one's work and do not repeat it.
  class Lock {
   public:
    Lock(const Shelf& shelf, const base::Budget& budget);
    ~Lock();
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;

   private:
    int descriptor_;
  };

  // A new one inside that folder, which is removed with the object.
  explicit Shelf(const std::string& parent);
  // The one for `subject` inside that folder, which stays. Throws if it cannot be written.
  Shelf(const std::string& parent, const std::string& subject);
  ~Shelf();
  Shelf(const Shelf&) = delete;
  Shelf& operator=(const Shelf&) = delete;

  // How a label calls the file at that path.
  static std::string name_for(const std::string& path);

  [[nodiscard]] const std::string& folder() const { return folder_; }
  [[nodiscard]] bool lasts() const { return lasts_; }
  [[nodiscard]] std::optional<EntryReader> get(const Label& label) const;
  // The other functions need the lock. This one returns false, after a warning, if the entry cannot be
  // written.
  bool put(const Label& label, const EntryWriter& entry, const base::Warn& warn) const;
  // The place for a larger file that belongs to the entry.
  [[nodiscard]] std::string attachment(const Label& label) const { return path_of(label) + "-rows"; }
  // Removes the entries about all other files.
  void keep_only(const std::vector<std::string>& files) const;

 private:
  [[nodiscard]] std::string path_of(const Label& label) const;
  [[nodiscard]] std::string header_of(const Label& label) const;

  std::string folder_;
  std::string subject_;
  bool lasts_;
};

}  // namespace credence::io
