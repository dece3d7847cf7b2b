cmake_minimum_required(VERSION 3.20)
project(qals VERSION 0.1.0 LANGUAGES CXX)

option(QALS_UNITY "Compile each directory of cpp/ as one unit: a faster full build" ON)
option(QALS_WERROR "Treat warnings as errors" OFF)
option(QALS_FUZZ "Build the fuzz targets in fuzz/" OFF)
set(QALS_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# Assertions stay on, yet it is quick both to compile and to run: the type for sanitizers.
set(CMAKE_CXX_FLAGS_CHECKED "-O1 -g1")

find_package(Threads REQUIRED)
# Fused multiply-adds round differently, and a seed must replay on every instruction set.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off)
if(QALS_WERROR)
  add_compile_options(-Werror)
endif()
if(QALS_SANITIZE)
  add_compile_options(-fsanitize=${QALS_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${QALS_SANITIZE})
endif()
include_directories(cpp)

# The interpreter that the binary falls back on, and that may hold nlohmann/json's headers.
if(NOT Python_EXECUTABLE AND NOT DEFINED ENV{VIRTUAL_ENV}
   AND EXISTS "${PROJECT_SOURCE_DIR}/.venv/bin/python")
  set(Python_EXECUTABLE "${PROJECT_SOURCE_DIR}/.venv/bin/python")
endif()
find_package(Python COMPONENTS Interpreter QUIET)

add_subdirectory(third_party)
add_subdirectory(cpp/engine/kernels)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" cpp/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "^cpp/engine/kernels/")
foreach(source IN LISTS core_sources)
  string(REGEX REPLACE "^cpp/([^/]+)/.*" "\\1" directory "${source}")
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${directory}")
endforeach()
set(cli_sources ${core_sources})
list(FILTER cli_sources INCLUDE REGEX "^cpp/cli/")
list(FILTER core_sources EXCLUDE REGEX "^cpp/cli/")

add_library(qals_core STATIC ${core_sources})
target_link_libraries(qals_core PUBLIC qals_kernels qals_json Threads::Threads)

configure_file(cpp/cli/build_info.hpp.in generated/cli/build_info.hpp)
add_executable(qals ${cli_sources})
target_include_directories(qals PRIVATE "${PROJECT_BINARY_DIR}/generated")
target_link_libraries(qals PRIVATE qals_core)
set_target_properties(qals_core qals PROPERTIES UNITY_BUILD ${QALS_UNITY} UNITY_BUILD_MODE GROUP)

# Each file of tests/cpp is a program that pytest runs. Build them with the target cpp_tests.
add_custom_target(cpp_tests)
file(GLOB test_sources CONFIGURE_DEPENDS tests/cpp/*.cpp)
foreach(source IN LISTS test_sources)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL "${source}")
  target_link_libraries(${name} PRIVATE qals_core)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
  add_dependencies(cpp_tests ${name})
endforeach()

if(QALS_FUZZ)
  add_subdirectory(fuzz)
endif()

if(SKBUILD)
  install(TARGETS qals RUNTIME DESTINATION qals/bin)
endif()
