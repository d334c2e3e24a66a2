#include "mesh/network/client.h"

#include <fmt/format.h>
#include <httplib.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <future>
#include <regex>

#include "base/assert.h"
#include "base/budget.h"
#include "base/text_stream.h"
#include "mesh/network/offer_format.h"

namespace credence::mesh {

namespace {

using namespace std::chrono_literals;

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : text)
    safe += std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '.'
                ? std::string{c}
                : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return safe;
}

std::string token_of(const catalog::System& system, const catalog::Remote& remote) {
  std::string token;
  if (remote.token_file) token = base::read_whole_text(system.path_of(*remote.token_file));
  if (remote.token_variable)
    token = catalog::expand({"${" + remote.token_variable->text + "}", true, remote.token_variable->span});
  token.erase(token.find_last_not_of(" \t\r\n") + 1);
  if (std::ranges::any_of(token, [](char c) { return c <= ' ' || c > '~'; }))
    remote.url.span.fail("this peer's token is not one word of ASCII", "check token_file or token_env");
  return token;
}

class Request {
 public:
  Request(const catalog::System& system, catalog::TableId table, const RequestContext& context,
          std::string_view route)
      : table_(&system.tables[table]), peer_(&system.peers[table_->peer]), context_(&context) {
    const catalog::Remote remote = peer_->remote.value_or(catalog::Remote());
    const std::string url = catalog::expand(remote.url);
    // Made once, since making it writes to a cache that threads share.
    static const std::regex form(R"((https?://(?:[\w.-]+|\[[\da-fA-F:]+\])(?::\d{1,5})?)((?:/[\w.~-]+)*)/?)");
    std::smatch parts;
    if (url.size() > 2000 || !std::regex_match(url, parts, form)) {
      remote.url.span.fail(
          "this is not the address of a peer",
          "write http://HOST:PORT or https://HOST:PORT; a token goes in with (token_file \"FILE\")");
    }
    origin_ = parts[1];
    host_ = origin_.substr(origin_.find("//") + 2);
    host_ = host_.starts_with('[') ? host_.substr(1, host_.find(']') - 1) : host_.substr(0, host_.find(':'));
    target_ = fmt::format("{}/v1/{}?table={}&repair={}&trust={}", parts.str(2), route, escaped(table_->name),
                          name_of(context.semantics.repair), name_of(context.semantics.trust));
    if (context.semantics.cycles == Cycles::Cut) target_ += "&cycles=cut";
    if (remote.ca_file) ca_file_ = system.path_of(*remote.ca_file);
    if (const std::string token = token_of(system, remote); !token.empty())
      headers_.emplace("Authorization", "Bearer " + token);
    headers_.emplace("Credence-Query", context.id);
    headers_.emplace("Accept-Encoding", "identity");
  }

  std::shared_ptr<const mesh::RemoteTable> run(const std::vector<std::string>& path,
                                               const std::shared_ptr<const mesh::RemoteTable>& known) {
    for (const std::string& need : path) headers_.emplace("Credence-Need", escaped(need.substr(0, 1000)));
    if (known) headers_.emplace("If-None-Match", '"' + known->version + '"');
    std::string fault;
    for (const auto pause : {0ms, 100ms, 400ms}) {
      if (pause > 0ms && Clock::now() + pause >= context_->deadline) break;
      std::this_thread::sleep_for(pause);
      const httplib::Result result = attempt();
      if (result && result->status == 304 && known) return known;
      if (std::optional<mesh::RemoteTable> offered =
              result && result->status == 200 ? read_offer(result->body) : std::nullopt)
        return std::make_shared<mesh::RemoteTable>(std::move(*offered));
      fault = result ? fault_in(*result) : fault_in(result.error());
    }
    fail(fault);
  }

  // It is tried once, since an explanation can do without it.
  template <class Read>
  auto post(const nlohmann::json& body, Read read) {
    body_ = body.dump();
    const httplib::Result result = attempt();
    if (result && result->status == 404) fail("runs a release that does not explain its rows");
    auto reply = result && result->status == 200 ? read(result->body) : std::nullopt;
    if (!reply) fail(result ? fault_in(*result) : fault_in(result.error()));
    return std::move(*reply);
  }

