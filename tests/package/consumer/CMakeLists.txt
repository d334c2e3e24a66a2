cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(CREDENCE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(credence GIT_REPOSITORY ${CREDENCE_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(credence)
else()
  find_package(credence 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE credence::credence)
