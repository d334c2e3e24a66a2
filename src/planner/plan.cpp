#include "planner/plan.h"

#include <algorithm>

namespace credence::planner {

bool ShortcutChoices::take(base::Shortcut shortcut, std::string reason) {
  const bool taken = enabled_.has(shortcut);
  list_.push_back({shortcut, taken, taken ? std::move(reason) : "it is disabled"});
  return taken;
}

base::Shortcuts ShortcutChoices::taken() const {
  base::Shortcuts taken;
  for (std::size_t i = 0; i < base::kShortcuts; ++i) {
    const auto shortcut = static_cast<base::Shortcut>(i);
    const auto found = std::ranges::find(list_, shortcut, &ShortcutChoice::shortcut);
    if (found == list_.end() || !found->taken) taken = taken.without(shortcut);
  }
  return taken;
}

std::vector<catalog::ConstraintId> GroupPlan::kept(std::vector<catalog::ConstraintId> constraints) const {
  for (const catalog::ConstraintId each : left_out.constraints) std::erase(constraints, each);
  return constraints;
}

}  // namespace credence::planner
