# cmake -DSITE=<folder> -P write_site_list.cmake lists the site's files in site.js. The service
# worker takes any change in it for a new version.
file(GLOB names RELATIVE "${SITE}" "${SITE}/*")
list(REMOVE_ITEM names site.js)
set(entries "")
foreach(name IN LISTS names)
  file(SIZE "${SITE}/${name}" bytes)
  file(SHA256 "${SITE}/${name}" sum)
  string(APPEND entries "    \"${name}\": { bytes: ${bytes}, sha256: \"${sum}\" },\n")
endforeach()
string(SHA256 version "${entries}")
file(CONFIGURE OUTPUT "${SITE}/site.js" @ONLY
     CONTENT "self.VATPLAN_SITE = {\n  version: \"${version}\",\n  files: {\n${entries}  },\n};\n")
