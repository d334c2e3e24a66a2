#include "python/to_arrow.h"

#include <fmt/format.h>

#include <cerrno>
#include <deque>

#include "python/arrow_abi.h"
#include "python/columns.h"

namespace credence::python {
namespace {

constexpr std::size_t kBatchRows = 1U << 17U;

// What a schema or an array points to. Each child has its own, since a consumer may move a child away.
template <class Structure>
struct Parts {
  std::deque<ArrowOwner<Structure>> children;
  std::vector<Structure*> pointers;
  std::array<std::string, 3> bytes;
  std::array<const void*, 3> buffers{};

  static Parts& given_to(Structure& structure, std::size_t children) {
    auto* parts = new Parts();  // NOLINT(cppcoreguidelines-owning-memory): `release` frees it.
    structure = {};
    structure.private_data = parts;
    structure.release = [](Structure* self) {
      const std::unique_ptr<Parts> owned(static_cast<Parts*>(self->private_data));
      self->release = nullptr;
    };
    while (parts->pointers.size() < children)
      parts->pointers.push_back(&parts->children.emplace_back().value);
    structure.n_children = std::ssize(parts->pointers);
    structure.children = parts->pointers.data();
    return *parts;
  }
};

std::string format_of(const Type& type) {
  if (type.kind == TypeKind::Decimal) return fmt::format("d:{},{}", type.precision, type.scale);
  return std::array{"U", "l", "g", "", "b", "tdD", "tsu:"}.at(static_cast<std::size_t>(type.kind));
}

Parts<ArrowSchema>& fill_schema(ArrowSchema& schema, std::string format, std::string name,
                                std::size_t children) {
  Parts<ArrowSchema>& parts = Parts<ArrowSchema>::given_to(schema, children);
  parts.bytes = {std::move(format), std::move(name)};
  schema.format = parts.bytes[0].c_str();
  schema.name = parts.bytes[1].c_str();
  schema.flags = children == 0 ? kArrowNullable : 0;
  return parts;
}

template <class Number>
void append_number(Number number, std::string& bytes) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

// A null takes the same room.
void append_fixed(const Value& value, TypeKind kind, std::string& bytes) {
  const bool is_filled = !std::holds_alternative<Null>(value);
  if (kind == TypeKind::Decimal) {
    append_number(is_filled ? std::get<Decimal>(value).unscaled : Int128{0}, bytes);
  } else if (kind == TypeKind::Date) {
    append_number(is_filled ? std::get<Date>(value).days : 0, bytes);
  } else {
    append_number(is_filled ? word_of(value) : 0, bytes);
  }
}

void set_bit(std::string& bits, std::size_t index) {
  bits[index / 8] = static_cast<char>(static_cast<unsigned char>(bits[index / 8]) | (1U << (index % 8)));
}

void fill_column(ArrowArray& array, const Rows& rows, std::size_t column, std::size_t first,
                 std::size_t count) {
  Parts<ArrowArray>& parts = Parts<ArrowArray>::given_to(array, 0);
  auto& [valid, values, characters] = parts.bytes;
  const TypeKind kind = rows.columns()[column].type.kind;
  // A short string would lie within its object, and be aligned less than a decimal needs.
  values.reserve(sizeof(Int128) * (count + 1));
  valid.resize((count + 7) / 8);
  if (kind == TypeKind::Boolean) values.resize(valid.size());
  if (kind == TypeKind::Text) append_number(std::int64_t{0}, values);
  for (std::size_t i = 0; i < count; ++i) {
    const Value value = kind == TypeKind::Text ? Value() : rows.at(first + i, column);
    const bool is_filled = kind == TypeKind::Text ? rows.append_text(first + i, column, characters)
                                                  : !std::holds_alternative<Null>(value);
    is_filled ? set_bit(valid, i) : void(++array.null_count);
    if (kind == TypeKind::Text) {
      append_number(std::int64_t{std::ssize(characters)}, values);
    } else if (kind != TypeKind::Boolean) {
      append_fixed(value, kind, values);
    } else if (value == Value(true)) {
      set_bit(values, i);
    }
  }
  parts.buffers = {valid.data(), values.data(), characters.data()};
  array.length = static_cast<std::int64_t>(count);
  array.n_buffers = kind == TypeKind::Text ? 3 : 2;
  array.buffers = parts.buffers.data();
}

struct StreamState {
  Rows rows;
  std::size_t next = 0;

  void describe(ArrowSchema& schema) const {
    const std::vector<Column>& columns = rows.columns();
    const Parts<ArrowSchema>& parts = fill_schema(schema, "+s", "", columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i)
      fill_schema(*parts.pointers[i], format_of(columns[i].type), columns[i].name, 0);
  }

  // At the end, the array stays released.
  void give_next(ArrowArray& array) {
    const std::size_t count = std::min(kBatchRows, rows.size() - next);
    if (count == 0) return;
    Parts<ArrowArray>& parts = Parts<ArrowArray>::given_to(array, rows.columns().size());
    array.length = static_cast<std::int64_t>(count);
    array.n_buffers = 1;
    array.buffers = parts.buffers.data();
    for (std::size_t i = 0; i < rows.columns().size(); ++i)
      fill_column(*parts.pointers[i], rows, i, next, count);
    next += count;
  }
};

// No exception may pass through the consumer's code.
template <class Structure, auto kStep>
int guarded(ArrowStream* stream, Structure* out) noexcept {
  try {
    ArrowOwner<Structure> made;
    (static_cast<StreamState*>(stream->private_data)->*kStep)(made.value);
    *out = std::exchange(made.value, {});
    return 0;
  } catch (const std::exception&) {
    return ENOMEM;
  }
}

}  // namespace

pybind11::capsule arrow_stream_of(const Rows& rows) {
  auto stream = std::make_unique<ArrowOwner<ArrowStream>>();
  stream->value = {guarded<ArrowSchema, &StreamState::describe>, guarded<ArrowArray, &StreamState::give_next>,
                   [](ArrowStream* /*self*/) { return "out of memory"; },
                   [](ArrowStream* self) {
                     const std::unique_ptr<StreamState> owned(static_cast<StreamState*>(self->private_data));
                     self->release = nullptr;
                   },
                   std::make_unique<StreamState>(StreamState{rows}).release()};
  // The owner is at the address of its one member.
  return pybind11::capsule(stream.release(), kStreamCapsule, [](PyObject* capsule) {
    const std::unique_ptr<ArrowOwner<ArrowStream>> owned(
        static_cast<ArrowOwner<ArrowStream>*>(PyCapsule_GetPointer(capsule, kStreamCapsule)));
  });
}

}  // namespace credence::python
