file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(vatplan_core STATIC ${sources})
target_include_directories(vatplan_core PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(vatplan_core PUBLIC fmt vatplan_headers PRIVATE clipper deflate earcut miniz
                      pugixml stb_image)
set_source_files_properties(base/version.cpp PROPERTIES
                            COMPILE_DEFINITIONS VATPLAN_VERSION="${PROJECT_VERSION}")
vatplan_enable_warnings(vatplan_core)
vatplan_unify(vatplan_core)

file(GLOB printers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/assets/printers/*.json")
file(GLOB resins CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/assets/resins/*.json")
vatplan_embed(vatplan_core PrinterProfileFiles ${printers})
vatplan_embed(vatplan_core ResinProfileFiles ${resins})
