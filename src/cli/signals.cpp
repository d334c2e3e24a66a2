#include "cli/signals.h"

#include <condition_variable>
#include <csignal>
#include <mutex>

namespace credence::cli {
namespace {

// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): a signal handler can reach nothing else.
std::atomic<bool> is_interrupted = false;
std::atomic<int> received_signal = SIGINT;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

void handle(int signal, unsigned flags) {
  struct sigaction action{};
  action.sa_handler = [](int number) {
    if (number != SIGINT) received_signal = number;
    is_interrupted = true;
  };
  action.sa_flags = static_cast<int>(flags);
  sigaction(signal, &action, nullptr);
}

}  // namespace

void handle_signals() {
  for (const int number : {SIGINT, SIGTERM}) handle(number, SA_RESETHAND);
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
}

std::atomic<bool>& interrupted() { return is_interrupted; }

void survive_ctrl_c() {
  for (const int number : {SIGINT, SIGHUP}) handle(number, 0);
}

bool resume() {
  is_interrupted = false;
  if (received_signal != SIGINT) is_interrupted = true;
  return !is_interrupted;
}

std::jthread wake_when_interrupted() {
  struct sigaction action{};
  action.sa_handler = [](int /*number*/) {};
  sigaction(SIGURG, &action, nullptr);
  return std::jthread([waiting = pthread_self()](const std::stop_token& done) {
    constexpr std::chrono::milliseconds kBetweenLooks{200};
    std::mutex mutex;
    std::condition_variable_any timer;
    std::unique_lock lock(mutex);
    while (!timer.wait_for(lock, done, kBetweenLooks, [&] { return done.stop_requested(); })) {
      if (is_interrupted) pthread_kill(waiting, SIGURG);
    }
  });
}

int exit_code(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::Invalid: return 1;
    case ErrorKind::Usage: return 2;
    case ErrorKind::Inconsistent: return 3;
    case ErrorKind::Limit: return 4;
    case ErrorKind::Unreachable: return 5;
    case ErrorKind::Cancelled: break;
  }
  return kKilledBySignal + received_signal;
}

}  // namespace credence::cli
