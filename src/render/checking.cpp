#include "render/checking.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "render/baseline.h"
#include "render/junit.h"
#include "render/reports.h"
#include "render/words.h"

namespace credence::render {
namespace {

std::optional<std::size_t> recorded_in(const std::vector<Report>& reports) {
  std::optional<std::size_t> count;
  for (const Report& report : reports) {
    if (report.recorded) count = count.value_or(0) + *report.recorded;
  }
  return count;
}

}  // namespace

Checked::Checked(const std::vector<Peer>& peers, CheckOptions options) : options_(std::move(options)) {
  const auto& [limit, threshold, baseline, save_baseline] = options_;
  // The file that a job compares with and then renews is not there on its first day.
  const bool is_renewed = baseline && save_baseline &&
                          std::filesystem::path(*baseline).lexically_normal() ==
                              std::filesystem::path(*save_baseline).lexically_normal();
  for (const Peer& peer : peers) {
    Report& report = reports_.emplace_back(peer.check(limit.value_or(kSamples)));
    if (baseline && report.consistent) report.baseline = peer.compare_with_baseline(*baseline, is_renewed);
  }
  for (std::size_t i = 0; save_baseline && i < peers.size(); ++i) {
    if (reports_[i].consistent) reports_[i].recorded = peers[i].save_baseline(*save_baseline);
  }
}

std::size_t Checked::most_listed() const {
  constexpr std::size_t kByDefault = 20;
  return options_.limit.value_or(kByDefault);
}

Json Checked::json() const {
  Json made = json_of(reports_);
  if (options_.threshold) {
    const Disputes disputes(reports_, *options_.threshold);
    made = made.with("fail_on", Json::object({{"disputed", disputes.disputed},
                                              {"rows", disputes.rows},
                                              {"reached", disputes.is_reached()}}));
  }
  if (options_.baseline) made = made.with("baseline", json_of(changes_in(reports_)));
  const std::optional<std::size_t> recorded = recorded_in(reports_);
  return recorded ? made.with("recorded", *recorded) : made;
}

std::string Checked::text() const {
  std::string text = text_of(reports_);
  if (options_.baseline) {
    const BaselineChanges changes = changes_in(reports_);
    text +=
        fmt::format("\n{}Since the baseline: {}.\n", lines_of(changes, most_listed()), summary_of(changes));
  }
  if (const std::optional<std::size_t> recorded = recorded_in(reports_))
    text += fmt::format("Recorded {} in {}.\n", counted(*recorded, "open conflict"),
                        printable(options_.save_baseline.value_or("")));
  return options_.threshold ? text + Disputes(reports_, *options_.threshold).sentence() + "\n" : text;
}

std::string Checked::junit() const { return junit_of(reports_, options_.threshold, most_listed()); }

}  // namespace credence::render
