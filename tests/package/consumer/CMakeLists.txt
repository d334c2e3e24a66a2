cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(CREDENCE_GIT_URL)
  include(FetchContent)
  # The library is built where pip builds it, so that the two share their objects. The clone empties that place.
  FetchContent_Declare(credence GIT_REPOSITORY ${CREDENCE_GIT_URL} GIT_TAG main
    SOURCE_DIR ${PROJECT_BINARY_DIR}/credence BINARY_DIR ${PROJECT_BINARY_DIR}/credence/build/library
    PATCH_COMMAND ${CMAKE_COMMAND} -E make_directory build/library)
  FetchContent_MakeAvailable(credence)
else()
  find_package(credence 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE credence::credence)
