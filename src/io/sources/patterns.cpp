#include "io/sources/patterns.h"

#include <fnmatch.h>
#include <glob.h>

#include <algorithm>
#include <memory>
#include <set>

#include "credence/error.h"

namespace credence::io {
namespace {

namespace fs = std::filesystem;

std::string without_wildcards(const std::string& path) {
  std::string pattern;
  for (const char c : path)
    pattern +=
        std::string_view("*?[\\").find(c) == std::string_view::npos ? std::string{c} : std::string{'\\', c};
  return pattern;
}

std::vector<std::string> globbed(const std::string& pattern) {
  glob_t found{};
  // NOLINTNEXTLINE(concurrency-mt-unsafe): only expanding ~ is unsafe.
  const int code = glob(
      pattern.c_str(), GLOB_NOSORT,
      [](const char* /*path*/, int fault) { return fault == ENOENT || fault == ENOTDIR ? 0 : 1; }, &found);
  const std::unique_ptr<glob_t, void (*)(glob_t*)> owned(&found, globfree);
  if (code != 0 && code != GLOB_NOMATCH) throw Error(ErrorKind::Invalid, "cannot list " + pattern);
  return {found.gl_pathv, found.gl_pathv + found.gl_pathc};
}

// Programs that write a table as a folder mark their own files with an underscore.
bool is_hidden(const std::string& name) {
  return name.starts_with('.') || name.starts_with("~$") ||
         (name.starts_with('_') && name.find('=') == std::string::npos);
}

// `start` is empty or ends in a slash, and so do the folders that are visited.
template <class Visit>
void walk(const std::string& start, Visit visit) {
  constexpr std::ptrdiff_t kDeepest = 100;  // Links can form a circle.
  if (std::ranges::count(start, '/') > kDeepest)
    throw Error(ErrorKind::Invalid, "the folders go in a circle at " + start);
  visit(start);
  for (const std::string& inner : globbed(without_wildcards(start) + "*/")) {
    if (inner.ends_with('/') && !is_hidden(fs::path(inner).parent_path().filename())) walk(inner, visit);
  }
}

std::size_t find_any_depth(const std::string& pattern) { return ("/" + pattern + "/").find("/**/"); }

void add_matches(const std::string& pattern, std::set<std::string>& paths) {
  const std::size_t at = find_any_depth(pattern);
  if (at == std::string::npos) {
    for (const std::string& path : globbed(pattern)) paths.insert(path);
    return;
  }
  const std::string rest = at + 3 < pattern.size() ? pattern.substr(at + 3) : "*";
  for (const std::string& start : at == 0 ? std::vector{std::string()} : globbed(pattern.substr(0, at)))
    walk(start, [&](const std::string& folder) { add_matches(without_wildcards(folder) + rest, paths); });
}

}  // namespace

std::string whole_path(const std::string& folder, const std::string& written) {
  return written.starts_with('/') ? written : folder + written;
}

bool names_a_tree(const std::string& folder, const std::string& written) {
  std::error_code ignored;
  return fs::is_directory(whole_path(folder, written), ignored) ||
         find_any_depth(written) != std::string::npos;
}

std::vector<std::string> matching_files(const std::string& folder, const std::string& written) {
  const std::string whole = whole_path(folder, written);
  std::error_code ignored;
  const bool is_folder = fs::is_directory(whole, ignored);
  if (written == "-" && !fs::exists(whole, ignored)) return {"/dev/stdin"};
  if (!is_folder && (written.find_first_of("*?[") == std::string::npos || fs::exists(whole, ignored)))
    return {whole};
  std::set<std::string> found;
  add_matches(is_folder ? without_wildcards(whole) + (whole.ends_with('/') ? "**" : "/**")
                        : whole_path(without_wildcards(folder), written),
              found);
  const bool is_tree = names_a_tree(folder, written);
  std::vector<std::string> paths;
  for (const std::string& path : found) {
    // A task that has no rows to write often leaves an empty file.
    if (!fs::is_directory(path, ignored) && fs::file_size(path, ignored) != 0 &&
        !(is_tree && is_hidden(fs::path(path).filename())))
      paths.push_back(path);
  }
  if (paths.empty())
    throw Error(ErrorKind::Invalid,
                is_folder ? whole + " holds no file with data" : "no file matches " + whole,
                found.empty() ? "" : "folders and empty files do not count");
  return paths;
}

bool would_match(const std::string& folder, const std::string& written, const fs::path& file) {
  std::error_code ignored;
  std::string pattern = fs::weakly_canonical(fs::absolute(fs::path(folder) / written), ignored);
  if (pattern == file) return true;
  if (fs::is_directory(pattern, ignored))
    return file.string().starts_with(pattern.ends_with('/') ? pattern : pattern + "/");
  const std::size_t at = find_any_depth(pattern);
  if (at == std::string::npos) return fnmatch(pattern.c_str(), file.c_str(), FNM_PATHNAME | FNM_PERIOD) == 0;
  return fnmatch(pattern.replace(at, 3, "*").c_str(), file.c_str(), 0) == 0;
}

}  // namespace credence::io
