#include "mesh/network/account_format.h"

#include <nlohmann/json.hpp>

#include "mesh/network/offer_format.h"
#include "types/value_text.h"

namespace credence::mesh {
namespace {

using nlohmann::json;
constexpr int kAccountFormat = 1;

template <class Item, class Convert>
json list_json(const std::vector<Item>& items, Convert convert) {
  json list = json::array();
  for (const Item& item : items) list.push_back(convert(item));
  return list;
}

// Values are text, so that no digit is lost.
json fact_json(const Fact& fact) {
  json cells = json::array();
  for (std::size_t i = 0; i < fact.values.size(); ++i) {
    cells.push_back(json::array(
        {fact.columns[i].name, to_string(fact.columns[i].type),
         std::holds_alternative<Null>(fact.values[i]) ? json() : json(to_string(fact.values[i]))}));
  }
  return {{"peer", fact.peer},
          {"table", fact.table},
          {"cells", cells},
          {"source", fact.source},
          {"involved", fact.involved}};
}

json citation_json(const Citation& each) {
  return {{"peer", each.peer}, {"name", each.name}, {"text", each.text}, {"line", each.line}};
}

json side_json(const Weighing::Side& side) {
  return {{"weight", side.weight},
          {"source", side.source},
          {"right", side.known_right},
          {"wrong", side.known_wrong}};
}

// A peer of an earlier release knows no tolerance, and takes such a value as mended.
json ruling_json(const Ruling& each) {
  const bool is_tolerated = each.kind == Ruling::Kind::Tolerated;
  json made{{"kind", is_tolerated ? Ruling::Kind::Mended : each.kind},
            {"tolerated", is_tolerated},
            {"row", fact_json(each.row)},
            {"constraint", citation_json(each.constraint)},
            {"column", each.column},
            {"preference", each.preference},
            {"rival", fact_json(each.rival)}};
  if (const std::optional<Weighing>& weighing = each.weighing) {
    made["weighing"] = {{"own", side_json(weighing->own)},
                        {"rival", side_json(weighing->rival)},
                        {"is_known", weighing->rival_is_known},
                        {"known", weighing->known_values},
                        {"decided", weighing->decided_values}};
  }
  return made;
}

json link_json(const Link& link) {
  return {{"from", fact_json(link.from)}, {"to", fact_json(link.to)}, {"condition", link.condition}};
}

json account_json(const Account& account) {
  json made{{"row", fact_json(account.row)},
            {"decided_by", account.decided_by},
            {"standing", account.standing},
            {"outcome", account.outcome},
            {"because", list_json(account.because, account_json)},
            {"withheld", account.withheld},
            {"rulings", list_json(account.rulings, ruling_json)},
            {"victories", list_json(account.victories, ruling_json)},
            {"links", list_json(account.links, link_json)},
            {"more_links", account.more_links}};
  if (account.constraint) made["constraint"] = citation_json(*account.constraint);
  if (account.missing) made["missing"] = fact_json(*account.missing);
  if (const std::optional<Decision>& each = account.decision) {
    made["decision"] = {{"id", each->id},     {"conflict", each->conflict}, {"constraint", each->constraint},
                        {"time", each->time}, {"author", each->author},     {"note", each->note},
                        {"line", each->line}};
  }
  return made;
}

struct Nonsense : std::exception {};

class AccountReader {
 public:
  AccountReader(std::string own_name, std::string our_name)
      : own_name_(std::move(own_name)), our_name_(std::move(our_name)) {}

