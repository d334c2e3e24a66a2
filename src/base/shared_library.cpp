#include "base/shared_library.h"

#include <dlfcn.h>

#include <string>

#include "credence/error.h"

namespace credence::base {

void* find_function(const SharedLibrary& library, const char* name) {
  void* opened = dlopen(library.file, RTLD_NOW | RTLD_LOCAL);
  void* found = opened == nullptr ? nullptr : dlsym(opened, name);
  if (found == nullptr) {
    throw Error(ErrorKind::Invalid, std::string(library.purpose) + " is missing",
                std::string("install ") + library.package);
  }
  return found;
}

}  // namespace credence::base
