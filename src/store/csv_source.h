#pragma once

#include <string>
#include <vector>

#include "model/budget.h"
#include "model/system.h"
#include "store/engine.h"

namespace credence::store {

// The names in the header, each with the narrowest type that holds every value of the file.
std::vector<Column> infer_csv_columns(const std::string& path, const model::CsvOptions& options,
                                      const model::Budget& budget);

model::Relation load_csv(Engine& engine, const std::string& path, const model::CsvOptions& options,
                         const std::vector<Column>& columns, const model::Warn& warn);

}  // namespace credence::store
