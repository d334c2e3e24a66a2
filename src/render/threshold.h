// When `check` counts as failed: at any violation, or at a number or share of disputed rows. Against a
// baseline, only the new and the changed conflicts count.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "credence/report.h"

namespace credence::render {

struct Threshold {
  double amount = 0;
  bool is_percent = false;
};

// Such as `100` or `0.5%`. Throws a usage error on anything else.
Threshold parse_threshold(std::string_view text);

// The rows that only some solutions have, against a threshold.
struct Disputes {
  std::size_t disputed = 0;
  std::size_t rows = 0;  // Distinct stored rows, and those that a solution inserts.
  Threshold threshold;
  bool counts_only_news = false;

  Disputes(const std::vector<Report>& reports, Threshold given);
  // It takes a disputed row to reach any threshold, even 0.
  [[nodiscard]] bool is_reached() const;
  [[nodiscard]] std::string sentence() const;
};

// An inconsistent peer always does. Conflicts that were just recorded, and not compared, are accepted.
bool fails(const std::vector<Report>& reports, const std::optional<Threshold>& threshold);

}  // namespace credence::render
