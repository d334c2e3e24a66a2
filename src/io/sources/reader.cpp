#include "io/sources/reader.h"

namespace credence::io {

algebra::Relation Reader::load(engine::Engine& engine, const std::vector<Column>& columns, bool numbered) {
  algebra::Relation rows;
  read([&](engine::RowSource& source) { return engine::size_of(rows = engine.load(source)); }, columns,
       numbered);
  return rows;
}

ScannedFile Reader::scan(const Stage& stage, const std::vector<Column>& columns) {
  ScannedFile file;
  read([&](engine::RowSource& source) { return (file = stage(source, {})).rows; }, columns, true);
  file.place_prefix = place_prefix();
  return file;
}

}  // namespace credence::io
