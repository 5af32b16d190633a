# biquad_gen_header(<target> <spec>)
#
# Generates NAME.h from the spec NAME.toml and puts it on the target's include path. The header is
# regenerated when the spec, a file that it imports, or biquad-gen itself changes. Call it in the
# folder that defines the target. Needs CMake 3.20.

find_program(BIQUAD_GEN biquad-gen REQUIRED NO_CMAKE_FIND_ROOT_PATH)

function(biquad_gen_header target spec)
  cmake_path(ABSOLUTE_PATH spec NORMALIZE)
  cmake_path(GET spec STEM LAST_ONLY name)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}_filters")
  set(header "${folder}/${name}.h")

  # biquad-gen leaves an unchanged header alone; untouched, it would look stale on every build.
  add_custom_command(
    OUTPUT "${header}"
    COMMAND "${BIQUAD_GEN}" "${spec}" --emit c -o "${header}" --depfile "${header}.d"
    COMMAND "${CMAKE_COMMAND}" -E touch_nocreate "${header}"
    DEPENDS "${spec}" "${BIQUAD_GEN}"
    DEPFILE "${header}.d"
    COMMENT "Generating ${name}.h"
    VERBATIM)
  target_sources(${target} PRIVATE "${header}")
  target_include_directories(${target} PRIVATE "${folder}")
endfunction()
