// Walks the XML of one part of a workbook.

#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/budget.h"
#include "base/byte_stream.h"

namespace credence::io {

// Names are without their prefixes, which differ from writer to writer.
class XmlElement {
 public:
  XmlElement(const char* name, const char** attributes) : name_(name), attributes_(attributes) {}

  [[nodiscard]] bool is(std::string_view name) const;
  // Empty if it has none.
  [[nodiscard]] std::string_view operator[](std::string_view attribute) const;

 private:
  const char* name_;
  const char** attributes_;
};

struct XmlVisitor {
  std::function<void(const XmlElement&)> on_start;
  // With the text since the last tag. The element has no attributes here.
  std::function<void(const XmlElement&, std::string_view)> on_end;
};

void read_xml(const base::FileName& part, const XmlVisitor& visitor, const base::Budget& budget);

}  // namespace credence::io
