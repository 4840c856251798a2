include(FetchContent)

set(VATPLAN_DOWNLOADS_DIR "${PROJECT_SOURCE_DIR}/build/downloads" CACHE PATH
    "Source archives that cmake/setup.sh fetched")

# Unpacks the archive that setup.sh fetched or, without one, the same upstream release.
# Sets <name>_SOURCE_DIR.
function(vatplan_source name archive upstream)
  set(url "${VATPLAN_DOWNLOADS_DIR}/${archive}")
  if(NOT EXISTS "${url}")
    set(url "${upstream}")
  endif()
  # SOURCE_SUBDIR names no folder, so the library's own CMake project is not added.
  FetchContent_Declare(${name} URL "${url}" SOURCE_SUBDIR sources-only)
  FetchContent_MakeAvailable(${name})
  set(${name}_SOURCE_DIR "${${name}_SOURCE_DIR}" PARENT_SCOPE)
endfunction()

# Links one installed header folder into the build tree, because the host's whole include folder
# must stay off the WebAssembly path.
set(VATPLAN_HEADERS_DIR "${PROJECT_BINARY_DIR}/headers")
file(MAKE_DIRECTORY "${VATPLAN_HEADERS_DIR}")
function(vatplan_headers folder probe)
  find_path(VATPLAN_${folder}_INCLUDE_DIR "${folder}/${probe}" REQUIRED NO_CMAKE_FIND_ROOT_PATH
            PATHS /usr/include /usr/local/include /opt/homebrew/include)
  file(CREATE_LINK "${VATPLAN_${folder}_INCLUDE_DIR}/${folder}" "${VATPLAN_HEADERS_DIR}/${folder}"
       SYMBOLIC)
endfunction()

vatplan_headers(boost polygon/voronoi.hpp)
vatplan_headers(eigen3 Eigen/Core)
vatplan_headers(fast_float fast_float.h)
vatplan_headers(hwy highway.h)
vatplan_headers(nlohmann json.hpp)
vatplan_headers(stb stb_image.h)
add_library(vatplan_headers INTERFACE)
target_include_directories(vatplan_headers SYSTEM INTERFACE "${VATPLAN_HEADERS_DIR}")
target_compile_definitions(vatplan_headers INTERFACE
                           HWY_DISABLED_TARGETS=HWY_SSSE3 EIGEN_DONT_VECTORIZE EIGEN_MPL2_ONLY)
if(NOT EMSCRIPTEN)
  find_package(Threads REQUIRED)
  find_package(hwy REQUIRED)
  target_link_libraries(vatplan_headers INTERFACE hwy::hwy Threads::Threads)
endif()

vatplan_source(fmt fmtlib_9.1.0+ds1.orig.tar.gz
               https://github.com/fmtlib/fmt/archive/refs/tags/9.1.0.tar.gz)
add_library(fmt STATIC "${fmt_SOURCE_DIR}/src/format.cc")
target_include_directories(fmt SYSTEM PUBLIC "${fmt_SOURCE_DIR}/include")

vatplan_source(miniz miniz.c-3.1.0.tgz
               https://github.com/richgel999/miniz/releases/download/3.1.0/miniz-3.1.0.zip)
add_library(miniz STATIC "${miniz_SOURCE_DIR}/miniz.c")
target_include_directories(miniz SYSTEM PUBLIC "${miniz_SOURCE_DIR}")
target_compile_definitions(miniz PUBLIC MINIZ_NO_STDIO MINIZ_NO_ZLIB_COMPATIBLE_NAMES)

vatplan_source(deflate libdeflate_1.14.orig.tar.gz
               https://github.com/ebiggers/libdeflate/archive/refs/tags/v1.14.tar.gz)
file(GLOB deflate_sources "${deflate_SOURCE_DIR}/lib/*/cpu_features.c")
foreach(name crc32 deflate_compress deflate_decompress utils)
  list(APPEND deflate_sources "${deflate_SOURCE_DIR}/lib/${name}.c")
endforeach()
add_library(deflate STATIC ${deflate_sources})
target_include_directories(deflate SYSTEM PUBLIC "${deflate_SOURCE_DIR}")
target_compile_options(deflate PRIVATE -O2)

vatplan_source(clipper libpolyclipping_6.4.2.orig.tar.bz2
               https://downloads.sourceforge.net/project/polyclipping/clipper_ver6.4.2.zip)
add_library(clipper STATIC "${clipper_SOURCE_DIR}/cpp/clipper.cpp")
target_include_directories(clipper SYSTEM PUBLIC "${clipper_SOURCE_DIR}/cpp")

vatplan_source(pugixml pugixml_1.13.orig.tar.gz
               https://github.com/zeux/pugixml/archive/refs/tags/v1.13.tar.gz)
add_library(pugixml STATIC "${pugixml_SOURCE_DIR}/src/pugixml.cpp")
target_include_directories(pugixml SYSTEM PUBLIC "${pugixml_SOURCE_DIR}/src")
target_compile_definitions(pugixml PUBLIC PUGIXML_NO_XPATH PUGIXML_NO_STL PUGIXML_NO_EXCEPTIONS)
target_compile_options(pugixml PRIVATE -O1 -fno-exceptions)

# Debian has Mapbox's earcut.hpp only within its Python binding.
vatplan_source(earcut python-mapbox-earcut_1.0.1.orig.tar.gz
               https://github.com/skogler/mapbox_earcut_python/archive/refs/tags/v1.0.1.tar.gz)
add_library(earcut INTERFACE)
target_include_directories(earcut SYSTEM INTERFACE "${earcut_SOURCE_DIR}/include")

file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/stb_image.c"
     CONTENT "#define STB_IMAGE_IMPLEMENTATION\n#include <stb/stb_image.h>\n")
add_library(stb_image STATIC "${PROJECT_BINARY_DIR}/stb_image.c")
target_link_libraries(stb_image PUBLIC vatplan_headers)
target_compile_definitions(stb_image PUBLIC STBI_ONLY_PNG STBI_ONLY_JPEG STBI_NO_STDIO)

if(EMSCRIPTEN)
  vatplan_source(imgui imgui_1.86+ds.orig.tar.xz
                 https://github.com/ocornut/imgui/archive/refs/tags/v1.86.tar.gz)
  set(imgui_sources imgui.cpp imgui_draw.cpp imgui_tables.cpp imgui_widgets.cpp
      backends/imgui_impl_opengl3.cpp)
  list(TRANSFORM imgui_sources PREPEND "${imgui_SOURCE_DIR}/")
  add_library(imgui STATIC ${imgui_sources})
  target_include_directories(imgui SYSTEM PUBLIC "${imgui_SOURCE_DIR}" "${imgui_SOURCE_DIR}/backends")
  target_compile_definitions(imgui PUBLIC IMGUI_IMPL_OPENGL_ES3 IMGUI_DISABLE_OBSOLETE_FUNCTIONS
                             ImDrawIdx=unsigned)
  target_compile_options(imgui PRIVATE -Os -fno-exceptions)
endif()
