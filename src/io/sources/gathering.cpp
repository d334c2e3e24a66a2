#include "io/sources/gathering.h"

#include <filesystem>
#include <utility>

namespace credence::io {

void Gathering::add(Reader& reader, const std::string& file) {
  constexpr std::uintmax_t kSmallBytes = 1U << 18U;
  std::error_code unknown;
  if (std::filesystem::file_size(file, unknown) < kSmallBytes) {
    add_small(reader);
  } else {
    flush();
    algebra::Select placed;
    placed.outputs = placed.add(reader.load(*engine_, *columns_, numbered_)).columns();
    placed.outputs.back() = algebra::call(
        algebra::Op::Add, {placed.outputs.back(), algebra::integer(engine::position_of(files_, 0))});
    parts_.push_back(numbered_ ? algebra::relation(placed) : placed.from.front().relation);
  }
  ++files_;
}

void Gathering::add_small(Reader& reader) {
  constexpr std::size_t kMostRows = 500'000;
  types::Batch rows;
  reader.read([&](engine::RowSource& source) { return (rows = engine::read_all(source, 1, *budget_)).size; },
              *columns_, numbered_);
  for (std::size_t i = 0; i < columns_->size(); ++i) small_.columns[i].append(rows.columns[i]);
  for (std::size_t row = 0; numbered_ && row < rows.size; ++row)
    small_.columns.back().push_word(engine::position_of(files_, 0) + rows.columns.back().words()[row]);
  small_.size += rows.size;
  if (small_.size >= kMostRows) flush();
}

void Gathering::flush() {
  if (small_.size > 0)
    parts_.push_back(engine_->attach(
        types::share(std::exchange(small_, types::Batch(loaded_types(*columns_, numbered_))))));
}

algebra::Relation Gathering::take() {
  flush();
  return parts_.empty() ? engine_->upload(small_) : algebra::union_all(std::move(parts_));
}

}  // namespace credence::io
