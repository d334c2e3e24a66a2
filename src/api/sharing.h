// Hides from a server's callers what `share` statements do not let them see.

#pragma once

#include "catalog/system.h"
#include "commands/conflicts/tables.h"
#include "credence/call.h"
#include "credence/plan.h"
#include "credence/report.h"
#include "mesh/network/account_format.h"

namespace credence::api {

// What the callers of a served peer may see: its shared tables; and, unless it has a `share` statement, the
// tables that other peers share with it. A constraint is seen only if all its tables are.
class Sharing {
 public:
  Sharing(const catalog::System& system, catalog::PeerId peer) : system_(&system), peer_(peer) {}

  [[nodiscard]] bool sees(catalog::TableId table) const;
  // The system as a query may know it.
  [[nodiscard]] catalog::System narrowed() const;

  void redact(Plan& plan) const;
  void redact(Report& report) const;
  void redact(Explanation& explanation) const;
  void redact(Conflict& conflict) const;
  void redact(std::vector<Decision>& decisions) const;
  void redact(mesh::RemoteAccount& told) const;

 private:
  [[nodiscard]] bool sees(const std::string& peer, const std::string& table) const;
  [[nodiscard]] bool sees(const Citation& citation) const;
  [[nodiscard]] bool sees(const Decision& decision, const std::string& peer) const;
  // Null for a peer whose tables and constraints the system file does not have.
  [[nodiscard]] const catalog::Peer* local_peer(const std::string& name) const;
  [[nodiscard]] bool tells_of_hidden(const Account& account) const;
  void redact(std::vector<Account>& accounts) const;

  const catalog::System* system_;
  catalog::PeerId peer_;
};

// Whether the caller sees a table.
std::function<bool(catalog::TableId)> sight_of(const catalog::System& system, catalog::PeerId peer,
                                               const Call& call);

// The conflicts that the caller may see.
commands::ConflictTables conflicts_in(mesh::Mesh& mesh, catalog::PeerId peer, const Call& call);

}  // namespace credence::api
