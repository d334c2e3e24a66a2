// Regular expressions with PostgreSQL's matches. RE2 finds the longest match, as PostgreSQL does, but gives
// the groups within it to the first alternative that fits. PostgreSQL gives each piece of the pattern, from
// the left, the longest text that leaves a match for the rest. So the groups are found here, by cutting the
// match in that way.

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <map>
#include <memory>
#include <utility>

#include "algebra/functions/emulated.h"
#include "base/unicode.h"
#include "credence/error.h"
#include "types/value_text.h"

namespace credence::algebra {
namespace {

using Args = std::span<const Value>;

struct Stretch {
  std::size_t begin = 0;
  std::size_t end = 0;
};

// Compiles each pattern once on each thread.
std::shared_ptr<const RE2> compiled(const std::string& pattern, bool ignores_case) {
  constexpr std::size_t kMostKept = 256;
  thread_local std::array<std::map<std::string, std::shared_ptr<const RE2>>, 2> kept;
  auto& known = kept.at(ignores_case ? 1 : 0);
  if (const auto found = known.find(pattern); found != known.end()) return found->second;
  RE2::Options options(RE2::Quiet);
  options.set_longest_match(true);
  options.set_dot_nl(true);
  options.set_case_sensitive(!ignores_case);
  auto made = std::make_shared<const RE2>(pattern, options);
  if (!made->ok()) throw Error(ErrorKind::Invalid, "invalid regular expression: " + made->error());
  if (known.size() == kMostKept) known.clear();
  return known[pattern] = std::move(made);
}

// One alternative of a pattern is a row of these.
struct PatternPiece {
  static constexpr int kUnbounded = -1;

  std::string text;
  std::string atom;  // Without its quantifier. Empty if it captures nothing.
  int first_group = 0;
  int least = 1;
  int most = 1;
};

// Where the character, escape, class or group that starts there ends. Counts the groups that capture.
std::size_t end_of_atom(std::string_view pattern, std::size_t at, int& groups) {
  if (pattern[at] == '\\') return at + 2;
  if (pattern[at] == '[') {
    at += pattern[at + 1] == '^' ? 2U : 1U;
    for (at += pattern[at] == ']' ? 1U : 0U; pattern[at] != ']';) at += pattern[at] == '\\' ? 2U : 1U;
  } else if (pattern[at] == '(') {
    groups += pattern[++at] == '?' ? 0 : 1;
    while (pattern[at] != ')') at = end_of_atom(pattern, at, groups);
  }
  return at + 1;
}

// Returns where it ends.
std::size_t read_quantifier(std::string_view pattern, std::size_t at, PatternPiece& piece) {
  static const RE2 form(R"([*+?]|\{(\d+)(,?)(\d*)\})");
  re2::StringPiece rest(pattern.substr(at));
  std::array<std::string, 3> parts;
  if (!RE2::Consume(&rest, form, parts.data(), &parts[1], &parts[2])) return at;
  if (parts[0].empty()) {
    piece.least = pattern[at] == '+' ? 1 : 0;
    piece.most = pattern[at] == '?' ? 1 : PatternPiece::kUnbounded;
  } else {
    piece.least = std::stoi(parts[0]);
    piece.most = parts[1].empty()
                     ? piece.least
                     : static_cast<int>(types::parse_integer(parts[2]).value_or(PatternPiece::kUnbounded));
  }
  return pattern.size() - rest.size();
}

// Neighbors that capture nothing are one piece. `groups` is how many open before the pattern, which must be
// valid.
std::vector<std::vector<PatternPiece>> alternatives_in(std::string_view pattern, int groups) {
  std::vector<std::vector<PatternPiece>> all(1);
  for (std::size_t at = 0, end = 0; at < pattern.size(); at = end) {
    PatternPiece piece{.first_group = groups + 1};
    end = end_of_atom(pattern, at, groups);
    if (pattern[at] == '|') {
      all.emplace_back();
      continue;
    }
    if (groups >= piece.first_group) piece.atom = pattern.substr(at, end - at);
    end = read_quantifier(pattern, end, piece);
    piece.text = pattern.substr(at, end - at);
    const bool joins = piece.atom.empty() && !all.back().empty() && all.back().back().atom.empty();
    joins ? static_cast<void>(all.back().back().text += piece.text) : all.back().push_back(std::move(piece));
  }
  return all;
}

class Matcher {
 public:
  Matcher(std::string_view text, std::string pattern, bool ignores_case)
      : text_(text),
        pattern_(std::move(pattern)),
        ignores_case_(ignores_case),
        whole_(compiled(pattern_, ignores_case)) {}

  [[nodiscard]] int groups() const { return whole_->NumberOfCapturingGroups(); }

  [[nodiscard]] std::optional<Stretch> search(std::size_t from) const {
    return match(*whole_, {from, text_.size()}, RE2::UNANCHORED);
  }

  // By their numbers, with the whole match first. A group that takes no part has no entry.
  [[nodiscard]] std::map<int, std::string_view> groups_in(Stretch found) const {
    std::map<int, std::string_view> all{{0, of(found)}};
    cut(pattern_, 0, found, all);
    return all;
  }

  [[nodiscard]] std::string_view of(Stretch part) const {
    return text_.substr(part.begin, part.end - part.begin);
  }

 private:
  [[nodiscard]] std::optional<Stretch> match(const RE2& pattern, Stretch within, RE2::Anchor anchor) const {
    re2::StringPiece found;
    if (!pattern.Match(text_, within.begin, within.end, anchor, &found, 1)) return std::nullopt;
    const auto begin = static_cast<std::size_t>(found.data() - text_.data());
    return Stretch{begin, begin + found.size()};
  }

