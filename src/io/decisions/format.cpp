#include "io/decisions/format.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <map>
#include <set>

#include "base/span.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

using OrderedJson = nlohmann::ordered_json;
constexpr int kDecisionsVersion = 1;

// What is wrong with a line.
struct Damage : std::runtime_error {
  using std::runtime_error::runtime_error;
};

Value value_from(const OrderedJson& json) {
  if (json.is_null()) return Null();
  if (json.is_string()) return json.get<std::string>();
  if (json.is_boolean()) return json.get<bool>();
  if (json.is_number_float()) return json.get<double>();
  const std::optional<std::int64_t> whole =
      json.is_number() ? types::parse_integer(json.dump()) : std::nullopt;
  if (!whole) throw Damage("a value of a row is none that a table can hold");
  return *whole;
}

const OrderedJson& member(const OrderedJson& object, const char* name, OrderedJson::value_t type) {
  if (!object.is_object() || !object.contains(name) || object[name].type() != type)
    throw Damage(fmt::format("\"{}\" is missing, or is no {}", name, OrderedJson(type).type_name()));
  return object[name];
}

std::string text_member(const OrderedJson& object, const char* name, bool is_optional = false) {
  return is_optional && !object.contains(name)
             ? ""
             : member(object, name, OrderedJson::value_t::string).get<std::string>();
}

Fact fact_from(const OrderedJson& json, const std::string& peer) {
  Fact fact{.table = text_member(json, "table")};
  fact.peer = json.contains("peer") ? text_member(json, "peer") : peer;
  for (const auto& [name, value] : member(json, "row", OrderedJson::value_t::object).items()) {
    const Value& read = fact.values.emplace_back(value_from(value));
    fact.columns.push_back({name, std::holds_alternative<Null>(read) ? Type() : types::type_of(read)});
  }
  return fact;
}

Decision decision_from(std::string_view line, const std::string& peer) {
  const auto shallow = [](int depth, OrderedJson::parse_event_t /*event*/, const OrderedJson& /*value*/) {
    if (depth > 4) throw Damage("it is nested too deeply");
    return true;
  };
  const OrderedJson json = OrderedJson::parse(line, shallow, false);
  if (!json.is_object()) throw Damage("it is no JSON object");
  if (member(json, "version", OrderedJson::value_t::number_unsigned) != kDecisionsVersion)
    throw Damage(fmt::format("it has version {}, and this release reads version {}", json["version"].dump(),
                             kDecisionsVersion));
  static const std::set<std::string> known{"version",    "id",       "time", "author", "note",
                                           "constraint", "conflict", "keep", "drop",   "others"};
  for (const auto& entry : json.items()) {
    if (!known.contains(entry.key()))
      throw Damage(fmt::format("\"{}\" has no meaning here", entry.key().substr(0, 100)));
  }
  Decision decision{.id = text_member(json, "id"),
                    .conflict = text_member(json, "conflict"),
                    .constraint = text_member(json, "constraint"),
                    .time = text_member(json, "time"),
                    .author = text_member(json, "author", true),
                    .note = text_member(json, "note", true)};
  if (json.contains("keep")) decision.kept = fact_from(json["keep"], peer);
  for (const OrderedJson& row : member(json, "drop", OrderedJson::value_t::array))
    decision.dropped.push_back(fact_from(row, peer));
  if (decision.dropped.empty()) throw Damage("it drops no row");
  if (!json.contains("others")) return decision;
  for (const OrderedJson& row : member(json, "others", OrderedJson::value_t::array))
    decision.others.push_back(fact_from(row, peer));
  return decision;
}

// A decimal is text, since a reader of JSON might round it.
std::string fact_text(const Fact& fact, const std::string& peer) {
  std::vector<std::string> cells;
  for (const Value& value : fact.values) {
    const auto* real = std::get_if<double>(&value);
    std::string text = std::holds_alternative<Decimal>(value) ? to_json(to_string(value)) : to_json(value);
    if (real != nullptr && std::isfinite(*real)) text = OrderedJson(*real).dump();
    cells.push_back(to_json(fact.columns[cells.size()].name) + ": " + text);
  }
  return fmt::format(R"({{{}"table": {}, "row": {{{}}}}})",
                     fact.peer == peer ? "" : R"("peer": )" + to_json(fact.peer) + ", ", to_json(fact.table),
                     fmt::join(cells, ", "));
}

[[noreturn]] void fail_at_line(const std::string& path, std::size_t line, const std::string& message,
                               const std::string& hint) {
  throw Error(ErrorKind::Invalid, message, hint, Location{path, line, 1});
}

}  // namespace

std::vector<Decision> parse_decisions(std::string_view text, const std::string& path,
                                      const std::string& peer) {
  std::vector<Decision> decisions;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (line.find_first_not_of(" \t\r") == std::string_view::npos) continue;
    try {
      decisions.emplace_back(decision_from(line, peer)).line = number;
    } catch (const Damage& damage) {
      fail_at_line(path, number, fmt::format("line {} is no decision: {}", number, damage.what()),
                   "mend or remove that line; each decision is one line of JSON");
    }
  }
  return decisions;
}

std::string decision_line(const Decision& decision, const std::string& peer) {
  std::string line = fmt::format(R"({{"version": {}, "id": {}, "time": {})", kDecisionsVersion,
                                 to_json(decision.id), to_json(decision.time));
  const auto add_text = [&](const char* name, const std::string& text) {
    if (!text.empty()) line += fmt::format(R"(, "{}": {})", name, to_json(text));
  };
  const auto add_rows = [&](const char* name, const std::vector<Fact>& rows) {
    std::vector<std::string> texts;
    for (const Fact& row : rows) texts.push_back(fact_text(row, peer));
    if (!rows.empty()) line += fmt::format(R"(, "{}": [{}])", name, fmt::join(texts, ", "));
  };
  add_text("author", decision.author);
  add_text("note", decision.note);
  add_text("constraint", decision.constraint);
  add_text("conflict", decision.conflict);
  if (decision.kept) line += R"(, "keep": )" + fact_text(*decision.kept, peer);
  add_rows("drop", decision.dropped);
  add_rows("others", decision.others);
  return line + "}";
}

void check_agreement(std::span<const Decision> decisions, const std::string& path) {
  std::map<std::pair<std::string, std::string>, std::size_t> kept;  // By conflict and row.
  for (const Decision& each : decisions) {
    if (each.kept) kept.try_emplace({each.conflict, fact_text(*each.kept, "")}, each.line);
  }
  for (const Decision& each : decisions) {
    for (const Fact& row : each.dropped) {
      const auto found = kept.find({each.conflict, fact_text(row, "")});
      if (found == kept.end()) continue;
      fail_at_line(path, each.line,
                   fmt::format("line {} drops a row that line {} keeps", each.line, found->second),
                   "remove one of them, as with credence decide --undo " + each.id);
    }
  }
}

std::vector<const Fact*> rivals_of(const Decision& decision) {
  std::vector<const Fact*> rows;
  if (decision.kept) rows.push_back(&*decision.kept);
  for (const std::vector<Fact>* list : {&decision.dropped, &decision.others}) {
    for (const Fact& row : *list) rows.push_back(&row);
  }
  return rows;
}

}  // namespace credence::io
