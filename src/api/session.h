// An open system: what stands behind the public handles. It holds what all queries share, and gives each
// question a connection, a budget and a run of its own. Safe from any thread.

#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>

#include "api/frozen.h"
#include "api/watchdog.h"
#include "credence/system.h"
#include "mesh/mesh.h"
#include "mesh/network/neighbors.h"

namespace credence::api {

class Session : public std::enable_shared_from_this<Session> {
 public:
  // `file_version` is that of the file at `path` before `text` was read from it.
  Session(std::string_view text, const std::string& path, Options options,
          const std::optional<std::string>& file_version = {});
  // For the same system file, with the changed sources unread.
  Session(const Session& earlier, const std::set<std::uint64_t>& changed);
  // For one peer of the whole, with the others as if they ran elsewhere. The whole must outlive it.
  Session(Session& whole, catalog::PeerId alone);
  static std::shared_ptr<Session> open(const std::string& path, Options options);

  [[nodiscard]] const catalog::System& system() const;
  [[nodiscard]] Statistics statistics() const;
  [[nodiscard]] bool is_current(const Call& call) const;
  // Null if this one is current.
  [[nodiscard]] std::shared_ptr<Session> renewed(const Call& call) const;
  // The system as it would be if the peer's file of decisions had this text.
  std::shared_ptr<Session> with_decisions(catalog::PeerId peer, const std::string& text);
  std::shared_ptr<Session> with_decisions_unread(catalog::PeerId peer);
  // `decided` has the decisions that were just written. The sessions that follow this one start from its
  // snapshots, so that what was repaired to judge a decision is not repaired again.
  void hand_down(std::shared_ptr<const Session> decided);
  [[nodiscard]] std::string data_version() const;

  // The session in which the peer answers. Where cycles are cut, a neighbor's core depends on the path along
  // which it is asked for. A peer that could meet a cycle is then set apart, and asks its neighbors as it
  // would over the network, so that there is one rule for both.
  std::shared_ptr<Session> for_peer(catalog::PeerId peer, Semantics semantics);

  // Runs one question under the limits, perhaps more than once. Whatever stops it, only finished work is
  // kept.
  template <class Question>
  auto ask(Semantics semantics, const Call& call, const planner::Demand& demand, Question question,
           const Frozen* frozen = nullptr) {
    std::optional<decltype(question(std::declval<mesh::Mesh&>()))> result;
    run(semantics, call, frozen, [&](mesh::Schema& schema) {
      mesh::Mesh mesh(schema, demand);
      result = question(mesh);
    });
    return std::move(result).value();  // NOLINT(bugprone-unchecked-optional-access): `run` sets it or throws.
  }

  // The versions of the system file, of these tables' sources and of all that is behind the offers. Throws if
  // two versions of one source meet.
  [[nodiscard]] std::map<std::string, std::string> versions(const std::set<catalog::TableId>& tables,
                                                            const mesh::Offers& offers) const;

 private:
  struct Lasting;
  struct Changes {
    bool system_file = false;
    std::set<std::uint64_t> sources;
    bool apart = false;  // In the session of a peer that is set apart.

    [[nodiscard]] bool any() const { return system_file || !sources.empty() || apart; }
  };
  using Question = std::function<void(mesh::Schema&)>;

  [[nodiscard]] std::shared_ptr<const Session> newest() const;
  std::shared_ptr<Session> apart(catalog::PeerId peer);
  [[nodiscard]] std::vector<std::shared_ptr<Session>> all_apart() const;
  [[nodiscard]] Session& whole() { return whole_ == nullptr ? *this : *whole_; }
  [[nodiscard]] Changes changes(const Call& call) const;
  void run(Semantics semantics, const Call& call, const Frozen* frozen, const Question& question);
  void run_with_neighbors(Semantics semantics, const Call& call, const Frozen* frozen,
                          const Question& question);
  void attempt(Semantics semantics, const Call& call, const Limits& limits, const mesh::NetworkState& network,
               io::OpenDatabases& databases, const Question& question);
  void warn(const Warning& warning);

  std::shared_ptr<Lasting> lasting_;
  io::SourceCache sources_;
  mesh::Snapshots snapshots_;
  std::uint64_t serial_ = base::next_serial();
  Session* whole_ = nullptr;  // Set for a peer that is set apart.
  // All below are under the mutex of `lasting_`.
  std::map<catalog::PeerId, std::shared_ptr<Session>> apart_;
  std::shared_ptr<const Session> decided_;
  std::set<Warning> told_;
  std::shared_ptr<Session> successor_;  // It answers in place of this one, if it is set.
};

}  // namespace credence::api
