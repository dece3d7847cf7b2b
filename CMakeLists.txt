cmake_minimum_required(VERSION 3.20)
project(qals VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

find_package(Threads REQUIRED)
# Fused multiply-adds round differently, and a seed must replay on every instruction set.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off)
include_directories(cpp)

add_subdirectory(cpp/engine/kernels)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER sources EXCLUDE REGEX "/cpp/(engine/kernels|cli)/")
add_library(qals_core STATIC ${sources})
target_link_libraries(qals_core PUBLIC qals_kernels Threads::Threads)
