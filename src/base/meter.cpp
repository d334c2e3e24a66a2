#include "base/meter.h"

#include <utility>

namespace credence::base {
namespace {

constexpr std::array<std::string_view, 6> kStageNames{"plan",     "load",     "ground",
                                                      "simplify", "evaluate", "decide"};

}  // namespace

Stage Meter::enter(Stage stage) {
  const auto now = std::chrono::steady_clock::now();
  const Stage left = stage_.exchange(stage);
  spent_.at(static_cast<std::size_t>(left)) += now - std::exchange(since_, now);
  return left;
}

void Meter::take_over(const Statistics& helpers) {
  const auto now = std::chrono::steady_clock::now();
  const std::chrono::duration<double> waited = now - std::exchange(since_, now);
  std::chrono::duration<double> worked{};
  for (const Statistics::Stage& stage : helpers.stages) worked += stage.time;
  for (std::size_t i = 0; worked.count() > 0 && i < helpers.stages.size(); ++i)
    spent_.at(i + 1) += waited * (helpers.stages[i].time / worked);
  Statistics counts = helpers;
  counts.stages.clear();
  add(counts, counts_);
}

Statistics Meter::report() const {
  Statistics report = counts_;
  for (std::size_t i = 1; i < spent_.size(); ++i)
    report.stages.push_back({std::string(kStageNames.at(i)), spent_.at(i)});
  for (std::size_t i = 0; i < kShortcuts; ++i) {
    if (fired_.at(i) > 0)
      report.shortcuts[std::string(describe(static_cast<Shortcut>(i)).name)] += fired_.at(i);
  }
  return report;
}

std::string_view Meter::current() const { return kStageNames.at(static_cast<std::size_t>(stage_.load())); }

void add(const Statistics& more, Statistics& total) {
  for (std::size_t i = 0; i < more.stages.size(); ++i) total.stages.at(i).time += more.stages[i].time;
  for (const auto count :
       {&Statistics::rows, &Statistics::disputed_rows, &Statistics::components, &Statistics::solver_calls,
        &Statistics::bytes_received, &Statistics::groups, &Statistics::ground_size, &Statistics::derivations})
    total.*count += more.*count;
  for (const auto& [name, uses] : more.shortcuts) total.shortcuts[name] += uses;
}

}  // namespace credence::base
