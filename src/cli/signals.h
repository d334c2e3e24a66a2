// Turns signals into an orderly stop, and errors into exit codes.

#pragma once

#include <atomic>
#include <thread>

#include "credence/error.h"

namespace credence::cli {

inline constexpr int kKilledBySignal = 128;  // Plus its number, as shells report it.

// The first signal asks for an orderly stop, which removes temporary files. A second one kills.
void handle_signals();
std::atomic<bool>& interrupted();

// For the shell: from now on Ctrl-C never kills, however often it is pressed, and a closed terminal asks for
// an orderly stop.
void survive_ctrl_c();
// Takes back a request to stop that came from Ctrl-C. Returns false if another signal has asked for one.
bool resume();

// A signal ends a wait for input only if it comes during the system call, and not just before. For as long as
// the result exists, a request to stop keeps waking the thread that called this.
std::jthread wake_when_interrupted();

int exit_code(ErrorKind kind);

}  // namespace credence::cli
