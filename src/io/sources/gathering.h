// Joins the rows of a table's files. Small files become one table of the engine, since a statement takes time
// and memory for each table that it names.

#pragma once

#include "engine/engine.h"
#include "io/sources/reader.h"

namespace credence::io {

class Gathering {
 public:
  Gathering(engine::Engine& engine, const std::vector<Column>& columns, bool numbered,
            const base::Budget& budget)
      : engine_(&engine),
        columns_(&columns),
        numbered_(numbered),
        budget_(&budget),
        small_(loaded_types(columns, numbered)) {}

  // `file` is empty if the reader has none.
  void add(Reader& reader, const std::string& file);
  // With `numbered`, each row is followed by its place as a scan has it.
  algebra::Relation take();

 private:
  void add_small(Reader& reader);
  void flush();

  engine::Engine* engine_;
  const std::vector<Column>* columns_;
  bool numbered_;
  const base::Budget* budget_;
  std::size_t files_ = 0;
  types::Batch small_;
  std::vector<algebra::Relation> parts_;
};

}  // namespace credence::io
