#include "io/decisions/file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <fstream>
#include <thread>

#include "base/text_stream.h"
#include "credence/error.h"
#include "io/export/staging.h"

namespace credence::io {

std::string read_decisions_text(const std::string& path) {
  std::error_code fault;
  if (!std::filesystem::exists(path, fault) && !fault) return {};
  if (!std::filesystem::is_regular_file(path, fault) && !fault)
    throw Error(ErrorKind::Invalid, path + " is no ordinary file", "decisions are kept in one");
  std::string text;
  base::TextStream stream(path);
  for (bool more = true; more;) more = stream.read(text, 1U << 20U);
  return text;
}

DecisionsWriter::DecisionsWriter(const std::string& path, const base::Budget& budget) : path_(path) {
  std::error_code fault;
  target_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path), fault);
  if (fault) fail(fault);
  folder_ = open(target_.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder_ < 0) fail({errno, std::generic_category()});
  while (flock(folder_, LOCK_EX | LOCK_NB) != 0) {
    fault = {errno, std::generic_category()};
    if (fault != std::errc::operation_would_block || budget.exhausted()) {
      close(folder_);
      budget.check();
      fail(fault);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

DecisionsWriter::~DecisionsWriter() { close(folder_); }

void DecisionsWriter::fail(const std::error_code& fault) const {
  throw Error(ErrorKind::Invalid, fmt::format("cannot write {}: {}", path_, fault.message()));
}

void DecisionsWriter::replace(const std::string& text) const {
  try {
    const bool exists = std::filesystem::exists(target_);
    if (exists && access(target_.c_str(), W_OK) != 0) fail({errno, std::generic_category()});
    Staging staging(target_);
    std::ofstream out(staging.path(), std::ios::binary);
    out << text;
    out.close();
    if (!out) fail({errno, std::generic_category()});
    if (exists) std::filesystem::permissions(staging.path(), std::filesystem::status(target_).permissions());
    staging.commit();
  } catch (const std::filesystem::filesystem_error& error) {
    fail(error.code());
  }
}

}  // namespace credence::io
