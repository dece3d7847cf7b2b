cmake_minimum_required(VERSION 3.20)
project(qals VERSION 0.5.0 LANGUAGES CXX)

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
include_directories(cpp)
if(QALS_SANITIZE)
  add_compile_options(-fsanitize=${QALS_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${QALS_SANITIZE})
endif()

# The interpreter that the binary falls back on, and that may hold nlohmann/json's headers.
if(NOT Python_EXECUTABLE AND NOT DEFINED ENV{VIRTUAL_ENV}
   AND EXISTS "${PROJECT_SOURCE_DIR}/.venv/bin/python")
  set(Python_EXECUTABLE "${PROJECT_SOURCE_DIR}/.venv/bin/python")
endif()
find_package(Python COMPONENTS Interpreter QUIET)

add_subdirectory(third_party)
add_subdirectory(cpp/engine/kernels)

# Each directory of cpp/ is a library of objects. The slowest to compile come first.
set(parts io engine search model run bridge recover rows exact moves base)
foreach(part IN LISTS parts ITEMS cli)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" cpp/${part}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "^cpp/engine/kernels/")
  add_library(qals_${part} OBJECT ${sources})
  target_link_libraries(qals_${part} PRIVATE qals_json)
  set_target_properties(qals_${part} PROPERTIES UNITY_BUILD ${QALS_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  # Under a sanitizer -O1 takes up to twice as long to compile, which only the kernels repay.
  target_compile_options(qals_${part} PRIVATE $<$<CONFIG:Checked>:-Og>)
endforeach()

configure_file(cpp/run/build_info.hpp.in generated/run/build_info.hpp)
target_include_directories(qals_run PRIVATE "${PROJECT_BINARY_DIR}/generated")
target_include_directories(qals_cli PRIVATE "${PROJECT_BINARY_DIR}/generated")

# The library: everything but the command line. Its entry is run/solve.hpp.
add_library(qals_core STATIC)
add_library(qals::qals ALIAS qals_core)
target_include_directories(qals_core INTERFACE cpp)
target_compile_features(qals_core INTERFACE cxx_std_20)
list(TRANSFORM parts PREPEND qals_)
target_link_libraries(qals_core PRIVATE ${parts} PUBLIC qals_kernels qals_json Threads::Threads)

add_executable(qals)
target_link_libraries(qals PRIVATE qals_cli qals_core)

# Each C++ test and example is a program that pytest runs. Build them with the target cpp_tests.
add_custom_target(cpp_tests)
file(GLOB test_sources CONFIGURE_DEPENDS tests/cpp/*.cpp examples/*.cpp)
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
