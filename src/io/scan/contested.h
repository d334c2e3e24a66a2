// Finds the rows of a scan whose key has the hash of another row's. They include every row with a rival or a
// copy. Two keys that merely share a hash do no harm, since the repair compares the keys themselves.
//
// A Bloom filter of the keys so far tells which hashes may come twice. A second pass collects the rows that
// have those, and only these few are counted exactly. What was found is kept with the list of files, so that
// a later run puts only the new files into the filter, and looks the hashes of the others up in it.

#pragma once

#include "io/scan/key_hashes.h"

namespace credence::io {

struct Contested {
  engine::Positions positions;
  std::vector<std::int64_t> hashes;  // Of the key at each position.
};

Contested contested_rows(const Scan& scan, const ScannedKey& key, const ScanContext& context);

}  // namespace credence::io
