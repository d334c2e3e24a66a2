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

namespace credence::io {

// One file, or one table of a database.
class Reader {
 public:
  virtual ~Reader() = default;

  // Its columns, each with a type that holds all its values.
  virtual std::vector<InferredColumn> infer() = 0;
  // With `numbered`, a last column holds each row's line or number.
  virtual algebra::Relation load(engine::Engine& engine, const std::vector<Column>& columns,
                                 bool numbered) = 0;
  // With a row's number after it, this tells a person where the row is.
  [[nodiscard]] virtual std::string place_prefix() const = 0;
  [[nodiscard]] std::string place(std::int64_t number) const {
    return place_prefix() + std::to_string(number);
  }
};

struct ReadContext {
  const base::Budget* budget = nullptr;
  base::Warn warn;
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
