// Bounds on variances, covariances and correlations, from sums of deviations.

#pragma once

#include "ranging/statistics.h"

namespace credence::ranging {

// It also gives a number near the mean.
Enclosure variance_bounds(Ranger& ranger, std::span<const Member> members, bool is_sample, Literal given,
                          double& center);
// For corr, covar_pop and covar_samp.
Enclosure covariance_bounds(Ranger& ranger, const std::string& name, std::span<const Member> members,
                            Literal given);

}  // namespace credence::ranging
