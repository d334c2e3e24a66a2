#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <set>

#include "api/watchdog.h"
#include "credence/system.h"
#include "mesh/mesh.h"
#include "mesh/network/neighbors.h"

namespace credence::api {

// An open system: what stands behind the public handles.
class Session {
 public:
  // `file_version` is that of the file at `path` before `text` was read from it.
  Session(std::string_view text, const std::string& path, Options options,
          const std::optional<std::string>& file_version = {});

  [[nodiscard]] const catalog::System& system() const { return file_.system(); }
  Statistics statistics();
  bool is_current(const Call& call);

  // Runs one question under the limits, perhaps more than once. Whatever stops it, only finished work is
  // kept.
  template <class Question>
  auto ask(Semantics semantics, const Call& call, Question question) {
    std::optional<decltype(question(std::declval<mesh::Mesh&>()))> result;
    run(semantics, call, [&](mesh::Mesh& mesh) { result = question(mesh); });
    return std::move(result).value();  // NOLINT(bugprone-unchecked-optional-access): `run` sets it or throws.
  }

  // While a question runs: the versions of the sources behind it, and the warnings that bear on it.
  [[nodiscard]] const std::map<std::string, std::string>& source_versions() const { return source_versions_; }
  std::vector<std::string> warnings(Semantics semantics);

 private:
  using Question = std::function<void(mesh::Mesh&)>;

  void run(Semantics semantics, const Call& call, const Question& question);
  void take_turn(Semantics semantics, const Call& call, const Limits& limits, const mesh::NetworkState& visit,
                 const Question& question);
  void start();
  mesh::Mesh& mesh_for(Semantics semantics, const mesh::NetworkState& visit);
  void warn(std::set<std::string>& list, const std::string& warning);

  lang::SystemFile file_;
  Options options_;
  std::string name_;  // The same for this file throughout the process.
  std::string version_ = new_query_id();
  mesh::Neighbors neighbors_{file_.system()};
  io::Versions versions_;

  std::timed_mutex mutex_;  // For all below.
  std::set<std::string> told_;
  std::set<std::string> source_warnings_;
  std::map<Semantics, std::set<std::string>> mesh_warnings_;
  std::set<std::string> neighbor_warnings_;
  std::map<std::string, std::string> source_versions_;
  base::Budget budget_;
  std::unique_ptr<engine::Engine> engine_;
  std::unique_ptr<io::Sources> sources_;
  std::map<Semantics, mesh::Mesh> meshes_;
};

}  // namespace credence::api
