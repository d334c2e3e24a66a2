#include "api/session.h"

#include <fmt/format.h>

#include <random>

namespace credence {

std::string new_query_id() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

namespace api {
namespace {

[[noreturn]] void rethrow_as_error() {
  try {
    throw;
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw Error(ErrorKind::Limit, "out of memory; there is no result");
  } catch (const std::exception& other) {
    throw Error(ErrorKind::Invalid, std::string("internal error: ") + other.what(),
                "this is a fault in Credence");
  }
}

}  // namespace

Session::Session(std::string_view text, const std::string& path, Options options,
                 const std::optional<std::string>& file_version)
    : file_(text, path), options_(std::move(options)) {
  static const std::string process = new_query_id();
  name_ = fmt::format("{}{:x}", process, std::hash<std::string>()(path));
  if (file_version)
    versions_.note("", *file_version,
                   [path](const base::Budget& /*budget*/) { return io::version_of_files({path}); });
}

Statistics Session::statistics() {
  const std::scoped_lock lock(mutex_);
  return budget_.meter().report();
}

bool Session::is_current(const Call& call) {
  const Limits limits(options_, call);
  base::Budget budget;
  const Watchdog watchdog(limits, budget, nullptr);
  const bool current = versions_.are_current(budget);
  budget.check();
  return current;
}

void Session::warn(std::set<std::string>& list, const std::string& warning) {
  list.insert(warning);
  if (told_.insert(warning).second && options_.on_warning) options_.on_warning(warning);
}

std::vector<std::string> Session::warnings(Semantics semantics) {
  std::set<std::string> all = source_warnings_;
  all.insert(mesh_warnings_[semantics].begin(), mesh_warnings_[semantics].end());
  all.insert(neighbor_warnings_.begin(), neighbor_warnings_.end());
  return {all.begin(), all.end()};
}

void Session::start() {
  engine_ = engine::open_engine(
      options_.engine, {.memory_limit = options_.memory_limit, .threads = options_.threads}, budget_);
  sources_ = std::make_unique<io::Sources>(
      system(), *engine_, budget_, [this](const std::string& warning) { warn(source_warnings_, warning); },
      versions_, options_.long_lived);
}

mesh::Mesh& Session::mesh_for(Semantics semantics, const mesh::NetworkState& visit) {
  if (!visit.offers.empty()) file_.forget_remote_columns();
  const mesh::Footing footing{
      &file_, engine_.get(), sources_.get(), &budget_,
      [this, semantics](const std::string& warning) { warn(mesh_warnings_[semantics], warning); }};
  while (!meshes_.try_emplace(semantics, footing, semantics).first->second.begin(visit)) {
    meshes_.erase(semantics);
    mesh_warnings_.erase(semantics);
  }
  return meshes_.at(semantics);
}

void Session::take_turn(Semantics semantics, const Call& call, const Limits& limits,
                        const mesh::NetworkState& visit, const Question& question) {
  std::unique_lock lock(mutex_, std::defer_lock);
  while (!lock.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds(10)))
    limits.check();

  source_versions_ = {{name_, version_}};
  mesh::merge_sources(system(), visit.offers, source_versions_);
  neighbor_warnings_.clear();
  for (const auto& [table, offered] : visit.offers) {
    for (const std::string& warning : offered->warnings) warn(neighbor_warnings_, warning);
  }
  if (!sources_) {
    const Watchdog while_connecting(limits, budget_, nullptr);
    start();
  }
  mesh::Mesh& mesh = mesh_for(semantics, visit);
  const auto close = [&](io::Sources* sources) { sources->close_databases(); };
  const std::unique_ptr<io::Sources, decltype(close)> closing(options_.long_lived ? sources_.get() : nullptr,
                                                              close);
  const Watchdog watchdog(limits, budget_, engine_.get());
  question(mesh);
  if (call.on_warning) std::ranges::for_each(warnings(semantics), call.on_warning);
}

void Session::run(Semantics semantics, const Call& call, const Question& question) {
  constexpr std::chrono::seconds kPatience{60};
  const Limits limits(options_, call);
  mesh::NetworkState visit{name_, call.path, {}};
  for (std::string id = call.id;;) {
    mesh::RemoteNeeds needs;
    try {
      try {
        take_turn(semantics, call, limits, visit, question);
        return;
      } catch (const mesh::NeedsNeighbors& lacking) {
        needs = *lacking.needs;
      }
      if (id.empty()) id = new_query_id();
      const auto should_stop = [&] { return limits.reason_to_stop() == base::Budget::Stop::Cancel; };
      neighbors_.gather(
          needs, {id, semantics, limits.deadline().value_or(mesh::Clock::now() + kPatience), should_stop},
          visit.offers);
    } catch (...) {
      rethrow_as_error();
    }
  }
}

}  // namespace api

}  // namespace credence
