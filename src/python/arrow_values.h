// Reads single values out of Arrow's arrays, as the types that Credence has. Nothing is rounded.

#pragma once

#include <functional>
#include <stdexcept>

#include "credence/value.h"
#include "python/arrow_abi.h"

namespace credence::python {

// Says what a column holds, and what to do about it.
struct Unfit : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// For the arrays of one schema. As in a Parquet file, a struct, list or map is JSON text.
class ArrowValues {
 public:
  explicit ArrowValues(const ArrowSchema& schema);

  // An unsigned integer of 64 bits is a decimal of 20 digits.
  [[nodiscard]] const Type& type() const { return type_; }
  [[nodiscard]] bool is_unsigned_long() const { return is_unsigned_long_; }
  [[nodiscard]] Value at(const ArrowArray& array, std::int64_t row) const;

 private:
  // It gets a position that counts the array's offset, and is not called for a null.
  using Read = std::function<Value(const ArrowArray&, std::int64_t)>;

  void choose_plain(std::string_view format, const ArrowSchema& schema);
  void choose_decimal(std::string_view format);
  void choose_time(std::string_view format);
  void choose_nested(std::string_view format, const ArrowSchema& schema);
  [[nodiscard]] std::string json_at(const ArrowArray& array, std::int64_t row) const;

  Type type_;
  bool is_unsigned_long_ = false;
  bool is_json_ = false;
  Read read_;
};

// By its own bits. The position counts the array's offset.
bool is_null_at(const ArrowArray& array, std::int64_t position);

}  // namespace credence::python
