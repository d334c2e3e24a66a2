#include "server/http/routes.h"

#include <fmt/format.h>

#include <set>

#include "render/cells.h"
#include "render/disputes.h"
#include "render/reports.h"
#include "render/words.h"
#include "server/choices.h"
#include "server/http/arguments.h"
#include "server/http/row_reply.h"

namespace credence::server {

namespace {

using render::Json;

Json columns_json(const std::vector<Column>& columns) {
  return Json::array(columns, [](const Column& column) {
    return Json::object({{"name", column.name}, {"type", to_string(column.type)}});
  });
}

class Exchange {
 public:
  Exchange(Service& service, const Connection& connection, const httplib::Request& request,
           httplib::Response& response)
      : service_(&service),
        request_(&request),
        response_(&response),
        arguments_(request),
        choices_(service.default_choices()),
        call_{.should_stop = [&connection] { return connection.has_left(); }} {
    std::set<std::string_view> given;
    for (const std::string_view name : kChoiceNames) {
      const std::optional<std::string> value =
          name == "per" ? arguments_.text_or_list("per") : arguments_.text(std::string(name));
      if (value && choices_.set(name, *value)) given.insert(name);
    }
    names_cycles_ = given.contains("cycles");
    if (given.contains("per") || given.contains("effort")) {
      if (given.contains("answers") && choices_.answers != Certainty::Ranges)
        throw Error(ErrorKind::Usage, "per and effort go with answers=ranges");
      choices_.answers = Certainty::Ranges;
    }
    if (const std::size_t limit = arguments_.count("timeout_ms", 0); limit > 0)
      call_.timeout = std::chrono::milliseconds(limit);
  }

  void schema() {
    std::vector<Json> tables;
    std::vector<Json> views;
    bool takes_decisions = false;
    ask([&](const Peer& peer) {
      const auto described = [&](const std::vector<std::string>& names) {
        std::vector<Json> list;
        list.reserve(names.size());
        for (const std::string& name : names)
          list.push_back(Json::object({{"name", name}, {"columns", columns_json(peer.columns(name))}}));
        return list;
      };
      tables = described(peer.tables());
      views = described(peer.views());
      takes_decisions = peer.takes_decisions();
    });
    for (const Warning& each : service_->opening_warnings()) {
      if (std::ranges::count(warnings_, each) == 0) warnings_.push_back(each);
    }
    const Semantics defaults = service_->settings().semantics;
    send(render::ok({{"peer", service_->name()},
                     {"tables", Json::array(tables)},
                     {"views", Json::array(views)},
                     {"takes_decisions", takes_decisions},
                     {"allows_decisions", service_->settings().allows_decisions},
                     {"repair", std::string(name_of(defaults.repair))},
                     {"trust", std::string(name_of(defaults.trust))}}));
  }

  void peers() {
    std::vector<PeerState> states;
    ask([&](const Peer& peer) { states = peer.survey(); });
    std::vector<TrustLink> links = service_->system()->trust();
    std::vector<std::pair<std::string, std::string>> reads = service_->system()->derivations();
    const auto is_known = [&](const std::string& name) {
      return std::ranges::count(states, name, &PeerState::name) > 0;
    };
    std::erase_if(links,
                  [&](const TrustLink& link) { return !is_known(link.peer) || !is_known(link.neighbor); });
    std::erase_if(reads, [&](const auto& link) { return !is_known(link.first) || !is_known(link.second); });
    const auto read_json = [](const auto& link) {
      return Json::object({{"peer", link.first}, {"neighbor", link.second}});
    };
    const auto state_json = [](const PeerState& state) {
      return Json::object(
          {{"name", state.name},
           {"remote", state.remote},
           {"state", std::array{"clean", "disputed", "inconsistent", "unreachable", "unknown"}.at(
                         static_cast<std::size_t>(state.kind))}});
    };
    const auto link_json = [](const TrustLink& link) {
      return Json::object(
          {{"peer", link.peer}, {"neighbor", link.neighbor}, {"trust", link.more ? "more" : "same"}});
    };
    send(render::ok({{"peer", service_->name()},
                     {"peers", Json::array(states, state_json)},
                     {"trust", Json::array(links, link_json)},
                     {"derives", Json::array(reads, read_json)}}));
  }

