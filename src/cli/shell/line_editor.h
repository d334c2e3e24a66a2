// Reads lines from a terminal with libedit: editing, history and completion.

#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

struct editline;  // NOLINT(readability-identifier-naming)
struct history;   // NOLINT(readability-identifier-naming)

namespace credence::cli {

struct Completion {
  std::size_t replaces = 0;  // The bytes before the cursor.
  std::vector<std::string> choices;
};

class LineEditor {
 public:
  // Gets the line, and the cursor's offset in it.
  using Complete = std::function<Completion(const std::string&, std::size_t)>;

  explicit LineEditor(Complete complete);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;

  // With its line break. Nothing at the end of the input, or if a signal came.
  std::optional<std::string> read(const std::string& prompt);
  // In this session and later ones.
  void remember(const std::string& entry);

 private:
  static LineEditor& owner_of(editline* editor);
  unsigned char complete();

  Complete complete_;
  std::string prompt_;
  std::string history_file_;  // Empty if there is no place for one.
  std::shared_ptr<struct history> history_;
  std::shared_ptr<editline> editor_;
};

}  // namespace credence::cli
