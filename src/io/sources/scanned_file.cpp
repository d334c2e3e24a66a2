#include "io/sources/scanned_file.h"

#include "io/sources/versions.h"
#include "sqlgen/sql_words.h"

namespace credence::io {

ScannedFile staged_file(std::string path, const engine::Staged& staged) {
  ScannedFile file{.version = version_of_files({path}, true), .rows = staged.rows};
  file.path = std::move(path);
  for (std::size_t i = 0; i + 1 < staged.filled.size(); ++i)
    file.outputs.push_back({sqlgen::column_name(i), false, staged.filled[i]});
  file.line = sqlgen::column_name(file.outputs.size());
  return file;
}

}  // namespace credence::io