  void query() {
    const std::string text = arguments_.required("query");
    QueryOptions options{.answers = choices_.answers,
                         .count_disputed = choices_.answers == Certainty::Labelled,
                         .duplicates = choices_.duplicates,
                         .ranges = choices_.ranges};
    for (const std::optional<std::string>& value : arguments_.list("parameters"))
      options.parameters.push_back({value, std::nullopt});
    const std::optional<std::string> only = arguments_.text("only");
    if (only && (choices_.answers != Certainty::Labelled || (only != "certain" && only != "disputed")))
      throw Error(ErrorKind::Usage, "only is certain or disputed, and needs labelled answers");
    send_rows([&](const Peer& peer) { return peer.query(text, options); }, only);
  }

  void core() {
    const std::string table = arguments_.required("table");
    send_rows([&](const Peer& peer) { return Answers{peer.core(table).rows, std::nullopt}; });
  }

  void check() {
    const std::size_t samples = arguments_.count("limit", kSamples, kMostSpelledOut);
    std::vector<Report> reports;
    ask([&](const Peer& peer) { reports = {peer.check(samples)}; });
    send(render::json_of(reports));
  }

  void explain() {
    const std::optional<std::string> text = arguments_.text("query");
    const std::vector<std::optional<std::string>> row = arguments_.list("row");
    ExplainOptions options{arguments_.count("limit", ExplainOptions().limit, kMostSpelledOut)};
    if (const std::optional<std::string> columns = arguments_.text_or_list("columns"))
      options.columns = parse_per(*columns);
    Json reply = Json::null();
    ask([&](const Peer& peer) {
      reply = text ? render::json_of(peer.explain(*text, row, options)) : render::json_of(peer.conflict());
    });
    send(reply);
  }

  void explain_cells() {
    const std::string text = arguments_.required("query");
    const std::vector<std::optional<std::string>> row = arguments_.list("row");
    const CellOptions options{choices_.ranges, arguments_.text("column"),
                              arguments_.count("limit", CellOptions().limit, kMostSpelledOut)};
    Json reply = Json::null();
    ask([&](const Peer& peer) { reply = render::json_of(peer.explain_cells(text, row, options)); });
    send(reply);
  }

  void impact() {
    constexpr std::size_t kMostRanked = 1000;
    const std::string text = arguments_.required("query");
    const ImpactOptions options{
        .limit = arguments_.count("limit", ImpactOptions().limit, kMostRanked),
        .ranges = choices_.answers == Certainty::Ranges ? std::optional(choices_.ranges) : std::nullopt};
    Json reply = Json::null();
    ask([&](const Peer& peer) { reply = render::json_of(peer.impact(text, options)); });
    send(reply);
  }

  void conflict() {
    const std::string id = arguments_.required("id");
    const std::size_t sides = arguments_.count("sides", 0);
    Json reply = Json::null();
    ask([&](const Peer& peer) { reply = render::json_of(peer.dispute(id, sides)); });
    send(reply);
  }

  void decisions() {
    const bool only_stale = arguments_.flag("stale");
    const std::size_t most = arguments_.count("limit", kAllSamples);
    std::vector<Decision> all;
    ask([&](const Peer& peer) { all = peer.decisions(); });
    std::erase_if(all, [&](const Decision& each) { return only_stale && each.stale.empty(); });
    send(render::json_of(all, most));
  }

  void suggest() {
    const std::size_t count = arguments_.count("limit", ImpactOptions().limit);
    Json reply = Json::null();
    ask([&](const Peer& peer) { reply = render::json_of(peer.suggest(count)); });
    send(reply);
  }

