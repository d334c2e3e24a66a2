// Short ways for a test to ask a question and to see its result.

#pragma once

#include <string>
#include <string_view>

#include "credence/credence.h"

namespace support {

// "1,a; 2,NULL"
std::string show(const credence::Rows& rows);

// The answers of the first peer.
std::string certain(std::string_view system, std::string_view query);
std::string possible(std::string_view system, std::string_view query);

// Throws a logic_error, which fails the test, if the action goes well.
template <class Action>
credence::Error error_of(Action action) {
  try {
    static_cast<void>(action());
  } catch (const credence::Error& error) {
    return error;
  }
  throw std::logic_error("an error was expected");
}

// A folder of files that lasts as long as a test.
class Folder {
 public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  [[nodiscard]] std::string path(const std::string& name) const { return path_ + "/" + name; }
  void write(const std::string& name, std::string_view content) const;

 private:
  std::string path_;
};

}  // namespace support
