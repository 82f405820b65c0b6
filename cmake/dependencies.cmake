# The libraries that the solver needs. scripts/packages.sh lists their Debian packages.

find_package(PkgConfig REQUIRED)
find_package(MPI REQUIRED COMPONENTS C CXX)
# Only MPI's C interface is used. The C++ target is for programs that link to the library.
target_compile_definitions(MPI::MPI_C INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
find_package(BLAS REQUIRED)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "Rotini needs HDF5 built with MPI. Point HDF5_ROOT to one.")
endif()
find_package(ZLIB REQUIRED)
pkg_check_modules(DEFLATE REQUIRED IMPORTED_TARGET libdeflate)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(pugixml REQUIRED)

find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
add_library(METIS::METIS UNKNOWN IMPORTED)
set_target_properties(METIS::METIS PROPERTIES
  IMPORTED_LOCATION ${METIS_LIBRARY}
  INTERFACE_INCLUDE_DIRECTORIES ${METIS_INCLUDE_DIR})

# PETSc has real numbers in double precision only, and a Fourier mode's factors are neither.
find_path(CMUMPS_INCLUDE_DIR cmumps_c.h HINTS ${PETSC_INCLUDE_DIRS} REQUIRED)
find_library(CMUMPS_LIBRARY cmumps HINTS ${PETSC_LIBRARY_DIRS} REQUIRED)
add_library(MUMPS::complex UNKNOWN IMPORTED)
set_target_properties(MUMPS::complex PROPERTIES
  IMPORTED_LOCATION ${CMUMPS_LIBRARY}
  INTERFACE_INCLUDE_DIRECTORIES ${CMUMPS_INCLUDE_DIR})
