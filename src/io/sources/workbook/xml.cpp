#include "io/sources/workbook/xml.h"

#include <expat.h>
#include <fmt/core.h>

#include <exception>

#include "credence/error.h"

namespace credence::io {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

struct XmlWalk {
  const XmlVisitor* visitor = nullptr;
  std::string text;
  std::exception_ptr fault;

  // Nothing may be thrown through the parser.
  template <class Step>
  static void take(void* self, Step step) {
    auto& walk = *static_cast<XmlWalk*>(self);
    try {
      if (!walk.fault) step(walk);
    } catch (...) {
      walk.fault = std::current_exception();
    }
  }
};

}  // namespace

bool XmlElement::is(std::string_view name) const { return without_prefix(name_) == name; }

std::string_view XmlElement::operator[](std::string_view attribute) const {
  for (const char* const* pair = attributes_; pair != nullptr && pair[0] != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == attribute) return pair[1];
  }
  return {};
}

void read_xml(const base::FileName& part, const XmlVisitor& visitor, const base::Budget& budget) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlWalk state{&visitor};
  XML_SetUserData(parser.get(), &state);
  XML_SetElementHandler(
      parser.get(),
      [](void* self, const char* name, const char** attributes) {
        XmlWalk::take(self, [&](XmlWalk& walk) {
          walk.text.clear();
          walk.visitor->on_start({name, attributes});
        });
      },
      [](void* self, const char* name) {
        XmlWalk::take(self, [&](XmlWalk& walk) {
          if (walk.visitor->on_end) walk.visitor->on_end({name, nullptr}, walk.text);
        });
      });
  XML_SetCharacterDataHandler(parser.get(), [](void* self, const char* text, int length) {
    XmlWalk::take(self, [&](XmlWalk& walk) { walk.text.append(text, static_cast<std::size_t>(length)); });
  });
  const std::unique_ptr<base::ByteStream> stream = base::open_bytes(part);
  std::string piece;
  for (bool more = true; more; piece.clear()) {
    budget.check();
    more = stream->read(piece, 1U << 16U);
    const XML_Status status =
        XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), more ? 0 : 1);
    if (state.fault) std::rethrow_exception(state.fault);
    if (status != XML_STATUS_OK) {
      throw Error(ErrorKind::Invalid,
                  fmt::format("{} is damaged: in {}, {}", part.shown, part.member,
                              XML_ErrorString(XML_GetErrorCode(parser.get()))),
                  "open it in a spreadsheet, and save it again");
    }
  }
}

}  // namespace credence::io
