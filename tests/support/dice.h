// Seeded randomness, and the settings that make a test run longer.

#pragma once

#include <cstdint>
#include <cstdlib>
#include <random>
#include <string>
#include <vector>

namespace support {

// Seeded choices that are the same under every standard library.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  std::size_t below(std::size_t limit) { return engine_() % limit; }
  std::size_t between(std::size_t least, std::size_t most) { return least + below(most - least + 1); }
  bool chance(std::size_t percent) { return below(100) < percent; }

  template <class Item>
  Item pick(const std::vector<Item>& items) {
    return items[below(items.size())];
  }
  std::string pick(std::initializer_list<const char*> items) { return pick(std::vector(items)); }

 private:
  std::mt19937_64 engine_;
};

inline std::string text_setting(const char* name, const char* otherwise) {
  const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
  return text == nullptr ? otherwise : text;
}

// A number from the environment, with which a long run replaces the quick one.
inline std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  return std::stoull(text_setting(name, std::to_string(otherwise).c_str()));
}

}  // namespace support
