#include "io/sources/csv/integers.h"

#include <vector>

namespace credence::io {

std::size_t read_integer_rows(std::string_view text, char delimiter, std::size_t width,
                              std::span<const std::size_t> positions, types::Batch& batch) {
  constexpr std::size_t kSafeDigits = 18;
  // Past the last line end nothing is read, so the loops below need no other check for the end.
  text = text.substr(0, text.rfind('\n') + 1);
  std::vector<std::uint64_t> cells(width);
  for (std::size_t row_start = 0, at = 0;; row_start = at, ++batch.size) {
    if (at == text.size()) return at;
    for (std::size_t i = 0; i < width; ++i) {
      const std::size_t first = at;
      std::uint64_t number = 0;
      for (; static_cast<unsigned char>(text[at] - '0') < 10; ++at)
        number = (number * 10) + static_cast<unsigned char>(text[at] - '0');
      if (at - first - 1 >= kSafeDigits) return row_start;
      if (i + 1 == width && text[at] == '\r') ++at;
      if (text[at++] != (i + 1 == width ? '\n' : delimiter)) return row_start;
      cells[i] = number;
    }
    for (std::size_t i = 0; i < positions.size(); ++i)
      batch.columns[i].push_word(static_cast<std::int64_t>(cells[positions[i]]));
  }
}

}  // namespace credence::io
