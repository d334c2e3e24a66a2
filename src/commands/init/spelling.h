// Writes names and addresses so that a system file reads them back as they are.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace credence::commands {

std::string in_quotes(std::string_view text, char quote);
std::string spelled(const std::string& name);
// The same inside SQL, where some words are reserved.
std::string spelled_in_sql(const std::string& name);
// With commas between.
std::string spelled(const std::vector<std::string>& names);
std::string spelled_address(const std::string& address);
// A name that is easy to type in a query, and not yet taken. It is added to those that are.
std::string fresh_name(std::string_view wanted, std::vector<std::string>& taken);

}  // namespace credence::commands
