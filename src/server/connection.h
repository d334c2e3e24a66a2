// Reads from and writes to one client, with TLS if the server has it.

#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <string_view>

struct ssl_st;      // NOLINT(readability-identifier-naming)
struct ssl_ctx_st;  // NOLINT(readability-identifier-naming)

namespace credence::server {

// The server's certificate and key.
class Tls {
 public:
  Tls(const std::string& certificate, const std::string& key);

 private:
  friend class Connection;
  std::shared_ptr<ssl_ctx_st> context_;
};

// A client's socket, in the clear or under TLS. Every wait has an end.
class Connection {
 public:
  using Clock = std::chrono::steady_clock;
  // How long a client may take over a request, or leave a reply unread.
  static constexpr std::chrono::seconds kPatience{20};

  Connection(int socket, const std::atomic<bool>& stopping) : socket_(socket), stopping_(&stopping) {}
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  [[nodiscard]] int socket() const { return socket_; }
  bool start_tls(const Tls& tls);
  [[nodiscard]] bool is_encrypted() const { return ssl_ != nullptr; }

  // Waits for the next request, and starts the time that it may take. False if none comes, or the server
  // stops.
  bool await_request(Clock::duration patience);
  // At least one byte, or none at the end.
  std::string_view read(std::size_t most);
  bool read_exactly(std::size_t count, std::string& out);
  bool write(std::string_view bytes);
  // Safe from any thread.
  [[nodiscard]] bool has_left() const;

 private:
  // Calls `operation` until it gives a count above zero. Returns 0 if it fails or the time is up.
  template <class Operation>
  std::size_t retry(Operation operation, short events, Clock::time_point deadline, bool is_idle = false);
  bool fill(Clock::time_point deadline, bool is_idle);

  int socket_;
  const std::atomic<bool>* stopping_;
  std::shared_ptr<ssl_st> ssl_;
  std::string buffer_;
  std::size_t taken_ = 0;
  Clock::time_point deadline_ = Clock::now() + kPatience;
};

}  // namespace credence::server
