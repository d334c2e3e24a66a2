// libFuzzer's entry: the input is a message of the PostgreSQL protocol, after its type, or what a neighbor
// sends, or a file of decisions.
#include "io/decisions/format.h"
#include "mesh/network/account_format.h"
#include "mesh/network/offer_format.h"
#include "server/pg/copy.h"
#include "server/pg/cursors.h"
#include "server/pg/messages.h"
#include "server/pg/state.h"
#include "server/pg/values.h"

namespace {

using namespace credence::server::pg;

void use(const Message& message, SessionState& state) {
  if (const auto* query = std::get_if<Query>(&message)) {
    for (const Statement& statement : split_statements(query->text)) {
      Words words(statement);
      std::size_t position = 2;
      if (words.accept("copy")) {
        parse_copy(statement, words);
      } else if (words.accept("declare")) {
        parse_declaration(statement, words);
      } else if (words.accept("fetch")) {
        move_cursor({.size = 3}, position, parse_movement(words));
      } else {
        state.apply(statement, true);
      }
    }
  } else if (const auto* bind = std::get_if<Bind>(&message)) {
    constexpr std::array<credence::Oid, 11> kTypes{1700, 1114, 1082, 701, 20, 16, 25, 1184, 2950, 1016, 1231};
    for (const auto& value : bind->values) {
      read_parameter(kTypes.at(bind->portal.size() % kTypes.size()), value, true);
      credence::parse_array(value.value_or("{}"));
    }
  }
}

}  // namespace

std::string_view credence::version() noexcept { return "0"; }

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string_view input(data, size);
  try {
    SessionState state({}, {});
    if (input.starts_with('{')) {
      credence::mesh::read_offer(input);
      credence::mesh::read_account(input, "p");
      credence::io::check_agreement(credence::io::parse_decisions(input, "d", "p"), "d");
    } else if (input.empty() || input.front() == '\0') {
      state = SessionState({}, parse_startup(input).parameters);
    } else {
      use(parse_message(input.front(), input.substr(1)), state);
    }
  } catch (const credence::Error& error) {
    if (error.message().empty()) throw;
  }
  return 0;
}
