#include "base/spill.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "base/shortcut.h"

namespace credence::base {

namespace {

class Mappings {
 public:
  // It is never destroyed, since a result may outlive every other object.
  static Mappings& all() {
    static auto* const one = new Mappings();  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)
    return *one;
  }

  void add(void* memory, std::size_t bytes) {
    const std::scoped_lock lock(mutex_);
    if (!is_watched_) std::thread([this] { release_pages(); }).detach();
    is_watched_ = true;
    sizes_[memory] = bytes;
    ++count_;
  }

  [[nodiscard]] bool has_any() const { return count_ > 0; }

  bool remove(void* memory) {
    if (count_ == 0) return false;
    const std::scoped_lock lock(mutex_);
    const auto found = sizes_.find(memory);
    if (found == sizes_.end()) return false;
    munmap(memory, found->second);
    sizes_.erase(found);
    --count_;
    return true;
  }

 private:
  void release_pages() {
    constexpr std::chrono::milliseconds kInterval{20};
    for (bool goes_on = true; goes_on;) {
      std::this_thread::sleep_for(kInterval);
      const std::scoped_lock lock(mutex_);
      for (const auto& [memory, bytes] : sizes_) madvise(memory, bytes, MADV_DONTNEED);
      goes_on = is_watched_ = !sizes_.empty();
    }
  }

  std::mutex mutex_;
  std::map<void*, std::size_t> sizes_;
  std::atomic<std::size_t> count_ = 0;
  bool is_watched_ = false;
};

const std::string*& folder_of_this_thread() {
  thread_local const std::string* folder = nullptr;
  return folder;
}

}  // namespace

Spilling::Spilling(const std::string& folder) : outer_(std::exchange(folder_of_this_thread(), &folder)) {}

Spilling::~Spilling() { folder_of_this_thread() = outer_; }

void* allocate_spilled(std::size_t bytes) {
  const std::string* folder = folder_of_this_thread();
  if (folder == nullptr || folder->empty() || bytes < threshold(std::size_t{4} << 20U, 256)) return nullptr;
  std::string path = *folder + "/result-XXXXXX";
  const int file = mkostemp(path.data(), O_CLOEXEC);
  if (file < 0) return nullptr;
  unlink(path.c_str());
  // Without its blocks, a write to the mapping would end the process when the disk is full.
  void* memory = posix_fallocate(file, 0, static_cast<off_t>(bytes)) == 0
                     ? mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                     : MAP_FAILED;
  close(file);
  if (memory == MAP_FAILED) return nullptr;
  Mappings::all().add(memory, bytes);
  return memory;
}

bool free_spilled(void* memory) noexcept { return Mappings::all().remove(memory); }

bool has_spilled() { return Mappings::all().has_any(); }

}  // namespace credence::base
