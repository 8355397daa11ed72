%module(directors="1") m
%feature("director") Sensor;
%{
#include "made.h"
%}
%include "made.h"
