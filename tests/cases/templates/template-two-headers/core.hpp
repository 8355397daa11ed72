#pragma once
struct Log { int level = 4; };
template <class Sink> int report(Sink &sink) { return sink.take(Log().level); }
