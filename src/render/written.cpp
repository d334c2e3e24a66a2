#include "render/written.h"

#include <fmt/format.h>

#include "render/words.h"

namespace credence::render {
namespace {

std::size_t rows_written(const Published& published) {
  return published.answers.rows.columns().empty() ? 1 : published.answers.rows.size();
}

std::string lists_line(const Exported& exported) {
  std::string text = fmt::format("_changes: {} inserted, {} deleted", exported.inserted, exported.deleted);
  if (exported.dropped > 0) text += fmt::format(", {} dropped", exported.dropped);
  if (exported.overruled + exported.mended > 0)
    text += fmt::format(", {} overruled, {} mended; _reasons says why", exported.overruled, exported.mended);
  return text + "\n";
}

}  // namespace

Json json_of(const Exported& exported) {
  const auto count = [&](std::size_t rows) { return exported.has_lists ? Json(rows) : Json::null(); };
  return ok({{"tables", Json::object({exported.tables.begin(), exported.tables.end()})},
             {"inserted", count(exported.inserted)},
             {"deleted", count(exported.deleted)},
             {"overruled", count(exported.overruled)},
             {"mended", count(exported.mended)},
             {"dropped", count(exported.dropped)},
             {"left_out", Json::object({exported.left_out.begin(), exported.left_out.end()})},
             {"omitted_views", Json::array(exported.omitted_views)},
             {"place", exported.place}});
}

Json json_of(const Published& published) {
  const Answers& answers = published.answers;
  return ok({{"written", rows_written(published)},
             {"place", published.place},
             {"more_possible", answers.more_possible},
             {"one_solution", answers.one_solution}});
}

std::string text_of(const Exported& exported) {
  std::string text;
  for (const auto& [name, rows] : exported.tables)
    text += fmt::format("{}: {}\n", printable(name), counted(rows, "row"));
  if (exported.has_lists) text += lists_line(exported);
  for (const auto& [name, rows] : exported.left_out) {
    text += fmt::format("{} lacks {}{}.\n", printable(name), counted(rows, "disputed row"),
                        exported.is_flagged ? " that only other solutions have" : "");
  }
  if (!exported.left_out.empty() && !exported.is_flagged)
    text += "--flagged writes one solution instead, and marks what is in doubt.\n";
  if (!exported.omitted_views.empty())
    text += printable(fmt::format("--views also writes {}.", fmt::join(exported.omitted_views, ", "))) + "\n";
  return text;
}

std::string text_of(const Published& published) {
  return fmt::format("Wrote {} to {}.\n", counted(rows_written(published), "row"),
                     printable(published.place));
}

}  // namespace credence::render
