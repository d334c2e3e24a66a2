#include "store/sources.h"

#include <fmt/core.h>

#include "model/unicode.h"
#include "store/csv_source.h"

namespace credence::store {
namespace {

// A fault that has no place in the data is shown at the table's declaration.
template <class Read>
auto reading(const model::Source& source, Read read) {
  try {
    return read();
  } catch (const Error& error) {
    if (error.location() || error.kind() != ErrorKind::Invalid) throw;
    source.address.span.fail(error.message(),
                             error.hint().empty() ? "paths are relative to the system file" : error.hint());
  }
}

}  // namespace

std::string Sources::path_of(const model::Source& source) const {
  const std::string path = model::expand(source.address);
  const std::string folded = model::fold_case(path);
  if (source.kind != model::Source::Kind::File || folded.ends_with(".parquet") ||
      folded.ends_with(".jsonl")) {
    source.address.span.fail("this version reads only CSV and TSV files", "export the table as CSV");
  }
  return path.starts_with('/') ? path : system_->folder + path;
}

const std::vector<Column>& Sources::columns(model::TableId table) {
  const model::Table& declared = system_->tables[table];
  if (!declared.source || !declared.columns.empty()) return declared.columns;
  if (const auto found = inferred_.find(table); found != inferred_.end()) return found->second;
  const auto timer = budget_->time(model::Stage::Load);
  const model::Source& source = *declared.source;
  return inferred_[table] =
             reading(source, [&] { return infer_csv_columns(path_of(source), source.csv, *budget_); });
}

model::Relation Sources::rows(model::TableId table) {
  if (const auto found = loaded_.find(table); found != loaded_.end()) return found->second;
  const auto timer = budget_->time(model::Stage::Load);
  const model::Table& declared = system_->tables[table];
  const std::optional<model::Source>& source = declared.source;
  const model::Relation loaded =
      source
          ? reading(*source,
                    [&] { return load_csv(*engine_, path_of(*source), source->csv, columns(table), warn_); })
          : engine_->upload(*declared.rows);
  budget_->meter().counts().rows += size_of(loaded);
  return loaded_[table] = loaded;
}

}  // namespace credence::store