  void decide_in_bulk(const std::string& condition, const std::optional<std::string>& source) {
    const BulkChoice choice{condition,
                            arguments_.text("where").value_or(""),
                            arguments_.text("author").value_or(""),
                            arguments_.text("note").value_or(""),
                            arguments_.flag("yes"),
                            source,
                            arguments_.text("seen"),
                            arguments_.flag("side_effects")};
    const std::size_t most = arguments_.count("limit", kAllSamples);
    Json reply = Json::null();
    ask([&](const Peer& peer) { reply = render::json_of(peer.decide_where(choice), most); });
    send(reply);
  }

  void decide() {
    const std::optional<std::string> condition = arguments_.text("keep_where");
    if (const std::optional<std::string> source = arguments_.text("keep_source"); condition || source) {
      decide_in_bulk(condition.value_or(""), source);
      return;
    }
    const std::size_t kept = arguments_.count("keep", 0);
    const std::size_t dropped = arguments_.count("drop", 0);
    if ((kept == 0) == (dropped == 0))
      throw Error(ErrorKind::Usage, "give either keep or drop, as the number of a rival");
    Choice choice{arguments_.required("conflict"),
                  kept + dropped,
                  kept > 0 ? Choice::Action::Keep : Choice::Action::Drop,
                  arguments_.text("author").value_or(""),
                  arguments_.text("note").value_or(""),
                  arguments_.flag("all")};
    if (const std::optional<std::string> seen = arguments_.text("seen")) choice.seen = ids_in(*seen);
    choice.counts_side_effects = arguments_.flag("side_effects");
    std::vector<Decision> made;
    ask([&](const Peer& peer) { made = {peer.decide(choice)}; });
    send(render::json_of(made));
  }

  void undo() {
    const std::string id = arguments_.required("id");
    const std::optional<std::string> time = arguments_.text("time");
    const std::string author = time ? arguments_.text("author").value_or("") : "";
    const std::size_t most = arguments_.count("limit", kAllSamples);
    std::vector<Decision> undone;
    ask([&](const Peer& peer) { undone = time ? peer.undo(id, {*time, author}) : peer.undo(id); });
    send(render::json_of(undone, most));
  }

  void trace() {
    const std::string table = arguments_.required("table");
    const std::vector<std::optional<std::string>> row = arguments_.list("row");
    const bool present = arguments_.text("present") == "true";
    serve_a_neighbor();
    std::string reply;
    ask([&](const Peer& peer) {
      reply = row.empty() ? peer.held_back(table) : peer.account(table, row, present);
    });
    response_->set_content(reply, row.empty() ? "application/octet-stream" : "application/json");
  }

  void offer() {
    const std::string table = arguments_.required("table");
    serve_a_neighbor();
    std::string known = request_->get_header_value("If-None-Match");
    std::erase(known, '"');

    const auto offer = std::make_shared<Offer>();
    ask([&](const Peer& peer) { *offer = peer.offer(table, known); });
    response_->set_header("ETag", '"' + offer->version + '"');
    response_->status = offer->bytes.empty() ? 304 : 200;
    if (offer->bytes.empty()) return;
    response_->set_content_provider(offer->bytes.size(), "application/octet-stream",
                                    [offer](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
                                      return sink.write(&offer->bytes.at(offset), length);
                                    });
  }

 private:
  static constexpr std::size_t kMostSpelledOut = 100;

  // Its request is part of a query that was put elsewhere.
  void serve_a_neighbor() {
    choices_.semantics.transport = Transport::Cores;
    if (!names_cycles_) choices_.semantics.cycles = Cycles::Error;
    call_.id = request_->get_header_value("Credence-Query").substr(0, 64);
    if (!std::ranges::all_of(call_.id, [](unsigned char c) { return std::isalnum(c) != 0; }))
      throw Error(ErrorKind::Usage, "a query's identifier has only letters and digits");
    for (std::size_t i = 0; i < request_->get_header_value_count("Credence-Need"); ++i)
      call_.path.push_back(request_->get_header_value("Credence-Need", i));
    if (const auto left = request_->get_header_value<std::uint64_t>("Credence-Timeout"); left > 0)
      call_.timeout = std::chrono::duration<double, std::milli>(static_cast<double>(left));
  }

