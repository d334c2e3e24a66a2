#include "io/scan/key_hashes.h"

#include <algorithm>
#include <utility>

namespace credence::io {

KeyHashes::Hashes KeyHashes::of(std::size_t file) const {
  if (const auto found = in_memory_.find(file); found != in_memory_.end()) return found->second;
  std::optional<EntryReader> entry = scan_->shelf().get(label(file));
  return entry ? std::make_shared<std::vector<std::int64_t>>(entry->words()) : nullptr;
}

// Returns false if there is no room.
bool KeyHashes::keep(std::size_t file, const Hashes& hashes) {
  const std::size_t size = std::span(*hashes).size_bytes();
  if (bytes_ + size > context_->memory) return false;
  bytes_ += size;
  in_memory_[file] = hashes;
  return true;
}

void KeyHashes::prepare(std::span<const std::size_t> files) {
  std::vector<std::size_t> lacking;
  std::size_t bytes = 0;
  for (const std::size_t file : files) {
    context_->budget->check();
    if (const Hashes known = of(file)) {
      if (!in_memory_.contains(file)) keep(file, known);
      continue;
    }
    lacking.push_back(file);
    bytes += scan_->files()[file].rows * sizeof(std::int64_t);
    if (bytes < context_->memory / 4) continue;
    compute(std::exchange(lacking, {}));
    bytes = 0;
  }
  if (!lacking.empty()) compute(lacking);
}

void KeyHashes::compute(std::span<const std::size_t> files) {
  using algebra::call;
  algebra::Select select;
  const algebra::Exprs row = select.add(scan_->numbered(files)).columns();
  const algebra::Exprs values = key_.key->values(row);
  select.outputs = {row.back(),
                    values.empty() ? algebra::integer(0) : call("signed_hash", {call("hash", values)})};
  const auto is_filled = [&](std::size_t column) { return scan_->is_filled(column); };
  const bool applies_to_all = key_.key->plain_columns() && std::ranges::all_of(key_.key->reads(), is_filled);
  if (const algebra::Exprs applies = key_.key->applies(row); !applies.empty() && !applies_to_all)
    select.outputs[1] =
        call(algebra::Op::Case, {algebra::all_of(applies), select.outputs[1], algebra::integer(kNoKey)});

  std::vector<std::vector<std::int64_t>> found(scan_->files().size());
  for (const std::size_t file : files) found[file].resize(scan_->files()[file].rows);
  context_->scanner->for_each_batch(algebra::relation(std::move(select)), [&](const types::Batch& batch) {
    const std::span<const std::int64_t> hashes = batch.columns[1].words();
    for (std::size_t i = 0; const engine::Position position : batch.columns[0].words())
      found[engine::file_at(position)].at(engine::row_at(position)) = hashes[i++];
  });
  for (const std::size_t file : files) {
    const Hashes hashes = std::make_shared<std::vector<std::int64_t>>(std::move(found[file]));
    if (keep(file, hashes) && !scan_->shelf().lasts()) continue;
    EntryWriter entry;
    entry.words(*hashes);
    if (!scan_->shelf().put(label(file), entry, context_->warn)) in_memory_[file] = hashes;
  }
}

}  // namespace credence::io
