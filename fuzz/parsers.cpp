// libFuzzer's entry: the input is a system file, and after a zero byte a query in rules. Anything but a
// credence::Error is a fault.
#include <string_view>

#include "lang/system/rule_query.h"
#include "lang/system/system_file.h"
#include "lang/tokens.h"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace credence;
  const std::string_view input(data, size);
  const std::size_t end = std::min(input.find('\0'), size);
  const std::vector<Column> inferred{{"a", {TypeKind::Integer}}, {"b", {TypeKind::Text}}};
  try {
    const lang::SystemFile file(input.substr(0, end), "fuzz.cred");
    const catalog::System& system = file.system();
    const lang::ColumnsOf columns = [&](catalog::TableId table) -> const std::vector<Column>& {
      return system.tables[table].columns.empty() ? inferred : system.tables[table].columns;
    };
    for (catalog::ConstraintId id = 0; id < system.constraints.size(); ++id) file.checked(id, columns);
    if (end < size && !system.peers.empty() && system.peers.front().views.empty())
      lang::compile_rules(lang::make_document("query", input.substr(end + 1)), {&system, 0, columns});
  } catch (const Error& error) {
    if (error.message().empty()) throw;
  }
  return 0;
}
