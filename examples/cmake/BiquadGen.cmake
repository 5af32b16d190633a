# biquad_gen_header(<target> <spec> [SPLIT])
#
# Generates NAME.h from the spec NAME.toml and puts it on the target's include path. With SPLIT, the
# code goes into NAME.c, which the target compiles without fast math. The files are regenerated when
# the spec, a file that it imports, or biquad-gen itself changes. Call it in the folder that defines
# the target. Needs CMake 3.20.

find_program(BIQUAD_GEN biquad-gen REQUIRED NO_CMAKE_FIND_ROOT_PATH)

function(biquad_gen_header target spec)
  cmake_parse_arguments(PARSE_ARGV 2 with "SPLIT" "" "")
  if(with_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "biquad_gen_header takes only SPLIT, not ${with_UNPARSED_ARGUMENTS}")
  endif()
  cmake_path(ABSOLUTE_PATH spec NORMALIZE)
  cmake_path(GET spec STEM LAST_ONLY name)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}_filters")
  set(header "${folder}/${name}.h")
  set(outputs "${header}")
  set(options "")
  if(with_SPLIT)
    list(APPEND outputs "${folder}/${name}.c")
    set(options --split)
    set_source_files_properties("${folder}/${name}.c" PROPERTIES
      COMPILE_OPTIONS "$<$<C_COMPILER_ID:GNU,Clang,AppleClang,ARMClang>:-fno-fast-math>")
  endif()

  # biquad-gen leaves an unchanged file alone; untouched, it would look stale on every build.
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND "${BIQUAD_GEN}" "${spec}" --emit c ${options} -o "${header}" --depfile "${header}.d"
    COMMAND "${CMAKE_COMMAND}" -E touch_nocreate ${outputs}
    DEPENDS "${spec}" "${BIQUAD_GEN}"
    DEPFILE "${header}.d"
    COMMENT "Generating ${name}.h"
    VERBATIM)
  target_sources(${target} PRIVATE ${outputs})
  target_include_directories(${target} PRIVATE "${folder}")
endfunction()
