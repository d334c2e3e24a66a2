#include "render/baseline.h"

#include <fmt/format.h>

#include <algorithm>

#include "render/reports.h"

namespace credence::render {
namespace {

Json entry_json(const BaselineEntry& entry) {
  return Json::object({{"id", text_or_null(entry.id)},
                       {"peer", entry.peer},
                       {"table_name", entry.table},
                       {"constraint_name", entry.constraint},
                       {"key", entry.key ? Json(*entry.key) : Json::null()},
                       {"rivals", entry.rivals}});
}

std::string entry_text(const BaselineEntry& entry) {
  return fmt::format("{}{}{}: {}", entry.id.empty() ? "" : entry.id + ", ", entry.constraint,
                     entry.key ? ", key " + *entry.key : "", entry.rivals);
}

template <class Item, class Spell>
std::string first_lines(std::string_view word, const std::vector<Item>& items, std::size_t most,
                        Spell spell) {
  std::string text;
  for (const Item& item : std::span(items).first(std::min(most, items.size())))
    text += printable(fmt::format("{:<8} {}", word, spell(item))) + "\n";
  if (items.size() > most)
    text += fmt::format("{:<8} and {} more; --limit all lists them\n", word, items.size() - most);
  return text;
}

}  // namespace

BaselineChanges changes_in(const std::vector<Report>& reports) {
  BaselineChanges all;
  for (const Report& report : reports) {
    if (!report.baseline) continue;
    std::ranges::copy(report.baseline->added, std::back_inserter(all.added));
    std::ranges::copy(report.baseline->changed, std::back_inserter(all.changed));
    std::ranges::copy(report.baseline->gone, std::back_inserter(all.gone));
    all.known += report.baseline->known;
  }
  return all;
}

Json json_of(const BaselineChanges& changes) {
  const auto changed_json = [](const BaselineChanges::Changed& each) {
    return entry_json(each.now).with("earlier_rivals", each.earlier_rivals);
  };
  return Json::object({{"new", Json::array(changes.added, entry_json)},
                       {"changed", Json::array(changes.changed, changed_json)},
                       {"gone", Json::array(changes.gone, entry_json)},
                       {"known", changes.known}});
}

std::string lines_of(const BaselineChanges& changes, std::size_t most) {
  const auto changed_text = [](const BaselineChanges::Changed& each) {
    return entry_text(each.now) + "; it was " + each.earlier_rivals;
  };
  return first_lines("new", changes.added, most, entry_text) +
         first_lines("changed", changes.changed, most, changed_text) +
         first_lines("gone", changes.gone, most, entry_text);
}

std::string summary_of(const BaselineChanges& changes) {
  return fmt::format("{} new, {} changed, {} gone, {} known", changes.added.size(), changes.changed.size(),
                     changes.gone.size(), changes.known);
}

}  // namespace credence::render
