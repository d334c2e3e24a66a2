#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lang/scope.h"

namespace credence::lang {

// A parsed and checked system file. A constraint over a table whose columns come from its source is
// checked when its implications are first asked for, because only a need may cause a source to be read.
class SystemFile {
 public:
  SystemFile(std::string_view text, const std::string& path);

  [[nodiscard]] const catalog::System& system() const { return system_; }
  const std::vector<catalog::Implication>& implications(catalog::ConstraintId constraint,
                                                        const ColumnsOf& columns);

  // A remote peer may change its columns from one question to the next.
  void forget_remote_columns();

 private:
  void declare_remote_tables(const syntax::Constraint& written);
  void declare(syntax::Peer& written);
  void add_trust(catalog::PeerId peer, const syntax::Trust& written);
  void add_constraint(catalog::PeerId peer, syntax::Constraint written);

  catalog::System system_;
  std::vector<syntax::Constraint> written_;
  std::vector<std::optional<std::vector<catalog::Implication>>> checked_;
};

}  // namespace credence::lang
