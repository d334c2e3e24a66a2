// Reads a file again as Windows-1252 if it turns out not to be UTF-8.

#pragma once

#include <string>

#include "io/sources/csv/records.h"
#include "io/sources/reader.h"

namespace credence::io {

// Whether the file has no UTF-8 beyond ASCII, and its other bytes stand mostly alone, as accents do in
// Western text. In the code pages of other scripts they come in runs.
bool looks_like_windows_1252(const base::FileName& file, const base::Budget& budget);

// Runs `read`. If the file turns out not to be UTF-8 but looks like Windows-1252, sets that and runs it
// again.
template <class Read>
auto with_legacy_encoding(const base::FileName& file, std::string& encoding, const ReadContext& context,
                          Read read) {
  try {
    return read();
  } catch (const NotUtf8&) {
    if (!encoding.empty() || !looks_like_windows_1252(file, *context.budget)) throw;
  }
  encoding = "windows-1252";
  context.warn(file.shown +
               " is not UTF-8, and was read as Windows-1252; with (encoding '...') names its encoding");
  return read();
}

}  // namespace credence::io
