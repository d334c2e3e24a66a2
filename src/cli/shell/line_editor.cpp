#include "cli/shell/line_editor.h"

#include <histedit.h>

#include <algorithm>
#include <clocale>
#include <filesystem>

#include "cli/output.h"
#include "cli/signals.h"
#include "credence/value.h"

namespace credence::cli {
namespace {

// NOLINTBEGIN(concurrency-mt-unsafe): nothing sets the environment, and no query runs yet.
std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// Queries are UTF-8, and in another locale libedit would drop what is not ASCII.
void read_utf8() {
  if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr) static_cast<void>(std::setlocale(LC_CTYPE, ""));
}
// NOLINTEND(concurrency-mt-unsafe)

std::string history_path() {
  if (std::string given = variable("CREDENCE_HISTORY"); !given.empty()) return given;
  std::filesystem::path folder = variable("XDG_STATE_HOME");
  if (folder.empty() && variable("HOME").empty()) return {};
  if (folder.empty()) folder = variable("HOME") + "/.local/state";
  std::error_code fault;
  std::filesystem::create_directories(folder / "credence", fault);
  return fault ? "" : folder / "credence/history";
}

// In whole characters.
std::string common_start(const std::vector<std::string>& choices) {
  std::string start = choices.front();
  for (const std::string& choice : choices)
    start.erase(std::ranges::mismatch(start, choice).in1, start.end());
  while (!start.empty() && (static_cast<unsigned char>(choices.front()[start.size()]) & 0xC0U) == 0x80U)
    start.pop_back();
  return start;
}

}  // namespace

LineEditor::LineEditor(Complete complete)
    : complete_(std::move(complete)), history_file_(history_path()), history_(history_init(), history_end) {
  constexpr int kEntries = 1000;
  read_utf8();
  editor_.reset(el_init("credence", stdin, stdout, stderr), el_end);
  if (!history_ || !editor_) throw std::bad_alloc();
  HistEvent event{};
  history(history_.get(), &event, H_SETSIZE, kEntries);
  history(history_.get(), &event, H_SETUNIQUE, 1);
  history(history_.get(), &event, H_LOAD, history_file_.c_str());

  EditLine* editor = editor_.get();
  el_set(editor, EL_CLIENTDATA, this);
  el_set(editor, EL_EDITOR, "emacs");
  el_set(editor, EL_SIGNAL, 1);
  el_set(editor, EL_HIST, history, history_.get());
  el_set(editor, EL_PROMPT, +[](EditLine* asking) { return owner_of(asking).prompt_.data(); });
  // The narrow form would copy the names, and never free them.
  el_wset(
      editor, EL_ADDFN, L"complete", L"Complete a name",
      +[](EditLine* asking, int /*key*/) { return owner_of(asking).complete(); });
  for (const auto& [key, action] : {std::pair("^I", "complete"),
                                    {"^R", "em-inc-search-prev"},
                                    {"^W", "ed-delete-prev-word"},
                                    {"\\e[3~", "ed-delete-next-char"}})
    el_set(editor, EL_BIND, key, action, nullptr);
  el_source(editor, nullptr);
}

LineEditor& LineEditor::owner_of(editline* editor) {
  void* owner = nullptr;
  el_get(editor, EL_CLIENTDATA, &owner);
  return *static_cast<LineEditor*>(owner);
}

std::optional<std::string> LineEditor::read(const std::string& prompt) {
  prompt_ = prompt;
  const std::jthread waker = wake_when_interrupted();
  // libedit would show the prompt first, and a Ctrl-D before the terminal's mode has changed is lost.
  el_set(editor_.get(), EL_PREP_TERM, 1);
  int size = 0;
  const char* line = el_gets(editor_.get(), &size);
  static_cast<void>(std::fflush(stdout));
  return line == nullptr || size <= 0 ? std::nullopt : std::optional<std::string>(line);
}

// The file is read again first, since another shell may have added to it.
void LineEditor::remember(const std::string& entry) {
  HistEvent event{};
  std::error_code ignored;
  if (std::filesystem::is_regular_file(history_file_, ignored)) {
    history(history_.get(), &event, H_CLEAR);
    history(history_.get(), &event, H_LOAD, history_file_.c_str());
  }
  history(history_.get(), &event, H_ENTER, entry.c_str());
  // Saving makes the file private, which a device must not become.
  if (!std::filesystem::is_other(history_file_, ignored))
    history(history_.get(), &event, H_SAVE, history_file_.c_str());
}

unsigned char LineEditor::complete() {
  const LineInfo& info = *el_line(editor_.get());
  const std::string line(info.buffer, info.lastchar);
  const auto cursor = static_cast<std::size_t>(info.cursor - info.buffer);
  Completion found;
  try {
    found = complete_(line, cursor);
  } catch (const std::exception&) {
    return CC_REFRESH_BEEP;  // It must not pass through C. Running the query will tell what is wrong.
  }
  if (found.choices.empty()) return CC_REFRESH_BEEP;
  const std::string start = common_start(found.choices);
  if (found.choices.size() > 1 && start.size() <= found.replaces) {
    std::string listed = "\n";
    for (const std::string& choice : found.choices) listed += printable(choice) + "  ";
    tell(listed);
    return CC_REDISPLAY;
  }
  const auto characters = std::ranges::count_if(line.substr(cursor - found.replaces, found.replaces),
                                                [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
  el_deletestr(editor_.get(), static_cast<int>(characters));
  el_insertstr(editor_.get(), start.c_str());
  return CC_REFRESH;
}

}  // namespace credence::cli
