file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(planner ${sources})
target_link_libraries(planner PRIVATE vatplan_core imgui)
vatplan_enable_warnings(planner)
vatplan_unify(planner)

set(assets "${PROJECT_SOURCE_DIR}/shaders/scene.vert" "${PROJECT_SOURCE_DIR}/shaders/scene.frag")
foreach(weight Regular SemiBold)
  find_file(VATPLAN_FONT_${weight} Inter-${weight}.otf REQUIRED NO_CMAKE_FIND_ROOT_PATH
            PATHS /usr/share/fonts /Library/Fonts "$ENV{HOME}/Library/Fonts"
            PATH_SUFFIXES opentype/inter inter)
  list(APPEND assets "${VATPLAN_FONT_${weight}}")
endforeach()
vatplan_embed(planner PlannerAssets ${assets})

set(host_library "${CMAKE_CURRENT_SOURCE_DIR}/platform/host_library.js")
target_link_options(planner PRIVATE
  -sUSE_GLFW=3 -sMIN_WEBGL_VERSION=2 -sMAX_WEBGL_VERSION=2
  -sMODULARIZE=1 -sEXPORT_NAME=createPlanner -sENVIRONMENT=web,worker -sFILESYSTEM=0
  -sINITIAL_MEMORY=64MB -sDEFAULT_PTHREAD_STACK_SIZE=2MB
  # Further workers start on demand, which is safe because the main thread never waits for one.
  -sPTHREAD_POOL_SIZE=Module.poolSize -sPTHREAD_POOL_DELAY_LOAD=1 -sPTHREAD_POOL_SIZE_STRICT=0
  "--js-library=${host_library}")
set_target_properties(planner PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${VATPLAN_SITE_DIR}" LINK_DEPENDS "${host_library}")

foreach(page_file index.html icon.svg host.js input.js notices.js offline.js page.js storage.js sw.js)
  configure_file(platform/${page_file} "${VATPLAN_SITE_DIR}/${page_file}" COPYONLY)
endforeach()

# The site carries the licences of what is compiled into it. Boost's is the same as Clipper's.
file(GLOB licences "${PROJECT_SOURCE_DIR}/LICENSE" "${imgui_SOURCE_DIR}/LICENSE*"
     "${fmt_SOURCE_DIR}/LICENSE*" "${miniz_SOURCE_DIR}/LICENSE*" "${clipper_SOURCE_DIR}/License*"
     "${deflate_SOURCE_DIR}/COPYING" "${pugixml_SOURCE_DIR}/LICENSE*"
     "${earcut_SOURCE_DIR}/include/mapbox/LICENSE")
foreach(package fonts-inter libeigen3-dev libfast-float-dev libhwy-dev libstb-dev nlohmann-json3-dev)
  file(GLOB copyright "/usr/share/doc/${package}/copyright")
  list(APPEND licences ${copyright})
endforeach()
set(notices "")
foreach(path "${PROJECT_SOURCE_DIR}/docs/third-party.md" ${licences})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${path}")
  file(READ "${path}" text)
  string(APPEND notices "${text}\n----------------------------------------\n\n")
endforeach()
file(GENERATE OUTPUT "${VATPLAN_SITE_DIR}/notices.txt" CONTENT "${notices}")

add_custom_target(site ALL DEPENDS planner
  COMMAND "${CMAKE_COMMAND}" "-DSITE=${VATPLAN_SITE_DIR}" -P "${PROJECT_SOURCE_DIR}/cmake/write_site_list.cmake")
