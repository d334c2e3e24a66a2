// Finds the files that a path with wildcards, or a folder, stands for.

#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace credence::io {

// `folder` is empty or ends in a slash.
std::string whole_path(const std::string& folder, const std::string& written);

// The file that `written` names from `folder`; or, sorted, those below that folder or that match its
// wildcards.
std::vector<std::string> matching_files(const std::string& folder, const std::string& written);

// Whether it is a folder, or has `**`.
bool names_a_tree(const std::string& folder, const std::string& written);

// Whether the file, were it there, would be among the matching ones.
bool would_match(const std::string& folder, const std::string& written, const std::filesystem::path& file);

}  // namespace credence::io
