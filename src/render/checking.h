// The whole of `check`, as the command and Python run it: the reports, the baseline and the verdict.

#pragma once

#include "render/json.h"
#include "render/threshold.h"

namespace credence::render {

struct CheckOptions {
  std::optional<std::size_t> limit;  // Of the samples of each constraint, and of each list of conflicts.
  std::optional<Threshold> threshold;
  std::optional<std::string> baseline;
  std::optional<std::string> save_baseline;
};

class Checked {
 public:
  // Every peer is compared before any is recorded, so a run that ends early silences no alert.
  Checked(const std::vector<Peer>& peers, CheckOptions options);

  [[nodiscard]] bool fails() const { return render::fails(reports_, options_.threshold); }
  [[nodiscard]] Json json() const;
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string junit() const;

 private:
  [[nodiscard]] std::size_t most_listed() const;

  CheckOptions options_;
  std::vector<Report> reports_;
};

}  // namespace credence::render
