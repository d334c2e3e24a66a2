#pragma once

#include <map>
#include <vector>

#include "model/budget.h"
#include "model/system.h"
#include "store/engine.h"

namespace credence::store {

// The stored rows of a system's tables, each read when first asked for.
class Sources {
 public:
  Sources(const model::System& system, Engine& engine, const model::Budget& budget, model::Warn warn)
      : system_(&system), engine_(&engine), budget_(&budget), warn_(std::move(warn)) {}

  const std::vector<Column>& columns(model::TableId table);
  // Equal rows are not merged here: few consumers need that, and it costs as much as loading.
  model::Relation rows(model::TableId table);

 private:
  [[nodiscard]] std::string path_of(const model::Source& source) const;

  const model::System* system_;
  Engine* engine_;
  const model::Budget* budget_;
  model::Warn warn_;
  std::map<model::TableId, std::vector<Column>> inferred_;
  std::map<model::TableId, model::Relation> loaded_;
};

}  // namespace credence::store
