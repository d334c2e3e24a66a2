// The parts of an .xlsx file, which is a zip file. Parts name each other through relationships, in any letter
// case.

#pragma once

#include <map>

#include "base/budget.h"
#include "base/byte_stream.h"

namespace credence::io {

class Package {
 public:
  struct Relationship {
    std::string id;
    std::string kind;  // The last word of its type, such as `worksheet`.
    std::string part;
  };

  explicit Package(base::FileName file);

  [[nodiscard]] const std::string& shown() const { return file_.shown; }
  [[nodiscard]] base::FileName part(const std::string& name) const;
  // Those of a part, or with an empty name those of the package.
  [[nodiscard]] std::vector<Relationship> relationships(const std::string& source,
                                                        const base::Budget& budget) const;
  // Empty if the file is no workbook.
  [[nodiscard]] std::string workbook_part() const;

 private:
  base::FileName file_;
  std::map<std::string, std::string> members_;  // By their names in lower case.
};

}  // namespace credence::io