  void ask(const Service::Work& work) {
    arguments_.check_all_used();
    std::string version;
    const auto send_version = [&](const std::string* told) {
      if (!told->empty()) response_->set_header("Credence-Data-Version", *told);
    };
    const std::unique_ptr<const std::string, decltype(send_version)> sender(&version, send_version);
    warnings_ = service_->ask(choices_.semantics, call_, work, {}, &version);
  }

  void send(const Json& reply) {
    response_->set_content(render::with_warnings(reply, warnings_).text() + "\n", "application/json");
  }

  void send_rows(const std::function<Answers(const Peer&)>& find,
                 const std::optional<std::string>& only = {}) {
    const RowReply reply(arguments_, only);
    std::vector<Answers> found;
    ask([&](const Peer& peer) { found = {find(peer)}; });
    if (found.front().more_could_rank && service_->withholds_warnings())
      warnings_.push_back({WarningCode::MoreCouldRank, std::string(render::kMoreCouldRank)});
    reply.send(found.front(), warnings_, *request_, *response_);
  }

  Service* service_;
  const httplib::Request* request_;
  httplib::Response* response_;
  Arguments arguments_;
  Choices choices_;
  bool names_cycles_ = false;
  Call call_;
  std::vector<Warning> warnings_;
};

}  // namespace

int http_status(const Error& error) {
  if (error.code() == ErrorCode::Busy) return 503;
  if (error.code() == ErrorCode::Outdated) return 409;
  if (error.code() == ErrorCode::NeighborTimeout) return 504;
  switch (error.kind()) {
    case ErrorKind::Usage: return 400;
    case ErrorKind::Inconsistent: return 409;
    case ErrorKind::Unreachable: return 502;
    case ErrorKind::Cancelled: return 499;
    case ErrorKind::Limit: return 422;
    case ErrorKind::Invalid: break;
  }
  return error.location().value_or(Location()).file == QueryOptions().origin ? 400 : 422;
}

void refuse(const Error& error, int status, httplib::Response& response) {
  response.status = status;
  response.set_content(render::json_of(error).text() + "\n", "application/json");
}

bool answer_route(Service& service, const Connection& connection, const httplib::Request& request,
                  httplib::Response& response) {
  static const std::map<std::string, void (Exchange::*)()> routes{
      {"/v1/schema", &Exchange::schema},       {"/v1/peers", &Exchange::peers},
      {"/v1/query", &Exchange::query},         {"/v1/core", &Exchange::core},
      {"/v1/check", &Exchange::check},         {"/v1/explain", &Exchange::explain},
      {"/v1/cells", &Exchange::explain_cells}, {"/v1/offer", &Exchange::offer},
      {"/v1/trace", &Exchange::trace},         {"/v1/impact", &Exchange::impact},
      {"/v1/conflict", &Exchange::conflict},   {"/v1/decisions", &Exchange::decisions},
      {"/v1/decide", &Exchange::decide},       {"/v1/undo", &Exchange::undo},
      {"/v1/suggest", &Exchange::suggest}};
  if (request.path == "/v1/health") {
    response.set_content(render::ok({{"peer", service.name()}}).text() + "\n", "application/json");
  } else if (request.path == "/v1/metrics") {
    response.set_content(service.metrics(), "text/plain; version=0.0.4");
  } else if (routes.contains(request.path)) {
    try {
      Exchange exchange(service, connection, request, response);
      (exchange.*routes.at(request.path))();
    } catch (const Error& error) {
      refuse(error, http_status(error), response);
    }
  } else {
    return false;
  }
  return true;
}

}  // namespace credence::server
