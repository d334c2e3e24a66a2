// Splits the text of a simple query into its statements.

#pragma once

#include <string>
#include <vector>

namespace credence::server::pg {

// One statement of what a client sent.
struct Statement {
  std::string text;
  std::size_t position = 0;  // How many characters come before it.
  // Its first words, names and quoted text, without quotes and comments. Words are in lower case.
  std::vector<std::string> words;
  bool names_catalog = false;  // Outside quotes, it has a name like pg_catalog.pg_class.
};

// At the semicolons outside quotes and comments. Empty statements are left out.
std::vector<Statement> split_statements(std::string_view text);

}  // namespace credence::server::pg
