// Tells whether the tables that were read from a database are still the same. Writes to its other tables,
// however many, change nothing here.

#pragma once

#include <map>
#include <mutex>
#include <string>

#include "io/sources/databases/database.h"

namespace credence::io {

// Safe from any thread.
class TableVersions {
 public:
  // What the connection's snapshot has of the table, unless another's is noted already.
  void note(Database& database, const std::string& table);
  // Whether the connection's snapshot has all of them as noted.
  bool match(Database& database);

 private:
  struct Noted {
    std::string stamp;
    std::string fingerprint;
  };

  std::mutex mutex_;
  std::map<std::string, Noted> tables_;
};

}  // namespace credence::io
