find_package(Threads REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(absl REQUIRED)

# A library that ships no CMake package, as the target `credence_<name>`.
function(credence_find_library name header library)
  string(TOUPPER ${name} upper)
  find_path(${upper}_INCLUDE_DIR ${header} REQUIRED)
  find_library(${upper}_LIBRARY ${library} REQUIRED)
  add_library(credence_${name} INTERFACE IMPORTED)
  target_include_directories(credence_${name} INTERFACE ${${upper}_INCLUDE_DIR})
  target_link_libraries(credence_${name} INTERFACE ${${upper}_LIBRARY})
endfunction()

credence_find_library(cadical cadical.hpp cadical)
# Static, so that the copies of protobuf-c and PostgreSQL inside it stay hidden.
credence_find_library(pg_query pg_query.h libpg_query.a)
include(${CMAKE_CURRENT_LIST_DIR}/DuckDB.cmake)
credence_find_library(duckdb duckdb.h duckdb)
