#include "python/from_arrow.h"

#include <fmt/format.h>

#include <deque>
#include <limits>
#include <span>

#include "credence/error.h"
#include "python/arrow_values.h"

namespace credence::python {
namespace {

// A column's part of a batch.
struct Chunk {
  const ArrowArray* array = nullptr;
  const ArrowArray* batch = nullptr;  // Null if the column stands by itself.
};

template <class Structure>
Structure& content_of(const pybind11::capsule& capsule, const char* name) {
  auto* content = static_cast<Structure*>(PyCapsule_GetPointer(capsule.ptr(), name));
  if (content == nullptr) throw pybind11::error_already_set();
  if (content->release == nullptr) throw Error(ErrorKind::Usage, "this Arrow data has been read already");
  return *content;
}

template <class Use>
void for_each_value(const ArrowValues& values, std::span<const Chunk> chunks, Use use) {
  for (const auto& [array, batch] : chunks) {
    const std::int64_t first = batch == nullptr ? 0 : batch->offset;
    for (std::int64_t row = first; row < first + (batch == nullptr ? array : batch)->length; ++row)
      use(batch != nullptr && is_null_at(*batch, row) ? Value() : values.at(*array, row));
  }
}

void add_chunks(RowsBuilder& builder, const std::string& name, const ArrowSchema& schema,
                std::span<const Chunk> chunks, const std::string& frame) try {
  const ArrowValues values(schema);
  // Unsigned integers are mostly counts and ids, which should join with other integers.
  bool are_integers = values.is_unsigned_long();
  if (are_integers) {
    for_each_value(values, chunks, [&](const Value& value) {
      const auto* number = std::get_if<Decimal>(&value);
      if (number != nullptr && number->unscaled > std::numeric_limits<std::int64_t>::max())
        are_integers = false;
    });
  }
  builder.start({name, are_integers ? Type{TypeKind::Integer} : values.type()});
  for_each_value(values, chunks, [&](const Value& value) {
    const auto* number = are_integers ? std::get_if<Decimal>(&value) : nullptr;
    number != nullptr ? builder.add(static_cast<std::int64_t>(number->unscaled)) : builder.add(value);
  });
} catch (const Unfit& unfit) {
  throw Error(ErrorKind::Invalid, fmt::format("column {} of frame {} has {}", name, frame, unfit.what()));
}

void add_batches(RowsBuilder& builder, const ArrowSchema& schema, std::span<const ArrowArray* const> batches,
                 const std::string& frame) {
  if (std::string_view(schema.format) != "+s")
    throw Error(ErrorKind::Usage, fmt::format("frame {} is a single column, and no table", frame));
  for (std::int64_t i = 0; i < schema.n_children; ++i) {
    std::vector<Chunk> chunks;
    for (const ArrowArray* batch : batches) chunks.push_back({batch->children[i], batch});
    const ArrowSchema& column = *schema.children[i];
    add_chunks(builder, column.name == nullptr ? "" : column.name, column, chunks, frame);
  }
}

}  // namespace

void add_arrow_stream(RowsBuilder& builder, const pybind11::capsule& capsule, const std::string& frame,
                      const std::optional<std::string>& column) {
  auto& stream = content_of<ArrowStream>(capsule, kStreamCapsule);
  const auto check = [&](int code) {
    if (code == 0) return;
    const char* message = stream.get_last_error(&stream);
    throw Error(ErrorKind::Invalid,
                fmt::format("cannot read frame {}: {}", frame,
                            message == nullptr ? std::generic_category().message(code) : message));
  };
  ArrowOwner<ArrowSchema> schema;
  std::deque<ArrowOwner<ArrowArray>> owned;
  const pybind11::gil_scoped_release unlocked;
  check(stream.get_schema(&stream, &schema.value));
  std::vector<const ArrowArray*> arrays;
  for (;;) {
    ArrowArray& next = owned.emplace_back().value;
    check(stream.get_next(&stream, &next));
    if (next.release == nullptr) break;
    arrays.push_back(&next);
  }
  if (!column) {
    add_batches(builder, schema.value, arrays, frame);
    return;
  }
  std::vector<Chunk> chunks;
  for (const ArrowArray* array : arrays) chunks.push_back({array});
  add_chunks(builder, *column, schema.value, chunks, frame);
}

void add_arrow_array(RowsBuilder& builder, const pybind11::capsule& schema, const pybind11::capsule& array,
                     const std::string& frame) {
  const ArrowArray* batch = &content_of<ArrowArray>(array, "arrow_array");
  add_batches(builder, content_of<ArrowSchema>(schema, "arrow_schema"), {&batch, 1}, frame);
}

}  // namespace credence::python
