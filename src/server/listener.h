// Accepts connections, and gives each a thread.

#pragma once

#include <netdb.h>

#include <functional>

#include "server/connection.h"

namespace credence::server {

// A listening socket.
class Listener {
 public:
  using Handler = std::function<void(Connection&)>;

  // `address` is HOST:PORT, or a port alone for loopback. Nothing is accepted before `open`.
  explicit Listener(const std::string& address);
  ~Listener();
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  [[nodiscard]] const std::string& host() const { return host_; }
  [[nodiscard]] bool is_loopback() const;
  // Returns HOST:PORT, with the port that it got.
  std::string open();

  // Gives each client a thread, so that no request ever waits for a free worker. Returns when `stopping` is
  // true and they are all done.
  void run(const Handler& handler, const std::atomic<bool>& stopping);

 private:
  std::string host_ = "127.0.0.1";
  std::shared_ptr<addrinfo> address_;
  int socket_ = -1;
};

}  // namespace credence::server