 private:
  [[nodiscard]] std::string who() const { return fmt::format("peer '{}' at {}", peer_->name, origin_); }
  [[noreturn]] void fail(const std::string& fault,
                         const std::string& hint = "check that it runs, and its address") const {
    throw Error(ErrorKind::Unreachable, ErrorCode::NeighborUnreachable, who() + " " + fault, hint);
  }

  // With room for the announced length, since growing the body would copy it over and over.
  [[nodiscard]] httplib::Result receive(httplib::Client& client, const httplib::Headers& headers) const {
    constexpr std::uint64_t kMostReserved = 1U << 28U;
    if (!body_.empty()) return client.Post(target_, headers, body_, "application/json");
    std::string body;
    httplib::Result result = client.Get(
        target_, headers,
        [&](const httplib::Response& head) {
          body.reserve(std::min(head.get_header_value<std::uint64_t>("Content-Length"), kMostReserved));
          return true;
        },
        [&](const char* data, std::size_t size) {
          body.append(data, size);
          return true;
        });
    if (result) result->body = std::move(body);
    return result;
  }

  // The library's own check minds letter case, and accepts a common name even beside alternative names.
  void verify_with_openssl(SSL_CTX* tls) {
    if ((ca_file_.empty() ? SSL_CTX_set_default_verify_paths(tls)
                          : SSL_CTX_load_verify_file(tls, ca_file_.c_str())) != 1)
      fail("cannot be verified, since its ca_file cannot be read", "check the path");
    X509_VERIFY_PARAM* wanted = SSL_CTX_get0_param(tls);
    if (X509_VERIFY_PARAM_set1_ip_asc(wanted, host_.c_str()) != 1 &&
        X509_VERIFY_PARAM_set1_host(wanted, host_.c_str(), 0) != 1)
      throw std::bad_alloc();
    SSL_CTX_set_verify(tls, SSL_VERIFY_PEER, nullptr);
    SSL_CTX_set_cert_verify_callback(
        tls,
        [](X509_STORE_CTX* chain, void* self) {
          const bool is_verified = X509_verify_cert(chain) == 1;
          static_cast<Request*>(self)->is_unverified_ = !is_verified;
          return is_verified ? 1 : 0;
        },
        this);
  }

  // The request runs on a thread of its own, so that this one can give up at any time.
  httplib::Result attempt() {
    const auto left = std::max<std::chrono::milliseconds>(
        std::chrono::duration_cast<std::chrono::milliseconds>(context_->deadline - Clock::now()), 1ms);
    const auto client = std::make_unique<httplib::Client>(origin_);
    client->set_url_encode(false);
    client->set_decompress(false);
    client->set_follow_location(false);
    if (SSL_CTX* tls = client->ssl_context()) {
      client->enable_server_certificate_verification(false);
      verify_with_openssl(tls);
    }
    client->set_connection_timeout(std::min<std::chrono::milliseconds>(left, 3s));
    client->set_read_timeout(left + 1s);
    httplib::Headers headers = headers_;
    // A little less, so that a neighbor that waits for another can still say which.
    headers.emplace("Credence-Timeout",
                    std::to_string(std::max<std::int64_t>(
                        left.count() - std::min<std::int64_t>(left.count() / 10, 500), 1)));

    std::future<httplib::Result> reply = std::async(std::launch::async, [&] {
      sigset_t broken_pipe;
      sigemptyset(&broken_pipe);
      sigaddset(&broken_pipe, SIGPIPE);
      pthread_sigmask(SIG_BLOCK, &broken_pipe, nullptr);
      return receive(*client, headers);
    });
    while (reply.wait_for(10ms) != std::future_status::ready) {
      if (Clock::now() >= context_->deadline || context_->should_stop()) client->stop();
    }
    httplib::Result result = reply.get();
    if (context_->should_stop()) base::Budget::fail(base::Budget::Stop::Cancel);
    if (!result && Clock::now() >= context_->deadline)
      throw NeighborTimeout(ErrorKind::Unreachable, ErrorCode::NeighborTimeout,
                            who() + " did not answer in time", "raise --timeout, or see what holds it up");
    return result;
  }

