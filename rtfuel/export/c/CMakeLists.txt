# Written by rtfuel export. Use it with add_subdirectory, and link to the target `fuelsys`.
cmake_minimum_required(VERSION 3.13)
project(fuelsys C)

add_library(fuelsys fuelsys.c)
target_include_directories(fuelsys PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
set_target_properties(fuelsys PROPERTIES
  C_STANDARD 99 C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON DEFINE_SYMBOL FUELSYS_SHARED)

if(MSVC)
  target_compile_options(fuelsys PRIVATE /fp:precise /utf-8)
else()
  # Fused multiply-adds, and functions that the compiler works out itself, would change last bits.
  target_compile_options(fuelsys PRIVATE
@FLAGS@)
  target_link_libraries(fuelsys PUBLIC m)
endif()
