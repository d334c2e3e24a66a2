// Finds the values of some columns in the objects of a JSON file. A name with dots reads a nested member.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>

#include "io/sources/json/objects.h"

namespace credence::io {

class JsonMembers {
 public:
  // With `takes_all`, each outermost member that is met becomes one more column.
  JsonMembers(std::vector<std::string> columns, bool takes_all);

  // For each column its JSON text, which is empty for null and for a member that the object lacks.
  std::span<const std::string_view> values_in(const Block& object);
  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  // Throws MissingColumn for a column that none of the objects so far had. One is not missing if a member on
  // the way to it has always been null.
  void check_all_are_met(const std::string& file) const;

 private:
  void visit(const Block& object, std::string_view value, const std::string& prefix);
  std::size_t add(std::string name);

  // What a member is to this table.
  struct Use {
    std::optional<std::size_t> column;
    bool* has_had_value = nullptr;  // Set if it is on the way to a column.
  };
  Use use_of(const std::string& name);

  std::vector<std::string> columns_;
  bool takes_all_;
  std::map<std::string, std::size_t, std::less<>> positions_;  // By the name in lower case.
  std::map<std::string, bool, std::less<>>
      ways_;  // The nested members to look into, and whether one had a value.
  absl::flat_hash_map<std::string, Use>
      met_;  // By the name as it is spelled. It holds only the first few that have no use.
  std::vector<bool> is_met_;
  std::vector<std::string_view> values_;
};

}  // namespace credence::io
