#define _GLIBCXX_DEBUG
#include <string>
#include <vector>
struct Bag { std::vector<int> items; int n; };
struct Tag { std::string text; int n; };
Bag *bag();
Tag *tag();
