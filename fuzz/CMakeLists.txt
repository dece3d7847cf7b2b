# The code under test is compiled again here, so that only it reports its coverage.
file(GLOB_RECURSE fuzzed_sources CONFIGURE_DEPENDS ../cpp/io/*.cpp ../cpp/model/*.cpp)
# target.cpp stands in for the door to Python, which would be a process for each input.
list(FILTER fuzzed_sources EXCLUDE REGEX "io/converter.cpp$")
add_library(qals_fuzzed STATIC ${fuzzed_sources} ../cpp/bridge/child_messages.cpp)
target_link_libraries(qals_fuzzed PUBLIC qals_json)
target_compile_definitions(qals_fuzzed PUBLIC _GLIBCXX_ASSERTIONS)
target_compile_options(qals_fuzzed PRIVATE -fsanitize-coverage=trace-pc)
set_target_properties(qals_fuzzed PROPERTIES UNITY_BUILD ${QALS_UNITY} UNITY_BUILD_MODE GROUP)
set_source_files_properties(${fuzzed_sources} PROPERTIES UNITY_GROUP readers)

add_executable(qals_fuzz target.cpp driver.cpp)
target_link_libraries(qals_fuzz PRIVATE qals_fuzzed qals_core)
