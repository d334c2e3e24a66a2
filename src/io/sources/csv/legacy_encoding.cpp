#include "io/sources/csv/legacy_encoding.h"

#include "base/text_stream.h"
#include "base/unicode.h"

namespace credence::io {

bool looks_like_windows_1252(const base::FileName& file, const base::Budget& budget) {
  constexpr std::size_t kStep = 1U << 20U;
  constexpr std::size_t kLongestWesternRun = 3;
  base::TextStream stream(file);
  std::size_t run = 0;
  std::size_t in_long_runs = 0;
  std::size_t others = 0;
  for (std::string text; stream.read(text, kStep); text.clear()) {
    budget.check();
    for (std::size_t at = 0; at < text.size(); ++at) {
      const base::Character character = base::first_character(std::string_view(text).substr(at));
      if (character.valid && character.bytes > 1) return false;
      run = character.valid ? 0 : run + 1;
      others += run > 0 ? 1 : 0;
      if (run >= kLongestWesternRun) in_long_runs += run == kLongestWesternRun ? run : 1;
    }
  }
  return in_long_runs * 4 <= others;
}

}  // namespace credence::io
