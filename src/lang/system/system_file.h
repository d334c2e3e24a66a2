// Turns the text of a system file into a catalog::System.

#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "catalog/key.h"
#include "lang/scope.h"

namespace credence::lang {

using ColumnId = std::pair<catalog::TableId, std::size_t>;

// A parsed and checked system file. A constraint over a table whose columns come from its source is
// checked when its implications are first asked for, because only a need may cause a source to be read.
class SystemFile {
 public:
  // With `alone`, the other peers count as running elsewhere.
  SystemFile(std::string_view text, const std::string& path, std::map<std::string, Rows> frames = {},
             std::optional<catalog::PeerId> alone = {});

  [[nodiscard]] const catalog::System& system() const { return system_; }
  [[nodiscard]] const syntax::Constraint& written(catalog::ConstraintId constraint) const {
    return written_[constraint];
  }
  // The same object for as long as the columns of the constraint's tables are the same. Safe from any thread.
  std::shared_ptr<const catalog::CheckedConstraint> checked(catalog::ConstraintId constraint,
                                                            const ColumnsOf& columns) const;
  // For each of its variables, the columns in which it stands. Types are not looked at.
  [[nodiscard]] std::vector<std::set<ColumnId>> joins_in(catalog::ConstraintId constraint,
                                                         const ColumnsOf& columns) const;

 private:
  struct Checked {
    std::vector<std::vector<Column>> columns;
    catalog::CheckedConstraint constraint;
  };

  void declare_if_remote(const syntax::TableName& name);
  void declare_remote_tables(const syntax::Constraint& written);
  void check_definitions() const;
  void check_tolerances(catalog::ConstraintId constraint, const ColumnsOf& columns) const;
  void declare(syntax::Peer& written);
  void add_trust(catalog::PeerId peer, const syntax::Trust& written);
  void infer_trust_for(catalog::PeerId peer, const syntax::Constraint& written);
  void add_constraint(catalog::PeerId peer, syntax::Constraint written);

  catalog::System system_;
  std::vector<syntax::Constraint> written_;
  mutable std::mutex mutex_;
  mutable std::vector<std::shared_ptr<const Checked>> checked_;
};

}  // namespace credence::lang
