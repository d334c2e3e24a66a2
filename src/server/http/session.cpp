#include "server/http/session.h"

#include <arpa/inet.h>

#include <utility>

#include "server/choices.h"
#include "server/http/routes.h"

namespace credence::server {

namespace {

constexpr std::size_t kMostBodyBytes = 2U << 20U;
constexpr std::size_t kMostHeadBytes = 1U << 18U;

// One request's view of the connection. The library limits only a body whose length is announced.
class RequestStream final : public httplib::Stream {
 public:
  explicit RequestStream(Connection& connection) : connection_(&connection) {}

  [[nodiscard]] bool is_readable() const override { return true; }
  [[nodiscard]] bool is_writable() const override { return true; }
  ssize_t read(char* into, std::size_t size) override {
    if (!pending_.empty()) {
      const std::size_t count = pending_.copy(into, size);
      pending_.remove_prefix(count);
      return static_cast<ssize_t>(count);
    }
    const std::string_view some = connection_->read(std::min(is_in_first_line_ ? 1 : size, left_));
    left_ -= some.copy(into, some.size());
    // The library refuses a second question mark in the address, which a URL may well have.
    is_in_first_line_ = is_in_first_line_ && some != "\n";
    if (is_in_first_line_ && some == "?" && std::exchange(has_query_, true)) {
      *into = '%';
      pending_ = "3F";
    }
    return some.empty() ? -1 : std::ssize(some);
  }
  ssize_t write(const char* bytes, std::size_t size) override {
    return connection_->write({bytes, size}) ? static_cast<ssize_t>(size) : -1;
  }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  [[nodiscard]] socket_t socket() const override { return connection_->socket(); }

 private:
  Connection* connection_;
  std::size_t left_ = kMostHeadBytes + kMostBodyBytes;
  bool is_in_first_line_ = true;
  bool has_query_ = false;
  std::string_view pending_;
};

bool send_file(const std::string& name, httplib::Response& response) {
  static const std::map<std::string, const char*> files{
#include <files.inc>
  };
  static const std::map<std::string, std::string> types{{"html", "text/html"},
                                                        {"css", "text/css"},
                                                        {"js", "text/javascript"},
                                                        {"svg", "image/svg+xml"},
                                                        {"json", "application/json"}};
  if (files.contains(name))
    response.set_content(files.at(name), types.at(name.substr(name.rfind('.') + 1)) + "; charset=utf-8");
  return files.contains(name);
}

// The library's parser and writer, on a connection that is ours, so that a client that leaves is noticed.
class HttpSession final : public httplib::Server {
 public:
  HttpSession(Service& service, const Listener& listener, Connection& connection)
      : service_(&service), listener_(&listener), connection_(&connection) {
    svr_sock_ = connection.socket();  // It streams only while this looks open.
    set_payload_max_length(kMostBodyBytes);
    set_default_headers({{"Cache-Control", "no-store"},
                         {"X-Content-Type-Options", "nosniff"},
                         {"Referrer-Policy", "no-referrer"},
                         {"Content-Security-Policy",
                          "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
                          "img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
                          "require-trusted-types-for 'script'"}});
    // The library would match routes by regular expressions, which a long path can overflow.
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      if (!admit(request, response)) return HandlerResponse::Handled;
      if (request.method == "POST" && request.path.size() < 100) return HandlerResponse::Unhandled;
      respond(request, response);
      return HandlerResponse::Handled;
    });
    Post(".*", [this](const httplib::Request& request, httplib::Response& response) {
      respond(request, response);
    });
    set_error_handler([](const httplib::Request& /*request*/, httplib::Response& response) {
      if (response.body.empty())
        refuse(Error(response.status == 413 ? ErrorKind::Limit : ErrorKind::Usage,
                     response.status == 413 ? "the request is too large" : "the request cannot be read"),
               response.status, response);
    });
  }

  void run() {
    constexpr std::chrono::seconds kKeepAlive{5};
    for (bool closed = false; !closed && connection_->await_request(kKeepAlive);) {
      RequestStream stream(*connection_);
      is_in_step_ = false;
      const auto start = Connection::Clock::now();
      route_ = "other";
      int status = 0;
      set_logger([&](const httplib::Request& /*request*/, const httplib::Response& response) {
        status = response.status;
      });
      // Ranges and compression serve no client here, and cost much.
      const bool is_sound = process_request(stream, false, closed, [&](httplib::Request& request) {
        request.ranges.clear();
        request.headers.erase("Accept-Encoding");
        // The body is JSON whatever it is called. curl calls it a form, which the library would limit to 8
        // KB.
        request.headers.erase("Content-Type");
        if (!request.has_header("Transfer-Encoding") && !request.has_header("Content-Length"))
          request.set_header("Content-Length", "0");
        closed = closed || request.version == "HTTP/1.0";
      });
      service_->count(route_, std::to_string(status), Connection::Clock::now() - start);
      closed = closed || !is_sound || !is_in_step_;
    }
  }

