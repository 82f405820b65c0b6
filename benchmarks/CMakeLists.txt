find_package(benchmark REQUIRED)

add_executable(kernel_benchmark kernels.cpp one_lane.cpp)
target_link_libraries(kernel_benchmark PRIVATE rotini_solvers benchmark::benchmark)
