#include "engine/postgres/connection.h"

#include <fmt/core.h>
#include <poll.h>

#include <algorithm>
#include <array>

#include "base/shared_library.h"
#include "credence/error.h"
#include "types/value_text.h"

namespace credence::engine {
namespace {

constexpr base::SharedLibrary kLibpq{"libpq.so.5", "PostgreSQL's client library", "libpq5"};
#define LIBPQ(name) CREDENCE_FROM(kLibpq, name)

// Takes the first of several hosts off the lists. Returns false if it was the last.
bool drop_first_host(std::map<std::string, std::string>& settings) {
  bool has_more = false;
  for (const char* name : {"host", "hostaddr", "port"}) {
    const std::size_t comma = settings.contains(name) ? settings[name].find(',') : std::string::npos;
    if (comma != std::string::npos) settings[name].erase(0, comma + 1);
    has_more = has_more || comma != std::string::npos;
  }
  return has_more;
}

}  // namespace

std::map<std::string, std::string> parse_conninfo(const std::string& conninfo) {
  const std::shared_ptr<PQconninfoOption> options(LIBPQ(PQconninfoParse)(conninfo.c_str(), nullptr),
                                                  LIBPQ(PQconninfoFree));
  if (!options) {
    throw Error(ErrorKind::Invalid, "this is not a PostgreSQL connection string",
                "write host=... dbname=... user=..., with single quotes around a value that has spaces; or a "
                "postgresql:// URL");
  }
  std::map<std::string, std::string> settings;
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val != nullptr) settings[option->keyword] = option->val;
  }
  // An unescaped @ in a URL's password would put the rest of it into the host's name, and so into messages.
  if (settings.contains("host") && settings["host"].find('@', 1) != std::string::npos) {
    throw Error(ErrorKind::Invalid, "this URL has more than one @", "in a password, write %40 for it");
  }
  return settings;
}

bool take_copied_cell(std::string_view& line, std::string& text) {
  const std::string_view written = line.substr(0, line.find('\t'));
  line.remove_prefix(std::min(written.size() + 1, line.size()));
  text.clear();
  if (written == "\\N") return false;
  for (std::size_t i = 0; i < written.size(); ++i) {
    const bool escaped = written[i] == '\\' && i + 1 < written.size();
    const std::size_t named =
        escaped ? std::string_view("bfnrtv").find(written[++i]) : std::string_view::npos;
    text += named == std::string_view::npos ? written[i] : std::string_view("\b\f\n\r\t\v")[named];
  }
  return true;
}

void append_copied_cell(std::string_view text, std::string& line) {
  for (const char c : text) {
    if (c == '\0')
      throw Error(ErrorKind::Invalid, "PostgreSQL cannot hold text with a zero byte",
                  "use the default engine");
    const std::size_t named = std::string_view("\\\n\r\t").find(c);
    if (named != std::string_view::npos) line += '\\';
    line += named == std::string_view::npos ? c : std::string_view("\\nrt")[named];
  }
}

PostgresConnection::~PostgresConnection() {
  try {
    cancel();
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): without libpq nothing runs.
  }
}

void PostgresConnection::cancel() {
  if (LIBPQ(PQtransactionStatus)(connection_.get()) != PQTRANS_ACTIVE) return;
  const std::shared_ptr<PGcancel> request(LIBPQ(PQgetCancel)(connection_.get()), LIBPQ(PQfreeCancel));
  std::array<char, 256> ignored{};
  LIBPQ(PQcancel)(request.get(), ignored.data(), ignored.size());
}

void PostgresConnection::drain() {
  while (const Reply reply{LIBPQ(PQgetResult)(connection_.get()), LIBPQ(PQclear)}) {
    const ExecStatusType status = LIBPQ(PQresultStatus)(reply.get());
    if (status == PGRES_COPY_IN) LIBPQ(PQputCopyEnd)(connection_.get(), "stopped");
    // NOLINTNEXTLINE(misc-const-correctness): libpq takes the pointer's address as char**.
    for (char* data = nullptr;
         status == PGRES_COPY_OUT && LIBPQ(PQgetCopyData)(connection_.get(), &data, 0) > 0;)
      LIBPQ(PQfreemem)(data);
    if (LIBPQ(PQstatus)(connection_.get()) == CONNECTION_BAD) return;
  }
}