  [[nodiscard]] Account account(const json& read) const {
    Account made{.row = fact(read.at("row")),
                 .decided_by = peer(read.at("decided_by")),
                 .standing = choice(read.at("standing"), Standing::Impossible),
                 .outcome = choice(read.at("outcome"), Account::Outcome::Dropped),
                 .withheld = read.at("withheld")};
    if (read.contains("constraint")) made.constraint = citation(read["constraint"]);
    if (read.contains("missing")) made.missing = fact(read["missing"]);
    for (const json& each : read.at("because")) made.because.push_back(account(each));
    for (const json& each : read.at("rulings")) made.rulings.push_back(ruling(each));
    for (const json& each : read.value("victories", json::array())) made.victories.push_back(ruling(each));
    for (const json& each : read.value("links", json::array()))
      made.links.push_back({fact(each.at("from")), fact(each.at("to")), each.at("condition")});
    made.more_links = read.value("more_links", std::size_t{0});
    if (read.contains("decision")) {
      const json& each = read["decision"];
      made.decision = {.id = each.at("id"),
                       .conflict = each.at("conflict"),
                       .constraint = each.at("constraint"),
                       .time = each.at("time"),
                       .author = each.at("author"),
                       .note = each.at("note"),
                       .line = each.at("line")};
    }
    return made;
  }

 private:
  template <class Enum>
  static Enum choice(const json& read, Enum last) {
    if (!read.is_number_unsigned() || read.get<std::uint64_t>() > static_cast<std::uint64_t>(last))
      throw Nonsense();
    return read.get<Enum>();
  }

  [[nodiscard]] std::string peer(const json& read) const {
    return read == own_name_ ? our_name_ : read.get<std::string>();
  }

  [[nodiscard]] Ruling ruling(const json& read) const {
    Ruling made{read.value("tolerated", false) ? Ruling::Kind::Tolerated
                                               : choice(read.at("kind"), Ruling::Kind::Tied),
                fact(read.at("row")),
                citation(read.at("constraint")),
                read.at("column"),
                read.at("preference"),
                fact(read.at("rival"))};
    if (!read.contains("weighing")) return made;
    const auto side = [](const json& each) {
      return Weighing::Side{each.at("weight"), each.at("source"), each.at("right"), each.at("wrong")};
    };
    const json& each = read["weighing"];
    made.weighing = {side(each.at("own")), side(each.at("rival")), each.at("is_known"), each.at("known"),
                     each.at("decided")};
    return made;
  }

  [[nodiscard]] Citation citation(const json& read) const {
    return {peer(read.at("peer")), read.at("name"), read.at("text"), read.at("line")};
  }

  [[nodiscard]] Fact fact(const json& read) const {
    Fact made{.peer = peer(read.at("peer")),
              .table = read.at("table"),
              .source = read.at("source"),
              .involved = read.at("involved")};
    for (const json& cell : read.at("cells")) {
      const std::optional<Type> type = type_named(cell.at(1));
      if (!type) throw Nonsense();
      const std::optional<Value> value =
          cell.at(2).is_null() ? Value() : types::parse_value(cell[2].get<std::string>(), *type);
      if (!value) throw Nonsense();
      made.columns.push_back({cell[0], *type});
      made.values.push_back(*value);
    }
    if (std::ranges::any_of(made.involved, [&](std::size_t column) { return column >= made.values.size(); }))
      throw Nonsense();
    return made;
  }

  std::string own_name_;
  std::string our_name_;
};

}  // namespace

std::string write_account(const RemoteAccount& told, const std::string& peer) {
  const json made{{"format", kAccountFormat},
                  {"peer", peer},
                  {"account", told.account ? account_json(*told.account) : json()},
                  {"stops", told.stops}};
  return made.dump(-1, ' ', false, json::error_handler_t::replace);
}

std::optional<RemoteAccount> read_account(std::string_view text, const std::string& peer) {
  const auto shallow = [](int depth, json::parse_event_t /*event*/, const json& /*value*/) {
    constexpr int kMostDepth = 200;
    if (depth > kMostDepth) throw Nonsense();
    return true;
  };
  try {
    const json read = json::parse(text, shallow);
    if (read.at("format") != kAccountFormat) return std::nullopt;
    RemoteAccount told{.stops = read.at("stops")};
    if (!read.at("account").is_null())
      told.account = AccountReader(read.at("peer"), peer).account(read["account"]);
    return told;
  } catch (const json::exception&) {
    return std::nullopt;
  } catch (const Nonsense&) {
    return std::nullopt;
  }
}

}  // namespace credence::mesh
