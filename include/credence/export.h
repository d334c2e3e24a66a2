// Marks what the shared library exports.

#pragma once

// The shared library hides every symbol that does not carry this mark.
#define CREDENCE_API __attribute__((visibility("default")))
