find_package(benchmark REQUIRED)

add_executable(kernel_benchmark kernels.cpp one_lane.cpp)
target_link_libraries(kernel_benchmark PRIVATE rotini_solvers benchmark::benchmark)

add_executable(high_order_benchmark high_order_operator.cpp)
target_link_libraries(high_order_benchmark PRIVATE rotini_solvers)

add_executable(bandwidth_benchmark bandwidth.cpp)
target_link_libraries(bandwidth_benchmark PRIVATE rotini_phasta_core)

add_executable(remesh_benchmark remesh.cpp)
target_link_libraries(remesh_benchmark PRIVATE rotini_phasta_core)

add_library(count_messages MODULE count_messages.cpp)
target_link_libraries(count_messages PRIVATE rotini_settings MPI::MPI_C)
set_target_properties(count_messages PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
