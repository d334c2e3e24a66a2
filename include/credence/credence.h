#pragma once

#include "credence/csv.h"
#include "credence/error.h"  // IWYU pragma: export
#include "credence/report.h"
#include "credence/rows.h"  // IWYU pragma: export
#include "credence/semantics.h"
#include "credence/system.h"  // IWYU pragma: export
#include "credence/value.h"   // IWYU pragma: export
