#include "server/connection.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "credence/error.h"

namespace credence::server {

Tls::Tls(const std::string& certificate, const std::string& key)
    : context_(SSL_CTX_new(TLS_server_method()), SSL_CTX_free) {
  SSL_CTX* context = context_.get();
  if (context == nullptr) throw std::bad_alloc();
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION);
  if (SSL_CTX_use_certificate_chain_file(context, certificate.c_str()) != 1)
    throw Error(ErrorKind::Invalid, "cannot read a certificate from " + certificate,
                "it must be in PEM form");
  if (SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context) != 1) {
    throw Error(ErrorKind::Invalid, "cannot read the certificate's key from " + key,
                "it must be in PEM form, without a password");
  }
}

Connection::~Connection() {
  if (ssl_) SSL_shutdown(ssl_.get());
  ssl_.reset();
  // Closing over unread input would reset the connection, and could destroy the reply that says why.
  shutdown(socket_, SHUT_WR);
  for (const auto end = Clock::now() + std::chrono::milliseconds(200);
       fill(end, false) && Clock::now() < end;)
    taken_ = buffer_.size();
  close(socket_);
}

template <class Operation>
std::size_t Connection::retry(Operation operation, short events, Clock::time_point deadline, bool is_idle) {
  constexpr int kMilliseconds = 50;
  for (;;) {
    ERR_clear_error();
    const auto count = operation();
    if (count > 0) return static_cast<std::size_t>(count);
    bool is_passing = count < 0 && (errno == EAGAIN || errno == EINTR);
    if (ssl_) {
      const int fault = SSL_get_error(ssl_.get(), static_cast<int>(count));
      is_passing = fault == SSL_ERROR_WANT_READ || fault == SSL_ERROR_WANT_WRITE;
      events = fault == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    }
    if (!is_passing || Clock::now() >= deadline || (is_idle && *stopping_)) return 0;
    pollfd waiting{socket_, events, 0};
    poll(&waiting, 1, kMilliseconds);
  }
}

bool Connection::start_tls(const Tls& tls) {
  // What came before the handshake could have been put there by anyone.
  if (taken_ < buffer_.size()) return false;
  ssl_.reset(SSL_new(tls.context_.get()), SSL_free);
  return ssl_ && SSL_set_fd(ssl_.get(), socket_) == 1 &&
         retry([&] { return SSL_accept(ssl_.get()); }, POLLIN, deadline_, true) > 0;
}

bool Connection::fill(Clock::time_point deadline, bool is_idle) {
  constexpr int kBytes = 16'384;
  if (taken_ < buffer_.size()) return true;
  taken_ = 0;
  buffer_.resize(kBytes);
  buffer_.resize(retry(
      [&] {
        return ssl_ ? SSL_read(ssl_.get(), buffer_.data(), kBytes) : recv(socket_, buffer_.data(), kBytes, 0);
      },
      POLLIN, deadline, is_idle));
  return !buffer_.empty();
}

bool Connection::await_request(Clock::duration patience) {
  const bool came = fill(Clock::now() + patience, true);
  deadline_ = Clock::now() + kPatience;
  return came;
}

std::string_view Connection::read(std::size_t most) {
  if (!fill(deadline_, false)) return {};
  const std::string_view some = std::string_view(buffer_).substr(taken_, most);
  taken_ += some.size();
  return some;
}

bool Connection::read_exactly(std::size_t count, std::string& out) {
  for (out.clear(); out.size() < count;) {
    const std::string_view some = read(count - out.size());
    if (some.empty()) return false;
    out += some;
  }
  return true;
}

bool Connection::write(std::string_view bytes) {
  constexpr std::size_t kMostAtOnce = 1U << 18U;
  while (!bytes.empty()) {
    const std::size_t size = std::min(bytes.size(), kMostAtOnce);
    const std::size_t written = retry(
        [&] {
          return ssl_ ? SSL_write(ssl_.get(), bytes.data(), static_cast<int>(size))
                      : send(socket_, bytes.data(), size, MSG_NOSIGNAL);
        },
        POLLOUT, Clock::now() + kPatience);
    if (written == 0) return false;
    bytes.remove_prefix(written);
  }
  return true;
}

bool Connection::has_left() const {
  pollfd state{socket_, POLLRDHUP, 0};
  return poll(&state, 1, 0) > 0;
}

}  // namespace credence::server
