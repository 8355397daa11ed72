#include "lib.h"
Bag *bag() { static Bag b{{1, 2}, 42}; return &b; }
Tag *tag() { static Tag t{"abc", 7}; return &t; }
