#include "server/pg/session.h"

#include <fmt/format.h>

#include <utility>

#include "server/pg/copy.h"
#include "server/pg/values.h"

namespace credence::server::pg {

namespace {

constexpr std::size_t kMostMessageBytes = 2U << 20U;

std::size_t position_in(const Statement& statement, const std::optional<Location>& at) {
  if (!at || at->file != QueryOptions().origin) return 0;
  std::size_t position = statement.position + at->column;
  std::size_t line = 1;
  for (std::size_t i = 0; i < statement.text.size() && line < at->line; ++i) {
    position += (static_cast<unsigned char>(statement.text[i]) & 0xC0U) != 0x80U ? 1U : 0U;
    line += statement.text[i] == '\n' ? 1U : 0U;
  }
  return position;
}

}  // namespace

void Session::run() {
  constexpr std::chrono::hours kMostIdle{24};
  for (handle(Sync());;) {
    const char type = wire_->read_type(kMostIdle);
    const Message message = parse_message(type, wire_->read_body(kMostMessageBytes));
    if (skipping_ && type != 'S' && type != 'X') continue;
    *cancelled_ = false;
    try {
      std::visit([&](const auto& each) { handle(each); }, message);
    } catch (const Error& error) {
      fail(error);
      skipping_ = true;
    }
    if (type == 'Q') handle(Sync());
  }
}

void Session::fail(const Error& error) {
  const std::optional<Location>& at = error.location();
  const std::string place = at && at->file != QueryOptions().origin
                                ? fmt::format("{}:{}:{}: ", at->file, at->line, at->column)
                                : "";
  wire_->report(Severity::Error, sqlstate(error), place + error.message(), error.hint(),
                position_in(executor_.current(), at));
  wire_->flush();
  executor_.state().note_failure();
}

void Session::stop_if_cancelled() const {
  if (*cancelled_) throw Error(ErrorKind::Cancelled, "interrupted");
}

void Session::send_copy(const Result& result, const CopyStyle& style) {
  const int format = style.format == CopyStyle::Format::Binary ? 1 : 0;
  std::string body;
  append_number(format, 1, body);
  append_number(std::ssize(result.columns), 2, body);
  for (std::size_t i = 0; i < result.columns.size(); ++i) append_number(format, 2, body);
  wire_->send('H', body);
  // Clients expect the binary opening in one message with the first row.
  std::string opening = copy_opening(result, style);
  if (format == 0 && !opening.empty()) wire_->send('d', std::exchange(opening, {}));
  for (std::size_t row = 0; row < result.size; ++row) {
    stop_if_cancelled();
    wire_->send('d', std::exchange(opening, {}) + copy_row(result, row, style));
  }
  if (format == 1) wire_->send('d', opening + copy_closing(style));
  wire_->send('c');
  wire_->send('C', fmt::format("COPY {}", result.size) + '\0');
}

void Session::send_rows(Portal& portal, std::size_t most) {
  const Result& result = executor_.result_of(portal);
  if (result.copy) {
    send_copy(result, *result.copy);
    return;
  }
  const std::size_t first = portal.position;
  for (; portal.position < result.size && (most == 0 || portal.position - first < most); ++portal.position) {
    stop_if_cancelled();
    wire_->send('D', write_row(result, portal.position, portal.binary));
  }
  if (!portal.prepared.statement || portal.position < result.size) {
    wire_->send(portal.prepared.statement ? 's' : 'I');
  } else {
    const bool counts = result.tag == "SELECT" || result.tag == "FETCH";
    wire_->send('C',
                (counts ? fmt::format("{} {}", result.tag, portal.position - first) : result.tag) + '\0');
  }
}

void Session::handle(const Query& query) {
  const std::vector<Statement> statements = split_statements(query.text);
  if (statements.empty()) wire_->send('I');
  for (const Statement& statement : statements) {
    Portal portal{.prepared = {statement}};
    const Result& result = executor_.result_of(portal);
    portal.binary = {result.is_binary};
    if (result.has_rows) wire_->describe(result, portal.binary);
    send_rows(portal, 0);
  }
}

void Session::handle(const Parse& parse) {
  const std::vector<Statement> statements = split_statements(parse.text);
  if (statements.size() > 1)
    throw Fault("42601", "cannot insert multiple commands into a prepared statement");
  executor_.add(parse.name,
                Prepared{statements.empty() ? std::nullopt : std::optional(statements.front()), parse.types});
  wire_->send('1');
}

void Session::handle(const Bind& bind) {
  Portal portal{.prepared = executor_.prepared(bind.statement), .binary = bind.binary_results};
  portal.prepared.types.resize(std::max(portal.prepared.types.size(), bind.values.size()));
  for (std::size_t i = 0; i < bind.values.size(); ++i)
    portal.parameters.push_back(
        read_parameter(portal.prepared.types[i], bind.values[i], is_binary(bind.binary, i)));
  executor_.add(bind.portal, std::move(portal));
  wire_->send('2');
}

void Session::handle(const Describe& describe) {
  if (describe.is_portal) {
    const std::shared_ptr<Portal> portal = executor_.portal(describe.name);
    wire_->describe(executor_.shape_of(*portal), portal->binary);
    return;
  }
  Prepared& prepared = executor_.prepared(describe.name);
  const Result shape = executor_.shape_of(prepared);
  std::string body;
  append_number(std::ssize(prepared.types), 2, body);
  for (const Oid oid : prepared.types) append_number(oid, 4, body);
  wire_->send('t', body);
  wire_->describe(shape, {});
}

void Session::handle(const Close& close) {
  executor_.close(close);
  wire_->send('3');
}

void Session::handle(const Execute& execute) { send_rows(*executor_.portal(execute.portal), execute.most); }

void Session::handle(const Sync& /*sync*/) {
  skipping_ = false;
  executor_.close_ended_portals();
  for (const auto& [name, value] : executor_.state().settings().reported()) {
    const auto [told, is_new] = reported_.try_emplace(name, value);
    if (is_new || std::exchange(told->second, value) != value)
      wire_->send('S', std::string(name).append(1, '\0').append(value).append(1, '\0'));
  }
  wire_->send('Z', std::string{executor_.state().status()});
  wire_->flush();
}

}  // namespace credence::server::pg
