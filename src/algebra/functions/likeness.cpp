// How alike two texts are: as in PostgreSQL's extensions fuzzystrmatch and pg_trgm, and by Jaro and Winkler.
// All count characters. DuckDB's own functions count bytes.

#include <algorithm>
#include <bit>
#include <bitset>
#include <numeric>
#include <utility>

#include "algebra/functions/emulated.h"
#include "base/unicode.h"
#include "credence/error.h"

namespace credence::algebra {
namespace {

using Args = std::span<const Value>;

constexpr std::size_t kLongestCompared = 255;

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

std::u32string code_points(std::string_view text) {
  if (is_ascii(text)) return {text.begin(), text.end()};
  std::u32string codes;
  while (!text.empty()) {
    const base::Character first = base::first_character(text);
    codes += first.code;
    text.remove_prefix(first.bytes);
  }
  return codes;
}

// The work grows with the product of the lengths, and nothing can stop it meanwhile.
std::array<std::u32string, 2> short_texts(std::string_view one, std::string_view other,
                                          const char* function) {
  std::array texts{code_points(one), code_points(other)};
  if (!texts[0].empty() && !texts[1].empty() && std::max(texts[0].size(), texts[1].size()) > kLongestCompared)
    throw Error(ErrorKind::Invalid,
                std::string(function) + " argument exceeds maximum length of 255 characters");
  return texts;
}

// A column of the table of costs is held in two words, as its steps up and down. G. Myers, "A Fast Bit-Vector
// Algorithm for Approximate String Matching Based on Dynamic Programming", 1999.
std::int64_t levenshtein_in_one_word(std::string_view from, std::string_view to) {
  thread_local std::array<std::uint64_t, 0x80> all_places{};  // It is zero between calls.
  const std::span places(all_places);
  for (std::size_t i = 0; i < from.size(); ++i)
    places[static_cast<unsigned char>(from[i])] |= std::uint64_t{1} << i;
  std::uint64_t up = ~std::uint64_t{0};
  std::uint64_t down = 0;
  for (const char c : to) {
    const std::uint64_t equal = places[static_cast<unsigned char>(c)];
    const std::uint64_t free = (((equal & up) + up) ^ up) | equal | down;
    const std::uint64_t rises = ((down | ~(free | up)) << 1U) | 1U;
    up = ((up & free) << 1U) | ~(free | rises);
    down = rises & free;
  }
  for (const char c : from) places[static_cast<unsigned char>(c)] = 0;
  const std::uint64_t used = (std::uint64_t{1} << from.size()) - 1;
  return std::ssize(to) + std::popcount(up & used) - std::popcount(down & used);
}

Value levenshtein(std::string_view one, std::string_view other) {
  constexpr std::size_t kBits = 64;
  if (std::max(one.size(), other.size()) < kBits && is_ascii(one) && is_ascii(other))
    return levenshtein_in_one_word(one, other);
  const auto [from, to] = short_texts(one, other, "levenshtein");
  std::vector<std::int64_t> costs(to.size() + 1);
  std::iota(costs.begin(), costs.end(), 0);
  for (const char32_t c : from) {
    std::int64_t diagonal = costs[0]++;
    for (std::size_t i = 1; i < costs.size(); ++i)
      diagonal = std::exchange(
          costs[i], std::min({costs[i] + 1, costs[i - 1] + 1, diagonal + (c == to[i - 1] ? 0 : 1)}));
  }
  return costs.back();
}

// Unlike in the census's rules, H and W keep two like consonants apart.
Value soundex(Args args) {
  constexpr std::string_view kCodes = "01230120022455012623010202";
  constexpr std::size_t kLength = 4;
  std::string sound;
  char before = ' ';
  for (const char c : text_at(args, 0)) {
    const char capital = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    const bool is_letter = capital >= 'A' && capital <= 'Z';
    const char code = is_letter ? kCodes[static_cast<std::size_t>(capital - 'A')] : c;
    if (is_letter && (sound.empty() || (code != before && code != '0')))
      sound += sound.empty() ? capital : code;
    before = code;
  }
  if (!sound.empty()) sound.resize(kLength, '0');
  return sound;
}

// Of each word in lower case, with two spaces before it and one after it. Sorted, and each once. A trigram
// has 21 bits for each character.
std::vector<std::uint64_t> trigrams(std::string_view text) {
  constexpr unsigned kBits = 21;
  constexpr std::uint64_t kBlanks = (std::uint64_t{' '} << kBits) | std::uint64_t{' '};
  std::vector<std::uint64_t> all;
  all.reserve(text.size() + 1);
  std::uint64_t last_two = kBlanks;
  for (const char32_t code : code_points(base::fold_case(text) + " ")) {
    const bool is_in_word =
        (code >= 'a' && code <= 'z') || (code >= '0' && code <= '9') || base::is_letter(code);
    if (is_in_word || last_two != kBlanks) all.push_back((last_two << kBits) | (is_in_word ? code : U' '));
    last_two = is_in_word ? all.back() & ((std::uint64_t{1} << (2 * kBits)) - 1) : kBlanks;
  }
  std::ranges::sort(all);
  all.erase(std::ranges::unique(all).begin(), all.end());
  return all;
}

// PostgreSQL's result has single precision.
Value trigram_similarity(std::string_view one, std::string_view other) {
  const std::array sets{trigrams(one), trigrams(other)};
  const auto shared = static_cast<std::size_t>(std::ranges::count_if(
      sets[0], [&](std::uint64_t each) { return std::ranges::binary_search(sets[1], each); }));
  if (shared == 0) return 0.0;
  return double{static_cast<float>(shared) / static_cast<float>(sets[0].size() + sets[1].size() - shared)};
}

// W. E. Winkler, "String Comparator Metrics and Enhanced Decision Rules in the Fellegi-Sunter Model of Record
// Linkage", 1990. src/sqlgen/postgres_helpers.cpp does the same sums in the same order.
template <class Text>
double jaro_winkler_of(const Text& a, const Text& b) {
  constexpr std::size_t kLongestPrefix = 4;
  const std::size_t reach = std::max<std::size_t>(std::max(a.size(), b.size()) / 2, 1) - 1;
  std::bitset<kLongestCompared> is_matched;
  std::bitset<kLongestCompared> is_taken;
  std::size_t count = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = i - std::min(i, reach); j < b.size() && j <= i + reach; ++j) {
      if (a[i] != b[j] || is_taken[j]) continue;
      is_taken[j] = is_matched[i] = true;
      ++count;
      break;
    }
  }
  if (count == 0) return 0.0;
  std::size_t misplaced = 0;
  for (std::size_t j = 0, next = 0; j < b.size(); ++j) {
    if (!is_taken[j]) continue;
    while (!is_matched[next]) ++next;
    misplaced += b[j] != a[next++] ? 1U : 0U;
  }
  const auto share = [](std::size_t part, std::size_t whole) {
    return static_cast<double>(part) / static_cast<double>(whole);
  };
  const double jaro =
      (share(count, a.size()) + share(count, b.size()) + share(count - (misplaced / 2), count)) / 3;
  const auto prefix =
      std::min(static_cast<std::size_t>(std::ranges::mismatch(a, b).in1 - a.begin()), kLongestPrefix);
  return jaro > 0.7 ? jaro + (static_cast<double>(prefix) * 0.1 * (1 - jaro)) : jaro;
}

Value jaro_winkler(std::string_view one, std::string_view other) {
  if (std::max(one.size(), other.size()) <= kLongestCompared && is_ascii(one) && is_ascii(other))
    return jaro_winkler_of(one, other);
  const auto [a, b] = short_texts(one, other, "jaro_winkler_similarity");
  return jaro_winkler_of(a, b);
}

template <Value (*Compare)(std::string_view, std::string_view)>
Emulated comparison(const char* name, TypeKind result) {
  return {name,
          {TypeKind::Text, TypeKind::Text},
          result,
          [](Args args) { return Compare(text_at(args, 0), text_at(args, 1)); },
          Compare};
}

}  // namespace

std::vector<Emulated> emulated_likeness_functions() {
  using enum TypeKind;
  return {comparison<levenshtein>("levenshtein", Integer),
          {"soundex", {Text}, Text, soundex},
          comparison<trigram_similarity>("similarity", Double),
          comparison<jaro_winkler>("jaro_winkler_similarity", Double),
          {"unaccent", {Text}, Text, [](Args args) { return Value(unaccented(text_at(args, 0))); }}};
}

}  // namespace credence::algebra
