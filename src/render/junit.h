// The report of `check` in the XML of JUnit, which CI services show: a suite for each peer, and a case for
// each constraint.

#pragma once

#include "credence/error.h"
#include "render/threshold.h"

namespace credence::render {

// It has a failure exactly if `fails` says so. Under a threshold or a baseline, a violation is only told of.
std::string junit_of(const std::vector<Report>& reports, const std::optional<Threshold>& threshold,
                     std::size_t most_listed);
std::string junit_of(const Error& error);

}  // namespace credence::render
