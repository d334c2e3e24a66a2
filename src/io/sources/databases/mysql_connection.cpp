#include "io/sources/databases/mysql_connection.h"

#include <fmt/core.h>
#include <httplib.h>
#include <poll.h>
#include <sys/socket.h>

#include <mutex>
#include <regex>
#include <utility>

#include "base/shared_library.h"

namespace credence::io {
namespace {

constexpr base::SharedLibrary kLibmariadb{"libmariadb.so.3", "the client library for MySQL and MariaDB",
                                          "libmariadb3"};
#define FROM_MARIADB(name) CREDENCE_FROM(kLibmariadb, name)

const char* or_null(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

MYSQL* new_handle() {
  static std::once_flag once;
  std::call_once(once, [] { FROM_MARIADB(mysql_server_init)(0, nullptr, nullptr); });
  MYSQL* handle = FROM_MARIADB(mysql_init)(nullptr);
  if (handle == nullptr) throw std::bad_alloc();
  return handle;
}

}  // namespace

std::string in_backticks(const std::string& name) {
  std::string quoted = "`";
  for (const char c : name) quoted.append(c == '`' ? 2 : 1, c);
  return quoted + "`";
}

MysqlAddress::MysqlAddress(const std::string& url) {
  static const std::regex form(
      R"((?:mysql|mariadb)://(?:([^:@/]*)(:[^@/]*)?@)?([\w.-]*|\[[\da-fA-F:]+\])(?::(\d{1,5}))?/([^?@/]+)(?:\?((?:socket|ssl_ca)=[^&]+)(?:&((?:socket|ssl_ca)=[^&]+))?)?)");
  std::smatch parts;
  if (url.size() > 2000 || !std::regex_match(url, parts, form)) {
    throw Error(
        ErrorKind::Invalid, "this is not the address of a MySQL database",
        "write mysql://USER:PASSWORD@HOST:PORT/DATABASE; in a password, write %40 for @ and %2F for /");
  }
  const auto decoded = [](const std::string& text) { return httplib::detail::decode_url(text, false); };
  user = decoded(parts[1]);
  if (parts[2].matched) password = decoded(parts.str(2).substr(1));
  host = parts.str(3).starts_with('[') ? parts.str(3).substr(1, parts.str(3).size() - 2) : parts.str(3);
  port = parts[4].matched ? static_cast<unsigned>(std::stoul(parts[4])) : 0;
  database = decoded(parts[5]);
  for (const std::string& option : {parts.str(6), parts.str(7)}) {
    if (!option.empty())
      (option.starts_with("socket") ? socket : ssl_ca) = decoded(option.substr(option.find('=') + 1));
  }
  without_password =
      parts[2].matched ? std::string(url.begin(), parts[2].first).append(parts[2].second, url.end()) : url;
}

template <class Resume>
void MysqlConnection::await(int waits_for, Resume resume) {
  constexpr int kMilliseconds = 20;
  if (std::exchange(is_broken_off_, true))
    throw Error(ErrorKind::Unreachable, label_ + ": the connection was broken off");
  while (waits_for != 0) {
    budget_->check();
    if (deadline_ && std::chrono::steady_clock::now() > *deadline_)
      throw Error(ErrorKind::Unreachable, label_ + ": no answer within 10 seconds",
                  "check that the server runs, and its address");
    const bool writes = (waits_for & MYSQL_WAIT_WRITE) != 0;
    pollfd waiting{FROM_MARIADB(mysql_get_socket)(handle_.get()),
                   static_cast<short>(writes ? POLLOUT : POLLIN), 0};
    if (poll(&waiting, 1, kMilliseconds) > 0) waits_for = resume(writes ? MYSQL_WAIT_WRITE : MYSQL_WAIT_READ);
  }
  is_broken_off_ = false;
}

MysqlConnection::MysqlConnection(const MysqlAddress& address, const base::Budget& budget)
    : budget_(&budget),
      label_("MySQL database " + address.database),
      handle_(new_handle(), FROM_MARIADB(mysql_close)),
      rows_(nullptr, FROM_MARIADB(mysql_free_result)),
      deadline_(std::chrono::steady_clock::now() + std::chrono::seconds(10)) {
  constexpr std::size_t kStackBytes = 1U << 20U;
  constexpr unsigned kNo = 0;
  constexpr my_bool kYes = 1;
  const auto set = [&](mysql_option option, const void* value) {
    FROM_MARIADB(mysql_options)(handle_.get(), option, value);
  };
  set(MYSQL_OPT_NONBLOCK, &kStackBytes);
  set(MYSQL_SET_CHARSET_NAME, "utf8mb4");
  set(MYSQL_OPT_LOCAL_INFILE, &kNo);  // Or the server could ask for any file of ours.
  // As the servers' own clients do, it takes TLS where that is offered. Only a named authority makes it
  // insist, and check the certificate.
  const my_bool verifies = address.ssl_ca.empty() ? 0 : 1;
  if (verifies != 0) set(MYSQL_OPT_SSL_CA, address.ssl_ca.c_str());
  set(MYSQL_OPT_SSL_ENFORCE, &kYes);
  set(MYSQL_OPT_SSL_VERIFY_SERVER_CERT, &verifies);
  MYSQL* connected = nullptr;
  await(FROM_MARIADB(mysql_real_connect_start)(
            &connected, handle_.get(), or_null(address.host), or_null(address.user),
            address.password ? address.password->c_str() : nullptr, address.database.c_str(), address.port,
            or_null(address.socket), 0),
        [&](int ready) { return FROM_MARIADB(mysql_real_connect_cont)(&connected, handle_.get(), ready); });
  if (connected == nullptr) fail();
  deadline_.reset();
}

// Freeing a result would first wait for all its rows.
MysqlConnection::~MysqlConnection() {
  try {
    if (rows_ || is_broken_off_) shutdown(FROM_MARIADB(mysql_get_socket)(handle_.get()), SHUT_RDWR);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): without the library nothing is open.
  }
}

void MysqlConnection::fail() const {
  constexpr unsigned kFirstOfClient = 2000;
  const unsigned code = FROM_MARIADB(mysql_errno)(handle_.get());
  const bool unreachable = deadline_ || (code >= kFirstOfClient && code < kFirstOfClient + 1000);
  throw Error(
      unreachable ? ErrorKind::Unreachable : ErrorKind::Invalid,
      fmt::format("{}: {}", label_, FROM_MARIADB(mysql_error)(handle_.get())),
      unreachable ? "check that the server runs, and its address" : "that is the server's own message");
}

std::string MysqlConnection::quoted(const std::string& text) const {
  std::string escaped((2 * text.size()) + 1, ' ');
  escaped.resize(
      FROM_MARIADB(mysql_real_escape_string)(handle_.get(), escaped.data(), text.data(), text.size()));
  return "'" + escaped + "'";
}

void MysqlConnection::start(const std::string& sql) {
  if (is_broken_off_) throw Error(ErrorKind::Unreachable, label_ + ": the connection was broken off");
  for (std::vector<TextCell> unread; next(unread);) budget_->check();
  int code = 0;
  await(FROM_MARIADB(mysql_real_query_start)(&code, handle_.get(), sql.data(), sql.size()),
        [&](int ready) { return FROM_MARIADB(mysql_real_query_cont)(&code, handle_.get(), ready); });
  if (code != 0) fail();
  rows_.reset(FROM_MARIADB(mysql_use_result)(handle_.get()));
}

bool MysqlConnection::next(std::vector<TextCell>& cells) {
  if (!rows_) return false;
  MYSQL_ROW row = nullptr;
  await(FROM_MARIADB(mysql_fetch_row_start)(&row, rows_.get()),
        [&](int ready) { return FROM_MARIADB(mysql_fetch_row_cont)(&row, rows_.get(), ready); });
  if (row == nullptr) {
    rows_.reset();
    // Only this tells a whole table from one that an error cut short.
    if (FROM_MARIADB(mysql_errno)(handle_.get()) != 0) fail();
    return false;
  }
  const unsigned long* lengths = FROM_MARIADB(mysql_fetch_lengths)(rows_.get());
  cells.resize(FROM_MARIADB(mysql_num_fields)(rows_.get()));
  for (std::size_t i = 0; i < cells.size(); ++i) {
    cells[i].is_null = row[i] == nullptr;
    cells[i].text.assign(cells[i].is_null ? "" : row[i], lengths[i]);
  }
  return true;
}

std::vector<std::vector<std::string>> MysqlConnection::ask(const std::string& sql) {
  start(sql);
  std::vector<std::vector<std::string>> rows;
  for (std::vector<TextCell> cells; next(cells);) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const TextCell& cell : cells) row.push_back(cell.text);
  }
  return rows;
}

#undef FROM_MARIADB

}  // namespace credence::io
