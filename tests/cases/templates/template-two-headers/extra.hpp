#pragma once
struct Log;
template <class L = Log> int default_level() { return L().level; }
