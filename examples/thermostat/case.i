/* A C++ library, called with no compiler. Lua implements its abstract class. */
%module(directors="1") home
%feature("director") home::Sensor;
%include "thermostat.hpp"