  // These return what may pass on another attempt, and throw the rest.
  [[nodiscard]] std::string fault_in(httplib::Error error) const {
    if (is_unverified_)
      fail("has a certificate that cannot be verified", "name its authority: with (ca_file \"FILE\")");
    if (error == httplib::Error::SSLConnection) return "does not speak TLS";
    return error == httplib::Error::Connection || error == httplib::Error::ConnectionTimeout
               ? "cannot be reached"
               : "broke off its reply";
  }

  [[nodiscard]] std::string fault_in(const httplib::Response& reply) const {
    if (reply.status == 401 || reply.status == 403)
      fail("refused the request", "give its token: with (token_file \"FILE\")");
    const nlohmann::json body = nlohmann::json::parse(reply.body, nullptr, false);
    const auto text_at = [&](const char* name) {
      return body.is_object() && body.contains(name) && body[name].is_string()
                 ? body[name].get<std::string>().substr(0, 2000)
                 : "";
    };
    const std::string said = text_at("summary");
    if (said.empty()) return fmt::format("sent what is no reply of Credence (HTTP {})", reply.status);
    if (reply.status == 503) return "is busy";
    if (text_at("status") == "inconsistent")
      throw Error(ErrorKind::Inconsistent, fmt::format("peer '{}' says: {}", peer_->name, said),
                  text_at("hint"));
    if (text_at("status") == "error")
      table_->span.fail(
          error_code_named(text_at("code")) == ErrorCode::Cycle ? ErrorCode::Cycle : ErrorCode::Other,
          fmt::format("peer '{}' says: {}", peer_->name, said), text_at("hint"));
    if (reply.status == 504)
      throw NeighborTimeout(ErrorKind::Unreachable, ErrorCode::NeighborTimeout,
                            who() + " has no answer: " + said, text_at("hint"), table_->span.location());
    throw Error(ErrorKind::Unreachable, who() + " has no answer: " + said, text_at("hint"));
  }

  const catalog::Table* table_;
  const catalog::Peer* peer_;
  const RequestContext* context_;
  std::string origin_;
  std::string host_;
  bool is_unverified_ = false;
  std::string target_;
  std::string body_;
  std::string ca_file_;
  httplib::Headers headers_;
};

}  // namespace

std::shared_ptr<const mesh::RemoteTable> request_offer(const catalog::System& system, catalog::TableId table,
                                                       const std::vector<std::string>& path,
                                                       const std::shared_ptr<const mesh::RemoteTable>& known,
                                                       const RequestContext& context) {
  if (!system.is_asked_here(system.tables[table].peer))
    return Request(system, table, context, "offer").run(path, known);
  const Offer offer = context.ask_here(table, path, known ? known->version : "");
  if (offer.bytes.empty()) return known;
  std::optional<RemoteTable> offered = read_offer(offer.bytes);
  if (!offered) base::fail_assertion("a peer reads the offers that it writes");
  return std::make_shared<RemoteTable>(std::move(*offered));
}

RemoteTable request_held_back(const catalog::System& system, catalog::TableId table,
                              const RequestContext& context) {
  return Request(system, table, context, "trace").post(nlohmann::json::object(), read_offer);
}

RemoteAccount request_account(const catalog::System& system, catalog::TableId table,
                              std::span<const Value> row, bool present, const RequestContext& context) {
  nlohmann::json body{{"present", present}};
  for (const Value& value : row)
    body["row"].push_back(std::holds_alternative<Null>(value) ? nlohmann::json()
                                                              : nlohmann::json(to_string(value)));
  return Request(system, table, context, "trace").post(body, [&](const std::string& reply) {
    return read_account(reply, system.peers[system.tables[table].peer].name);
  });
}

}  // namespace credence::mesh
