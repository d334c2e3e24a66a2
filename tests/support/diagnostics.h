// Checks that an error points at the right place.

#pragma once

#include <functional>
#include <string>
#include <vector>

namespace support {

// `text` has a `^` just before the place that the diagnostic must point at.
struct Fault {
  std::string text;
  std::string message;  // A part of it.
  std::string hint;     // A part of it.
};

// `attempt` gets each text without its mark, and must throw.
void expect_faults(const std::vector<Fault>& faults, const std::function<void(const std::string&)>& attempt);

}  // namespace support
