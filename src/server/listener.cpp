#include "server/listener.h"

#include <fmt/format.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <future>
#include <list>
#include <utility>

#include "credence/error.h"

namespace credence::server {

Listener::Listener(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  const std::string port = address.substr(colon + 1);
  if (colon != std::string::npos && colon > 0) host_ = address.substr(0, colon);
  const std::string name = host_.starts_with('[') ? host_.substr(1, host_.size() - 2) : host_;
  const bool is_port = !port.empty() && port.size() <= 5 &&
                       port.find_first_not_of("0123456789") == std::string::npos && std::stoi(port) <= 65'535;
  const addrinfo wanted{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (!is_port ||
      getaddrinfo(name == "localhost" ? "127.0.0.1" : name.c_str(), port.c_str(), &wanted, &found) != 0) {
    throw Error(ErrorKind::Usage, fmt::format("'{}' is not an address to listen on", address),
                "write HOST:PORT, as in 127.0.0.1:8642");
  }
  address_.reset(found, freeaddrinfo);
}

Listener::~Listener() {
  if (socket_ >= 0) close(socket_);
}

bool Listener::is_loopback() const {
  std::array<char, NI_MAXHOST> numeric{};
  getnameinfo(address_->ai_addr, address_->ai_addrlen, numeric.data(), numeric.size(), nullptr, 0,
              NI_NUMERICHOST);
  const std::string_view host = numeric.data();
  return host.starts_with("127.") || host == "::1";
}

std::string Listener::open() {
  const int on = 1;
  socket_ = socket(address_->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (socket_ < 0 || setsockopt(socket_, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) != 0 ||
      bind(socket_, address_->ai_addr, address_->ai_addrlen) != 0 || listen(socket_, SOMAXCONN) != 0 ||
      getsockname(socket_, address_->ai_addr, &address_->ai_addrlen) != 0) {
    throw Error(ErrorKind::Invalid,
                fmt::format("cannot listen on {}: {}", host_, std::generic_category().message(errno)));
  }
  std::array<char, NI_MAXSERV> port{};
  getnameinfo(address_->ai_addr, address_->ai_addrlen, nullptr, 0, port.data(), port.size(), NI_NUMERICSERV);
  return host_ + ":" + port.data();
}

void Listener::run(const Handler& handler, const std::atomic<bool>& stopping) {
  constexpr std::size_t kMostClients = 400;
  constexpr int kMilliseconds = 50;
  std::list<std::future<void>> clients;  // What one throws ends only its connection.
  while (!stopping) {
    pollfd waiting{socket_, POLLIN, 0};
    poll(&waiting, 1, kMilliseconds);
    std::erase_if(clients, [](const std::future<void>& each) {
      return each.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    const int client = accept4(socket_, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (client < 0) continue;
    if (clients.size() >= kMostClients) {
      close(client);
      continue;
    }
    clients.push_back(std::async(std::launch::async, [&handler, &stopping, client] {
      Connection connection(client, stopping);
      handler(connection);
    }));
  }
  close(std::exchange(socket_, -1));
}

}  // namespace credence::server
