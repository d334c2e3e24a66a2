#pragma once

#include "credence/error.h"   // IWYU pragma: export
#include "credence/rows.h"    // IWYU pragma: export
#include "credence/system.h"  // IWYU pragma: export
#include "credence/value.h"   // IWYU pragma: export
