# The examples, against an installed Solenoid: cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.13)
project(SolenoidExamples C CXX)

find_package(Solenoid 0.2 REQUIRED)

add_executable(array array.c)
target_link_libraries(array Solenoid::Solenoid)

add_executable(vector vector.cxx)
target_link_libraries(vector Solenoid::Solenoid)

if(TARGET Solenoid::Fortran)
  enable_language(Fortran)
  add_executable(dmda dmda.F90)
  target_link_libraries(dmda Solenoid::Fortran)
endif()
