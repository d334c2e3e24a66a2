// The hash of the key of each row of a scan, file by file. They are in memory as far as they fit, and else on
// the shelf.

#pragma once

#include <map>
#include <memory>

#include "catalog/constraint.h"
#include "io/scan/findings.h"

namespace credence::io {

struct ScannedKey {
  const catalog::BlockKey* key = nullptr;
  std::string name;  // Equal for two keys of one table only if they make the same blocks.
};

class KeyHashes {
 public:
  using Hashes = std::shared_ptr<const std::vector<std::int64_t>>;
  static constexpr std::int64_t kNoKey = -1;  // For a row that is in no block. No hash is negative.

  // The caller holds the shelf's lock.
  KeyHashes(const Scan& scan, ScannedKey key, const ScanContext& context)
      : scan_(&scan), key_(std::move(key)), context_(&context) {}

  // Scans the key of those files whose hashes the shelf lacks.
  void prepare(std::span<const std::size_t> files);
  // In the order of the rows. Null if they are neither prepared nor on the shelf. Safe from any thread.
  [[nodiscard]] Hashes of(std::size_t file) const;

 private:
  [[nodiscard]] Shelf::Label label(std::size_t file) const {
    return label_for(*scan_, file, "hashes of " + key_.name);
  }
  void compute(std::span<const std::size_t> files);
  bool keep(std::size_t file, const Hashes& hashes);

  const Scan* scan_;
  ScannedKey key_;
  const ScanContext* context_;
  std::map<std::size_t, Hashes> in_memory_;
  std::size_t bytes_ = 0;
};

}  // namespace credence::io
