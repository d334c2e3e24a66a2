// The whole public API of Credence. Start with `System` in system.h.

#pragma once

#include "credence/csv.h"
#include "credence/disputes.h"
#include "credence/error.h"  // IWYU pragma: export
#include "credence/plan.h"
#include "credence/postgres.h"
#include "credence/ranges.h"
#include "credence/report.h"
#include "credence/rows.h"  // IWYU pragma: export
#include "credence/semantics.h"
#include "credence/system.h"  // IWYU pragma: export
#include "credence/value.h"   // IWYU pragma: export
#include "credence/warning.h"
