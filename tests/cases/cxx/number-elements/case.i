%module m
%include <carrays.i>
%include <std_vector.i>
%template(Shorts) std::vector<short>;
%array_class(float, Floats);
%array_functions(int, ints);
