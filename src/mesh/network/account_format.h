// What a peer says of one of its rows to a neighbor that follows an explanation into it, as JSON.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "credence/report.h"

namespace credence::mesh {

struct RemoteAccount {
  std::optional<Account> account;  // Nothing if the row is simply stored.
  std::vector<std::string> stops;  // As in `Explanation`.
};

std::string write_account(const RemoteAccount& told, const std::string& peer);
// Nothing if the text is no such thing. The peer that wrote it is called `peer` in the result.
std::optional<RemoteAccount> read_account(std::string_view text, const std::string& peer);

}  // namespace credence::mesh
