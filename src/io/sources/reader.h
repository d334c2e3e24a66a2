// What every kind of source can do: tell its columns, and load its rows.

#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/byte_stream.h"
#include "catalog/system.h"
#include "engine/engine.h"
#include "io/sources/inferred.h"
#include "io/sources/scanned_file.h"

namespace credence::io {

class ParquetFiles;

// Takes rows, and returns how many. A reader whose source fails may call it again, to start over.
using Sink = std::function<std::size_t(engine::RowSource&)>;
// Writes rows to a Parquet file at the path, or at a temporary one if that is empty, and describes the file.
using Stage = std::function<ScannedFile(engine::RowSource&, const std::string&)>;

// One file, or one table of a database.
class Reader {
 public:
  virtual ~Reader() = default;

  // Its columns, each with a type that holds all its values.
  virtual std::vector<InferredColumn> infer() = 0;
  // With `numbered`, a last column holds each row's line or number.
  virtual void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) = 0;
  algebra::Relation load(engine::Engine& engine, const std::vector<Column>& columns, bool numbered);
  // A Parquet file with the rows: the source itself if the engine can read it exactly, and else a copy.
  virtual ScannedFile scan(const Stage& stage, const std::vector<Column>& columns);
  // Roughly how many bytes a table of a database takes. 0 if that is not known.
  virtual std::uint64_t bytes() { return 0; }
  // With a row's number after it, this tells a person where the row is.
  [[nodiscard]] virtual std::string place_prefix() const = 0;
  [[nodiscard]] std::string place(std::int64_t number) const {
    return place_prefix() + std::to_string(number);
  }
};

struct ReadContext {
  const base::Budget* budget = nullptr;
  base::Warn warn;
  std::shared_ptr<ParquetFiles> parquet;  // Those of the whole table. If it is null, each file is read apart.
  // Gets the name of each column that the file lacks, and that is then null. If it is empty, that is an
  // error.
  std::function<void(const std::string&)> on_lacking;
};

std::unique_ptr<Reader> csv_reader(base::FileName file, catalog::CsvOptions options, ReadContext context);
std::unique_ptr<Reader> json_reader(base::FileName file, const catalog::CsvOptions& options,
                                    const ReadContext& context);
std::unique_ptr<Reader> parquet_reader(base::FileName file, const ReadContext& context);
std::unique_ptr<Reader> workbook_reader(const base::FileName& file, const catalog::CsvOptions& options,
                                        const ReadContext& context);

std::unique_ptr<Reader> frame_reader(const std::map<std::string, Rows>& frames, const std::string& name,
                                     const ReadContext& context);

struct MissingColumn : Error {
  MissingColumn(const Error& said, const std::string& name)
      : Error(said), column(std::make_shared<const std::string>(name)) {}
  std::shared_ptr<const std::string> column;
};

std::vector<Type> loaded_types(const std::vector<Column>& columns, bool numbered);
// The position of a declared column among a source's. `where` names the source, if `location` does not.
std::size_t position_of(const std::string& column, std::span<const std::string> names,
                        const std::string& where, const std::optional<Location>& location = {});

}  // namespace credence::io