  [[nodiscard]] bool fills(const std::string& pattern, Stretch part) const {
    return compiled(pattern, ignores_case_)->Match(text_, part.begin, part.end, RE2::ANCHOR_BOTH, nullptr, 0);
  }

  // The last place at which the part can be cut into matches of the two.
  [[nodiscard]] std::size_t last_cut(const std::string& head, const std::string& tail, Stretch part) const {
    for (Stretch within = part; const std::optional<Stretch> found =
                                    match(*compiled(head, ignores_case_), within, RE2::ANCHOR_START);) {
      if (found->end == part.begin || fills(tail, {found->end, part.end})) return found->end;
      within.end = found->end - 1;
    }
    return part.begin;
  }

  static std::string joined(std::span<const PatternPiece> pieces) {
    std::string text;
    for (const PatternPiece& piece : pieces) text += piece.text;
    return text;
  }

  static std::string repeated(const PatternPiece& piece, int done) {
    return fmt::format("{}{{{},{}}}", piece.atom, std::max(piece.least - done, 0),
                       piece.most == PatternPiece::kUnbounded ? "" : std::to_string(piece.most - done));
  }

  void cut(std::string_view pattern, int groups_before, Stretch part,
           std::map<int, std::string_view>& found) const {
    const std::vector<std::vector<PatternPiece>> all = alternatives_in(pattern, groups_before);
    const auto taken =
        std::find_if(all.begin(), all.end() - 1, [&](const auto& each) { return fills(joined(each), part); });
    const auto captures = [](const PatternPiece& piece) { return !piece.atom.empty(); };
    for (std::span<const PatternPiece> rest = *taken; std::ranges::any_of(rest, captures);
         rest = rest.subspan(1)) {
      const std::size_t end =
          rest.size() == 1 ? part.end : last_cut(rest.front().text, joined(rest.subspan(1)), part);
      if (captures(rest.front())) cut_group(rest.front(), {part.begin, end}, found);
      part.begin = end;
    }
  }

  // A group that repeats keeps its last round.
  void cut_group(const PatternPiece& piece, Stretch part, std::map<int, std::string_view>& found) const {
    if (piece.least == 0 && (piece.most == 0 || (part.begin == part.end && !fills(piece.atom, part)))) return;
    if (piece.least > 0 && piece.most != 1) part.begin = last_cut(repeated(piece, 1), piece.atom, part);
    for (int done = 1; piece.least == 0 && done != piece.most; ++done) {
      const std::size_t end = last_cut(piece.atom, repeated(piece, done), part);
      if (end == part.end || end == part.begin) break;
      part.begin = end;
    }
    const bool is_plain = piece.atom.starts_with("(?");
    if (!is_plain) found[piece.first_group] = of(part);
    const std::string_view inside = std::string_view(piece.atom).substr(is_plain ? 3 : 1);
    cut(inside.substr(0, inside.size() - 1), piece.first_group - (is_plain ? 1 : 0), part, found);
  }

  std::string_view text_;
  std::string pattern_;
  bool ignores_case_;
  std::shared_ptr<const RE2> whole_;
};

// A backslash stands before a group's number, before & for the whole match, and before itself.
void append_replacement(std::string_view replacement, const Matcher& matcher, Stretch found,
                        std::string& out) {
  std::map<int, std::string_view> groups;
  for (std::size_t at = 0; at < replacement.size(); ++at) {
    const char next = replacement[at] == '\\' && at + 1 < replacement.size() ? replacement[at + 1] : ' ';
    if (next >= '1' && next <= '9') {
      if (groups.empty()) groups = matcher.groups_in(found);
      out += groups[next - '0'];
    } else {
      out += next == '&' ? matcher.of(found) : replacement.substr(at, 1);
      if (next != '&' && next != '\\') continue;
    }
    ++at;
  }
}

Value replace_matches(Args args) {
  const std::string_view text = text_at(args, 0);
  const std::string& flags = text_at(args, 3);
  const Matcher matcher(text, text_at(args, 1), flags.find('i') != std::string::npos);
  std::string out;
  std::size_t copied = 0;
  for (std::size_t from = 0; const std::optional<Stretch> found = matcher.search(from);) {
    out += matcher.of({std::exchange(copied, found->end), found->begin});
    append_replacement(text_at(args, 2), matcher, *found, out);
    const bool is_empty = found->begin == found->end;
    if (flags.find('g') == std::string::npos || (is_empty && found->end == text.size())) break;
    from = found->end + (is_empty ? base::first_character(text.substr(found->end)).bytes : 0);
  }
  return out.append(text.substr(copied));
}

// What the first group matches, or without a group the whole pattern.
Value first_match(Args args) {
  const Matcher matcher(text_at(args, 0), text_at(args, 1), false);
  const std::optional<Stretch> found = matcher.search(0);
  if (!found) return {};
  if (matcher.groups() == 0) return std::string(matcher.of(*found));
  const std::map<int, std::string_view> groups = matcher.groups_in(*found);
  return groups.contains(1) ? Value(std::string(groups.at(1))) : Value();
}

}  // namespace

std::vector<Emulated> emulated_regex_functions() {
  using enum TypeKind;
  return {{"regexp_replace_longest", {Text, Text, Text, Text}, Text, replace_matches},
          {"regexp_substring", {Text, Text}, Text, first_match}};
}

}  // namespace credence::algebra
