include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS vatplan)
install(DIRECTORY "${VATPLAN_SITE_DIR}/" DESTINATION "${CMAKE_INSTALL_DATADIR}/vatplan/site" OPTIONAL)
install(FILES assets/machine.json DESTINATION "${CMAKE_INSTALL_DATADIR}/vatplan")
install(FILES README.md LICENSE DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES assets/vatplan.service DESTINATION lib/systemd/user)

# The program describes itself, so these cannot fall behind its flags.
function(vatplan_install_description kind destination name)
  set(output "${PROJECT_BINARY_DIR}/descriptions/${kind}/${name}")
  install(CODE "
    file(MAKE_DIRECTORY \"${PROJECT_BINARY_DIR}/descriptions/${kind}\")
    execute_process(COMMAND \"$<TARGET_FILE:vatplan>\" describe ${kind} OUTPUT_FILE \"${output}\"
                    COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES "${output}" DESTINATION "${destination}")
endfunction()
vatplan_install_description(man "${CMAKE_INSTALL_MANDIR}/man1" vatplan.1)
vatplan_install_description(bash "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" vatplan)
vatplan_install_description(zsh "${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions" _vatplan)
vatplan_install_description(fish "${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d" vatplan.fish)

# The library and what is built into it lie in folders of their own, apart from a system's copies.
set(libraries vatplan_core fmt clipper deflate pugixml miniz stb_image)
install(TARGETS ${libraries} DESTINATION "${CMAKE_INSTALL_LIBDIR}/vatplan")
install(DIRECTORY core "${fmt_SOURCE_DIR}/include/fmt" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/vatplan"
        FILES_MATCHING PATTERN "*.h")
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/vatplan")
configure_package_config_file(cmake/vatplanConfig.cmake.in vatplanConfig.cmake
  INSTALL_DESTINATION "${package_dir}" PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(vatplanConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/vatplanConfig.cmake" "${PROJECT_BINARY_DIR}/vatplanConfigVersion.cmake"
        DESTINATION "${package_dir}")

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_DIRECTORY "${PROJECT_SOURCE_DIR}/build/packages")
set(CPACK_PACKAGE_CONTACT "The Vatplan project")
set(CPACK_PACKAGE_VENDOR "The Vatplan project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Plans resin prints from physics")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "The vatplan command line and bridge, with the planner inside, and the core as a C++ library.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, libhwy-dev")
set(CPACK_STRIP_FILES ON)
include(CPack)
