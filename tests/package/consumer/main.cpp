#include <credence/credence.h>

#include <iostream>

int main() {
  try {
    const credence::System system = credence::System::parse(R"(peer db {
      table city(id integer, name text) = {(1, 'Oslo'), (2, 'Rome'), (2, 'Pisa')};
      primary key city(id);
    })");
    const credence::Rows rows = system.peer().query("q(name) :- city(_, name).").rows;
    for (std::size_t i = 0; i < rows.size(); ++i) std::cout << credence::to_string(rows.at(i, 0)) << '\n';
    static_cast<void>(system.peer("nobody"));
  } catch (const credence::Error& error) {
    std::cout << error.message() << '\n';
  }
}
