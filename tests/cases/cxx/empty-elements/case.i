%module m
%include <std_string.i>
std::string name();
