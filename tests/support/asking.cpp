#include "support/asking.h"

#include <filesystem>
#include <fstream>

namespace support {
namespace {

std::string ask(std::string_view text, std::string_view query, credence::Certainty certainty) {
  const credence::System system = credence::System::parse(text);
  return show(system.peer(system.peers().front()).query(query, {.answers = certainty}).rows);
}

}  // namespace

std::string show(const credence::Rows& rows) {
  if (rows.columns().empty()) return rows.empty() ? "no" : "yes";
  std::string text;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t column = 0; column < rows.columns().size(); ++column) {
      if (row + column > 0) text += column == 0 ? "; " : ",";
      if (!rows.append_text(row, column, text)) text += "NULL";
    }
  }
  return text;
}

std::string certain(std::string_view system, std::string_view query) {
  return ask(system, query, credence::Certainty::Certain);
}

std::string possible(std::string_view system, std::string_view query) {
  return ask(system, query, credence::Certainty::Possible);
}

Folder::Folder() : path_(std::filesystem::temp_directory_path() / "credence-test-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("no temporary folder");
}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void Folder::write(const std::string& name, std::string_view content) const {
  std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << content;
}

}  // namespace support
