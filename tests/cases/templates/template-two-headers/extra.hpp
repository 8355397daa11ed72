#pragma once
struct Log;
template <class L = Log> int default_level() { return L().level; }
struct Doubler { int take(int level) { return 2 * level; } };
