// How alike two texts are: as in PostgreSQL's extensions fuzzystrmatch and pg_trgm, and by Jaro and Winkler.
// All count characters. DuckDB's own functions count bytes.

#include <algorithm>
#include <numeric>
#include <utility>

#include "algebra/functions/emulated.h"
#include "base/unicode.h"
#include "credence/error.h"

namespace credence::algebra {
namespace {

using Args = std::span<const Value>;

std::u32string code_points(std::string_view text) {
  std::u32string codes;
  while (!text.empty()) {
    const base::Character first = base::first_character(text);
    codes += first.code;
    text.remove_prefix(first.bytes);
  }
  return codes;
}

// The work grows with the product of the lengths, and nothing can stop it meanwhile.
std::array<std::u32string, 2> short_texts(Args args, const char* function) {
  constexpr std::size_t kLongest = 255;
  std::array texts{code_points(text_at(args, 0)), code_points(text_at(args, 1))};
  if (!texts[0].empty() && !texts[1].empty() && std::max(texts[0].size(), texts[1].size()) > kLongest)
    throw Error(ErrorKind::Invalid,
                std::string(function) + " argument exceeds maximum length of 255 characters");
  return texts;
}

Value levenshtein(Args args) {
  const auto [from, to] = short_texts(args, "levenshtein");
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

// Of each word in lower case, with two spaces before it and one after it. Sorted, and each once.
std::vector<std::u32string> trigrams(std::string_view text) {
  std::vector<std::u32string> all;
  std::u32string last = U"   ";
  for (const char32_t code : code_points(base::fold_case(text) + " ")) {
    const bool is_in_word = base::is_letter(code) || (code >= '0' && code <= '9');
    if (is_in_word || last.back() != ' ') all.push_back(last = last.substr(1) + (is_in_word ? code : U' '));
    if (!is_in_word) last = U"   ";
  }
  std::ranges::sort(all);
  all.erase(std::ranges::unique(all).begin(), all.end());
  return all;
}

// PostgreSQL's result has single precision.
Value trigram_similarity(Args args) {
  const std::array sets{trigrams(text_at(args, 0)), trigrams(text_at(args, 1))};
  std::vector<std::u32string> shared;
  std::ranges::set_intersection(sets[0], sets[1], std::back_inserter(shared));
  if (shared.empty()) return 0.0;
  return double{static_cast<float>(shared.size()) /
                static_cast<float>(sets[0].size() + sets[1].size() - shared.size())};
}

// W. E. Winkler, "String Comparator Metrics and Enhanced Decision Rules in the Fellegi-Sunter Model of Record
// Linkage", 1990. src/sqlgen/postgres_helpers.cpp does the same sums in the same order.
Value jaro_winkler(Args args) {
  constexpr std::size_t kLongestPrefix = 4;
  const auto [a, b] = short_texts(args, "jaro_winkler_similarity");
  const std::size_t reach = std::max<std::size_t>(std::max(a.size(), b.size()) / 2, 1) - 1;
  std::vector<bool> is_taken(b.size());
  std::u32string matched;
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = i - std::min(i, reach); j < b.size() && j <= i + reach; ++j) {
      if (is_taken[j] || a[i] != b[j]) continue;
      is_taken[j] = true;
      matched += a[i];
      break;
    }
  }
  if (matched.empty()) return 0.0;
  std::size_t misplaced = 0;
  for (std::size_t j = 0, next = 0; j < b.size(); ++j)
    misplaced += is_taken[j] && b[j] != matched[next++] ? 1U : 0U;
  const auto share = [](std::size_t part, std::size_t whole) {
    return static_cast<double>(part) / static_cast<double>(whole);
  };
  const std::size_t count = matched.size();
  const double jaro =
      (share(count, a.size()) + share(count, b.size()) + share(count - (misplaced / 2), count)) / 3;
  const auto prefix =
      std::min(static_cast<std::size_t>(std::ranges::mismatch(a, b).in1 - a.begin()), kLongestPrefix);
  return jaro > 0.7 ? jaro + (static_cast<double>(prefix) * 0.1 * (1 - jaro)) : jaro;
}

}  // namespace

std::vector<Emulated> emulated_likeness_functions() {
  using enum TypeKind;
  return {{"levenshtein", {Text, Text}, Integer, levenshtein},
          {"soundex", {Text}, Text, soundex},
          {"similarity", {Text, Text}, Double, trigram_similarity},
          {"jaro_winkler_similarity", {Text, Text}, Double, jaro_winkler},
          {"unaccent", {Text}, Text, [](Args args) { return Value(unaccented(text_at(args, 0))); }}};
}

}  // namespace credence::algebra
