#include "types/packing.h"

#include <gtest/gtest.h>

namespace credence::types {
namespace {

TEST(Packing, WordsAtTheEdgeOfEachWidthComeBack) {
  const std::vector<Type> types{{TypeKind::Integer}};
  for (std::size_t bits = 0; bits < 64; ++bits) {
    const auto most = static_cast<std::int64_t>((std::uint64_t{1} << bits) - 1);
    const std::vector<std::int64_t> words{most, 0, -most - 1, -1, most};
    Batch batch(types);
    batch.columns[0].push_words(words);
    std::string packed;
    pack(share(std::move(batch)), packed);
    EXPECT_EQ(packed.size(), 10 + (words.size() * ((bits / 8) + 1)));

    std::string_view bytes = packed;
    const Batch back = unpack(bytes, types).value_or(Batch(types));
    EXPECT_TRUE(std::ranges::equal(back.columns[0].words(), words)) << bits;
    bytes = std::string_view(packed).substr(0, packed.size() - 1);
    EXPECT_FALSE(unpack(bytes, types));
  }
}

}  // namespace
}  // namespace credence::types
