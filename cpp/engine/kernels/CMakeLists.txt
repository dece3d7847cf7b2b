# kernels.cpp is compiled once per instruction set, and dispatch.cpp picks one at run time.
add_library(qals_kernels STATIC dispatch.cpp)
set_target_properties(qals_kernels PROPERTIES UNITY_BUILD OFF)

function(qals_add_kernels name)
  add_library(qals_kernels_${name} OBJECT kernels.cpp)
  set_target_properties(qals_kernels_${name} PROPERTIES UNITY_BUILD OFF)
  target_compile_definitions(qals_kernels_${name} PRIVATE QALS_KERNELS=${name}_kernels)
  # GCC 12 crashes on these vector types when it does not optimise.
  target_compile_options(qals_kernels_${name} PRIVATE ${ARGN} $<$<CONFIG:Debug>:-Og>)
  target_sources(qals_kernels PRIVATE $<TARGET_OBJECTS:qals_kernels_${name}>)
endfunction()

qals_add_kernels(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  qals_add_kernels(avx2 -mavx2)
  qals_add_kernels(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl)
endif()
