#include "mesh/run.h"

#include "base/finally.h"
#include "planner/holding.h"

namespace credence::mesh {

Run::Run(Shared shared, Own own)
    : shared_(shared),
      own_(std::move(own)),
      needs_(&shared.snapshots->needs(own_.semantics)),
      sources_(system(), *shared.sources, *own_.databases, *own_.engine,
               {own_.budget, [this](const std::string& remark) { own_.warn({WarningCode::Source, remark}); }},
               {.long_lived = shared.long_lived,
                .leaves_tables_in_place = engine_plan().enabled.has(base::Shortcut::TablesInPlace),
                .scans = planner::why_all_rows_are_held(engine_plan(), own_.semantics).empty(),
                .scans_in_place = engine_plan().scans_in_place,
                .has_memory_limit = engine_plan().options.memory_limit.has_value(),
                .cache = engine_plan().cache,
                .spell_options = shared.spell_options}) {
  for (const auto& [table, offered] : network().offers) {
    for (const std::string& warning : offered->warnings) warn(WarningCode::Neighbor, warning);
  }
}

void Run::warn(WarningCode code, std::string message) {
  const Warning& warning = *warnings_.insert({code, std::move(message)}).first;
  if (collected_ != nullptr) collected_->push_back(warning);
  own_.warn(warning);
}

std::vector<Warning> Run::warnings_of(const std::function<void()>& work) {
  std::vector<Warning> given;
  const base::Finally restore([this, outer = std::exchange(collected_, &given)] { collected_ = outer; });
  work();
  return given;
}

const Computed& Run::made_once(base::Once<Computed>& place, const std::function<void(Computed&)>& make) {
  const Computed& found = place.get(budget(), [&] {
    Computed made;
    made.warnings = warnings_of([&] { make(made); });
    return made;
  });
  for (const auto& [code, message] : found.warnings) warn(code, message);
  return found;
}

std::set<Warning> Run::warnings() const {
  std::set<Warning> all = warnings_;
  for (const std::string& remark : shared_.sources->warnings()) all.insert({WarningCode::Source, remark});
  all.merge(shared_.snapshots->warnings(semantics()));
  return all;
}

}  // namespace credence::mesh
