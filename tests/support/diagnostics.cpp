#include "support/diagnostics.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "credence/error.h"

namespace support {
namespace {

void expect_place(const std::string& text, std::size_t mark, const credence::Error& error) {
  const std::string before = text.substr(0, mark);
  const std::size_t line_start = before.rfind('\n') + 1;
  const credence::Location location = error.location().value_or(credence::Location());
  EXPECT_EQ(location.line, 1 + std::ranges::count(before, '\n'));
  EXPECT_EQ(location.column, 1 + mark - line_start);
  EXPECT_EQ(location.source_line, text.substr(line_start, text.find('\n', mark) - line_start));
}

}  // namespace

void expect_faults(const std::vector<Fault>& faults, const std::function<void(const std::string&)>& attempt) {
  for (const Fault& fault : faults) {
    SCOPED_TRACE(fault.text);
    const std::size_t mark = fault.text.find('^');
    const std::string text = std::string(fault.text).erase(mark, 1);
    try {
      attempt(text);
      ADD_FAILURE() << "no error";
    } catch (const credence::Error& error) {
      SCOPED_TRACE(error.what());
      EXPECT_NE(error.message().find(fault.message), std::string::npos);
      EXPECT_NE(error.hint().find(fault.hint), std::string::npos);
      EXPECT_FALSE(error.hint().empty());
      expect_place(text, mark, error);
    }
  }
}

}  // namespace support