 private:
  // A name could be one that an attacker's page has pointed here. An address cannot.
  [[nodiscard]] bool is_own_host(const std::string& header) const {
    const std::string host =
        lowered(header.substr(0, header.ends_with(']') ? std::string::npos : header.rfind(':')));
    in6_addr parsed{};
    const bool is_address = host.starts_with('[') || inet_pton(AF_INET, host.c_str(), &parsed) == 1;
    return host == "localhost" || host == lowered(listener_->host()) ||
           (is_address && (!listener_->is_loopback() || host.starts_with("127.") || host == "[::1]"));
  }

  // A browser says where a request comes from, and another site's page must not write even if it has the
  // token. Behind a proxy the scheme may differ from ours.
  [[nodiscard]] std::optional<Error> refusal_to_write(const httplib::Request& request) const {
    if (request.path != "/v1/decide" && request.path != "/v1/undo") return std::nullopt;
    if (!service_->settings().allows_decisions)
      return Error(ErrorKind::Usage, "this server takes no decisions", "start it with --allow-decisions");
    const std::string origin = lowered(request.get_header_value("Origin"));
    const std::string host = lowered(request.get_header_value("Host"));
    const bool is_foreign =
        (request.has_header("Origin") && origin != "http://" + host && origin != "https://" + host) ||
        (request.has_header("Sec-Fetch-Site") && request.get_header_value("Sec-Fetch-Site") != "same-origin");
    if (request.method == "POST" && !is_foreign) return std::nullopt;
    return Error(ErrorKind::Usage, "a decision takes a POST from this server's own page, or from a program");
  }

  bool admit(const httplib::Request& request, httplib::Response& response) const {
    const std::string host = request.get_header_value("Host");
    const std::string origin = request.get_header_value("Origin");
    const std::string given = request.get_header_value("Authorization");
    const bool is_foreign =
        !is_own_host(host) ||
        (request.has_header("Origin") &&
         lowered(origin) != (connection_->is_encrypted() ? "https://" : "http://") + lowered(host)) ||
        (request.path.starts_with("/v1/") && request.get_header_value("Sec-Fetch-Site") == "cross-site");
    if (!service_->has_token() && is_foreign) {
      refuse(Error(ErrorKind::Usage, "this request has a foreign Host or Origin",
                   "give the server a token to use it under another name"),
             403, response);
    } else if (request.path.starts_with("/v1/") &&
               !service_->accepts(lowered(given).starts_with("bearer ")
                                      ? given.substr(std::min(given.find_first_not_of(' ', 7), given.size()))
                                      : "")) {
      response.set_header("WWW-Authenticate", "Bearer");
      refuse(Error(ErrorKind::Usage, "the token is missing or wrong", "send Authorization: Bearer TOKEN"),
             401, response);
    } else if (request.method != "GET" && request.method != "HEAD" && request.method != "POST") {
      response.set_header("Allow", "GET, HEAD, POST");
      refuse(Error(ErrorKind::Usage, "only GET and POST are served"), 405, response);
    } else if (const std::optional<Error> refusal = refusal_to_write(request)) {
      refuse(*refusal, 403, response);
    } else if (request.has_header("Content-Encoding") ||
               request.get_header_value<std::uint64_t>("Content-Length") > kMostBodyBytes) {
      refuse(Error(ErrorKind::Limit, "the body is too large, or compressed"), 413, response);
    } else {
      return true;
    }
    response.set_header("Connection", "close");
    return false;
  }

  void respond(const httplib::Request& request, httplib::Response& response) {
    // A body that was not read would be taken for the next request.
    is_in_step_ = !request.body.empty() || (!request.has_header("Transfer-Encoding") &&
                                            request.get_header_value<std::uint64_t>("Content-Length") == 0);
    if (answer_route(*service_, *connection_, request, response)) {
      route_ = request.path;
    } else if (!send_file(request.path == "/"
                              ? "index.html"
                              : request.path.substr(request.path.starts_with("/v1/")
                                                        ? 4
                                                        : std::min<std::size_t>(1, request.path.size())),
                          response)) {
      refuse(Error(ErrorKind::Usage, "there is no such route", "/v1/openapi.json describes the routes"), 404,
             response);
    }
  }

  Service* service_;
  const Listener* listener_;
  Connection* connection_;
  std::string route_;
  bool is_in_step_ = false;
};

}  // namespace

void speak_http(Service& service, const Listener& listener, const Tls* tls, Connection& connection) {
  if (tls == nullptr || connection.start_tls(*tls)) HttpSession(service, listener, connection).run();
}

}  // namespace credence::server
