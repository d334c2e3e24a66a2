// One attempt at a question: what it shares with all the queries to the system, what is its own, and its
// warnings. Every stage in this folder works within a run. A run belongs to one thread.

#pragma once

#include <functional>
#include <set>

#include "io/sources/sources.h"
#include "lang/system/system_file.h"
#include "mesh/remote_table.h"
#include "mesh/snapshots.h"
#include "planner/plan.h"

namespace credence::mesh {

class Run {
 public:
  struct Shared {
    const lang::SystemFile* file = nullptr;
    const planner::EnginePlan* engine_plan = nullptr;
    const io::SourceCache* sources = nullptr;
    Snapshots* snapshots = nullptr;
    engine::Backend* backend = nullptr;
    bool long_lived = false;
    lang::SpellOptions spell_options;
  };
  struct Own {
    Semantics semantics;
    engine::Engine* engine = nullptr;
    const base::Budget* budget = nullptr;
    const NetworkState* network = nullptr;
    io::OpenDatabases* databases = nullptr;
    std::function<void(const Warning&)> warn;  // Gets each warning as it arises.
    bool shared_only = false;                  // The caller sees only what `share` statements let through.
    // The decisions that a peer is to have in place of those in its file.
    std::map<catalog::PeerId, std::vector<Decision>> supposed_decisions;
  };

  Run(Shared shared, Own own);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  [[nodiscard]] const Shared& shared() const { return shared_; }
  [[nodiscard]] const Own& own() const { return own_; }
  [[nodiscard]] const catalog::System& system() const { return shared_.file->system(); }
  [[nodiscard]] Semantics semantics() const { return own_.semantics; }
  [[nodiscard]] const planner::Needs& needs() const { return *needs_; }
  [[nodiscard]] const planner::EnginePlan& engine_plan() const { return *shared_.engine_plan; }
  [[nodiscard]] engine::Engine& engine() const { return *own_.engine; }
  [[nodiscard]] const base::Budget& budget() const { return *own_.budget; }
  [[nodiscard]] const NetworkState& network() const { return *own_.network; }
  io::Sources& sources() { return sources_; }
  [[nodiscard]] start::Context start_context() const {
    return {&engine(), &budget(), engine_plan().options.resident, engine_plan().options.threads_in_use()};
  }

  void warn(WarningCode code, std::string message);
  // Does some work whose result other runs will share, and returns its warnings, to be kept with the result.
  std::vector<Warning> warnings_of(const std::function<void()>& work);
  // The result that the first run to need it makes. Every other run gets that run's warnings.
  const Computed& made_once(base::Once<Computed>& place, const std::function<void(Computed&)>& make);
  // This run's own warnings, its neighbors', and those of all the sources and snapshots so far.
  [[nodiscard]] std::set<Warning> warnings() const;

 private:
  Shared shared_;
  Own own_;
  const planner::Needs* needs_;
  io::Sources sources_;
  std::set<Warning> warnings_;
  std::vector<Warning>* collected_ = nullptr;  // For the innermost `warnings_of`.
};

}  // namespace credence::mesh
