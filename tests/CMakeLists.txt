if(EMSCRIPTEN)
  find_path(VATPLAN_GTEST_DIR src/gtest-all.cc REQUIRED NO_CMAKE_FIND_ROOT_PATH
            PATHS /usr/src/googletest/googletest)
  add_library(gtest STATIC EXCLUDE_FROM_ALL
              "${VATPLAN_GTEST_DIR}/src/gtest-all.cc" "${VATPLAN_GTEST_DIR}/src/gtest_main.cc")
  target_include_directories(gtest SYSTEM PUBLIC "${VATPLAN_GTEST_DIR}/include"
                             PRIVATE "${VATPLAN_GTEST_DIR}")
  target_compile_options(gtest PRIVATE -O0)
  add_library(GTest::gtest_main ALIAS gtest)
  # main() runs on a worker, which may wait for other threads.
  add_link_options(-O1 -sPROXY_TO_PTHREAD=1 -sEXIT_RUNTIME=1 -sNODERAWFS=1 -sINITIAL_MEMORY=256MB
                   -sDEFAULT_PTHREAD_STACK_SIZE=2MB -sPTHREAD_POOL_SIZE=4 -sPTHREAD_POOL_SIZE_STRICT=0)
else()
  find_package(GTest REQUIRED)
endif()

add_library(test_support STATIC EXCLUDE_FROM_ALL core/support.cpp)
target_link_libraries(test_support PUBLIC vatplan_core GTest::gtest_main)
target_compile_options(test_support PUBLIC -O1)
vatplan_enable_warnings(test_support)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*_test.cpp)
add_executable(core_tests EXCLUDE_FROM_ALL ${sources})
target_link_libraries(core_tests PRIVATE test_support)
vatplan_enable_warnings(core_tests)
vatplan_unify(core_tests WHOLE)

add_executable(plan_sample EXCLUDE_FROM_ALL parity/plan_sample.cpp)
target_link_libraries(plan_sample PRIVATE vatplan_core)
vatplan_enable_warnings(plan_sample)

add_executable(bench_ordering EXCLUDE_FROM_ALL bench/ordering.cpp)
target_link_libraries(bench_ordering PRIVATE vatplan_core)

add_executable(bench_gauge EXCLUDE_FROM_ALL bench/gauge.cpp)
target_link_libraries(bench_gauge PRIVATE vatplan_core)

# The second has the kernels compiled again without vectors, and these take the library's place.
set(kernels ../core/dose/score_kernel.cpp ../core/masks/solver_kernel.cpp)
add_executable(bench_kernels EXCLUDE_FROM_ALL bench/kernels.cpp)
add_executable(bench_kernels_scalar EXCLUDE_FROM_ALL bench/kernels.cpp ${kernels})
target_compile_definitions(bench_kernels_scalar PRIVATE HWY_COMPILE_ONLY_SCALAR)
target_compile_options(bench_kernels_scalar PRIVATE -fno-tree-vectorize -fno-tree-slp-vectorize)
set_target_properties(bench_kernels_scalar PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
foreach(target bench_kernels bench_kernels_scalar)
  target_link_libraries(${target} PRIVATE vatplan_core)
endforeach()

add_custom_target(all_tests DEPENDS core_tests plan_sample)
if(NOT EMSCRIPTEN)
  add_subdirectory(bridge)
endif()
if(VATPLAN_FUZZ)
  add_subdirectory(fuzz)
endif()
