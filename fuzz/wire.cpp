// libFuzzer's entry: the input is a message of the PostgreSQL protocol, after its type, or an offer from a
// neighbor.
#include "mesh/network/offer_format.h"
#include "server/pg/messages.h"
#include "server/pg/settings.h"
#include "server/pg/values.h"

namespace {

using namespace credence::server::pg;

void use(const Message& message, SessionState& state) {
  if (const auto* query = std::get_if<Query>(&message)) {
    for (const Statement& statement : split_statements(query->text)) state.apply(statement, true);
  } else if (const auto* bind = std::get_if<Bind>(&message)) {
    constexpr std::array<std::int64_t, 7> kTypes{1700, 1114, 1082, 701, 20, 16, 25};
    for (const auto& value : bind->values)
      read_parameter(kTypes.at(bind->portal.size() % kTypes.size()), value, true);
  }
}

}  // namespace

std::string_view credence::version() noexcept { return "0"; }

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string_view input(data, size);
  try {
    SessionState state({});
    if (input.starts_with('{')) {
      credence::mesh::read_offer(input);
    } else if (input.empty() || input.front() == '\0') {
      state.start(parse_startup(input).parameters);
    } else {
      use(parse_message(input.front(), input.substr(1)), state);
    }
  } catch (const credence::Error& error) {
    if (error.message().empty()) throw;
  }
  return 0;
}