std::size_t PostgresConnection::run(const std::string& sql) {
  budget_->check();
  if (LIBPQ(PQsendQuery)(connection_.get(), sql.c_str()) == 0)
    fail(LIBPQ(PQerrorMessage)(connection_.get()), true);
  affected_ = 0;
  finish();
  return affected_;
}

void PostgresConnection::write_lines(std::string_view lines) {
  budget_->check();
  const int sent =
      lines.empty() ? LIBPQ(PQputCopyEnd)(connection_.get(), nullptr)
                    : LIBPQ(PQputCopyData)(connection_.get(), lines.data(), static_cast<int>(lines.size()));
  if (sent != 1) fail(LIBPQ(PQerrorMessage)(connection_.get()), true);
  if (lines.empty()) finish();
}

PostgresConnection::PostgresConnection(const std::string& conninfo, const base::Budget& budget)
    : budget_(&budget) {
  constexpr std::int64_t kPatienceSeconds = 10;
  std::map<std::string, std::string> settings = parse_conninfo(conninfo);
  label_ = settings.contains("dbname") ? "PostgreSQL database " + settings["dbname"] : "PostgreSQL";
  if (settings.contains("password")) password_ = settings["password"];
  const std::int64_t asked = settings.contains("connect_timeout")
                                 ? types::parse_integer(settings["connect_timeout"]).value_or(0)
                                 : 0;
  const std::chrono::seconds patience(asked > 0 ? std::min<std::int64_t>(asked, 86'400) : kPatienceSeconds);
  // libpq goes on to the next host when one refuses, but here not when one is silent.
  while (!connect(settings, patience)) {
    if (!drop_first_host(settings)) fail(fmt::format("no answer within {} seconds", patience.count()), true);
  }
}

void PostgresConnection::fail(std::string message, bool unreachable, ErrorCode code) const {
  for (std::size_t at = 0; !password_.empty() && (at = message.find(password_, at)) != std::string::npos;
       at += 3) {
    message.replace(at, password_.size(), "***");
  }
  throw Error(unreachable ? ErrorKind::Unreachable : ErrorKind::Invalid, code,
              fmt::format("{}: {}", label_, message.substr(0, message.find('\n'))),
              unreachable ? "check that the server and any shards run, and the connection string"
                          : "that is the server's own message");
}

// Returns after a short while at the latest.
void PostgresConnection::wait(short events) {
  constexpr int kMilliseconds = 20;
  budget_->check();
  pollfd socket{LIBPQ(PQsocket)(connection_.get()), events, 0};
  ready_ = poll(&socket, 1, kMilliseconds) > 0;
}

bool PostgresConnection::connect(const std::map<std::string, std::string>& settings,
                                 std::chrono::seconds patience) {
  std::vector<const char*> names(settings.size() + 1);
  std::vector<const char*> values(settings.size() + 1);
  std::ranges::transform(settings, names.begin(), [](const auto& each) { return each.first.c_str(); });
  std::ranges::transform(settings, values.begin(), [](const auto& each) { return each.second.c_str(); });
  connection_.reset(LIBPQ(PQconnectStartParams)(names.data(), values.data(), 0), LIBPQ(PQfinish));
  if (!connection_) throw std::bad_alloc();
  LIBPQ(PQsetNoticeProcessor)(connection_.get(), [](void* /*unused*/, const char* /*notice*/) {}, nullptr);
  const auto deadline = std::chrono::steady_clock::now() + patience;
  PostgresPollingStatusType state =
      LIBPQ(PQstatus)(connection_.get()) == CONNECTION_BAD ? PGRES_POLLING_FAILED : PGRES_POLLING_WRITING;
  while (state != PGRES_POLLING_OK) {
    if (state == PGRES_POLLING_FAILED) fail(LIBPQ(PQerrorMessage)(connection_.get()), true);
    if (std::chrono::steady_clock::now() > deadline) return false;
    wait(state == PGRES_POLLING_READING ? POLLIN : POLLOUT);
    if (ready_) state = LIBPQ(PQconnectPoll)(connection_.get());
  }
  return true;
}

void PostgresConnection::receive() {
  wait(POLLIN);
  if (LIBPQ(PQconsumeInput)(connection_.get()) == 0) fail(LIBPQ(PQerrorMessage)(connection_.get()), true);
}

PostgresConnection::Reply PostgresConnection::next_reply() {
  while (LIBPQ(PQisBusy)(connection_.get()) != 0) receive();
  Reply reply(LIBPQ(PQgetResult)(connection_.get()), LIBPQ(PQclear));
  if (reply && LIBPQ(PQresultStatus)(reply.get()) == PGRES_FATAL_ERROR) {
    // Without a state, or with one of these classes, the connection or the server has gone.
    const char* state = LIBPQ(PQresultErrorField)(reply.get(), PG_DIAG_SQLSTATE);
    const std::string_view code = state == nullptr ? "08" : state;
    if (code == "22003") throw types::overflow();
    fail(LIBPQ(PQresultErrorMessage)(reply.get()), code.starts_with("08") || code.starts_with("57"),
         code == "22012" ? ErrorCode::DivisionByZero : ErrorCode::Other);
  }
  return reply;
}

// The last reply to the statement, or the one that starts a COPY.
PostgresConnection::Reply PostgresConnection::finish() {
  Reply last;
  while (const Reply reply = next_reply()) {
    last = reply;
    affected_ += static_cast<std::size_t>(types::parse_integer(LIBPQ(PQcmdTuples)(reply.get())).value_or(0));
    const ExecStatusType status = LIBPQ(PQresultStatus)(reply.get());
    if (status == PGRES_COPY_OUT || status == PGRES_COPY_IN) break;
  }
  return last;
}

std::vector<std::vector<std::string>> PostgresConnection::ask(const std::string& sql,
                                                              const std::vector<std::string>& parameters) {
  std::vector<const char*> values;
  values.reserve(parameters.size());
  for (const std::string& parameter : parameters) values.push_back(parameter.c_str());
  if (LIBPQ(PQsendQueryParams)(connection_.get(), sql.c_str(), static_cast<int>(values.size()), nullptr,
                               values.data(), nullptr, nullptr, 0) == 0) {
    fail(LIBPQ(PQerrorMessage)(connection_.get()), true);
  }
  const Reply reply = finish();
  std::vector<std::vector<std::string>> rows;
  for (int row = 0; row < LIBPQ(PQntuples)(reply.get()); ++row) {
    std::vector<std::string>& cells = rows.emplace_back();
    for (int i = 0; i < LIBPQ(PQnfields)(reply.get()); ++i)
      cells.emplace_back(LIBPQ(PQgetvalue)(reply.get(), row, i));
  }
  return rows;
}

bool PostgresConnection::hides_rows(const std::string& table) {
  return ask(fmt::format("SELECT row_security_active({})", kNamedTable), {table}).at(0).at(0) == "t";
}

bool PostgresConnection::read_line(std::string& line) {
  char* data = nullptr;
  int length = 0;
  while ((length = LIBPQ(PQgetCopyData)(connection_.get(), &data, 1)) == 0) receive();
  if (length < -1) fail(LIBPQ(PQerrorMessage)(connection_.get()), true);
  if (length < 0) {
    finish();  // Only this tells a whole table from one that an error cut short.
    return false;
  }
  const std::unique_ptr<char, void (*)(void*)> owned(data, LIBPQ(PQfreemem));
  budget_->meter().counts().bytes_received += static_cast<std::size_t>(length);
  line.assign(data, static_cast<std::size_t>(length) - 1);
  return true;
}

#undef LIBPQ

}  // namespace credence::engine
