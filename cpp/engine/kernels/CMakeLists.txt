add_library(qals_kernels INTERFACE)
