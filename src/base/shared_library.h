// Libraries that few runs need. Each brings a dozen others, which would slow every start, so it is loaded
// when one of its functions is first called.

#pragma once

namespace credence::base {

struct SharedLibrary {
  const char* file;
  const char* purpose;  // For the message if it is missing.
  const char* package;
};

void* find_function(const SharedLibrary& library, const char* name);

}  // namespace credence::base

// The function of that name, with the type that the library's header gives it.
#define CREDENCE_FROM(library, name)                                                        \
  ([] {                                                                                     \
    static auto* const function =                                                           \
        reinterpret_cast<decltype(name)*>(::credence::base::find_function(library, #name)); \
    return function;                                                                        \
  }())
