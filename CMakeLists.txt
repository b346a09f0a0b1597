cmake_minimum_required(VERSION 3.18)
project(nwsat LANGUAGES CXX)

option(NWSAT_WERROR "Treat warnings as errors" OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Threads REQUIRED)
find_package(nanobind CONFIG REQUIRED)

set(kernel nwsat/kernel)
set(flags -Wall -Wextra -Wshadow -Wconversion $<$<BOOL:${NWSAT_WERROR}>:-Werror>)
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS
  ${kernel}/canonical.cpp ${kernel}/cubes.cpp ${kernel}/dispatch.cpp ${kernel}/join.cpp
  ${kernel}/lifts.cpp ${kernel}/module.cpp ${kernel}/pairs.cpp ${kernel}/paper.cpp
  ${kernel}/sieve.cpp ${kernel}/walk.cpp)
target_link_libraries(_native PRIVATE Threads::Threads)

# One copy of the hot loops for each instruction set; dispatch.cpp chooses at run time.
function(add_loops name)
  add_library(${name} OBJECT ${kernel}/loops.cpp)
  target_compile_options(${name} PRIVATE ${flags} ${ARGN})
  target_compile_definitions(${name} PRIVATE NWSAT_LOOPS=${name}_loops NWSAT_LOOPS_NAME="${name}")
  target_link_libraries(_native PRIVATE ${name})
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  list(APPEND flags -mpopcnt)
  target_compile_definitions(_native PRIVATE NWSAT_X86)
  add_loops(avx2 -mavx2 -mbmi -mpclmul)
  add_loops(avx512 -mavx2 -mbmi -mpclmul -mavx512f -mavx512bw)
endif()
add_loops(portable)
target_compile_options(_native PRIVATE ${flags})

install(TARGETS _native LIBRARY DESTINATION ${kernel})
