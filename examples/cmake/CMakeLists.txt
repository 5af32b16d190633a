cmake_minimum_required(VERSION 3.20)
project(tone_control C)

include(BiquadGen.cmake)

add_executable(demo main.c)
biquad_gen_header(demo filters.toml)
