#pragma once

#include <memory>
#include <mutex>
#include <new>
#include <set>
#include <string>

#include "api/watchdog.h"
#include "credence/system.h"
#include "mesh/mesh.h"

namespace credence::api {

// An open system: what stands behind the public handles.
class Session {
 public:
  Session(std::string_view text, const std::string& path, Options options)
      : file_(text, path), options_(std::move(options)) {}

  [[nodiscard]] const model::System& system() const { return file_.system(); }

  Statistics statistics() {
    const std::scoped_lock lock(mutex_);
    return budget_.meter().report();
  }

  // Runs one question under the limits. Whatever stops it, the mesh keeps only finished work.
  template <class Question>
  auto ask(Semantics semantics, Question question) {
    const std::scoped_lock lock(mutex_);
    try {
      mesh::Mesh& mesh = mesh_for(semantics);
      const Watchdog watchdog(options_, budget_, *engine_);
      return question(mesh);
    } catch (...) {
      rethrow_as_error();
    }
  }

 private:
  mesh::Mesh& mesh_for(Semantics semantics);
  [[noreturn]] static void rethrow_as_error();

  lang::SystemFile file_;
  Options options_;
  std::mutex mutex_;
  std::set<std::string> warned_;
  model::Budget budget_;
  std::unique_ptr<store::Engine> engine_;
  std::unique_ptr<store::Sources> sources_;
  std::map<Semantics, mesh::Mesh> meshes_;
};

}  // namespace credence::api
