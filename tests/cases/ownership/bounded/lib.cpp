#include "lib.hpp"

#include <cstdlib>
#include <cstring>

static int alive;
int listeners() { return alive; }
Listener::Listener() { alive++; }
Listener::~Listener() { alive--; }
Cursor Cursor::next() const { Cursor next = *this; next.position_++; return next; }
int Cursor::position() const { return position_ + *rows_; }
Text::Text(const char *text) : bytes_(strdup(text)) {}
Text::Text(const Text &other) : bytes_(strdup(other.bytes_)) {}
Text::~Text() { free(bytes_); }
Text Text::doubled() const { return *this; }
Table::Table() : rows_(new int(0)), listener_(nullptr), title_(nullptr) {}
Table::~Table() { delete rows_; }
Cursor Table::first() const { Cursor cursor; cursor.rows_ = rows_; cursor.position_ = 0; return cursor; }
void Table::listen(Listener *listener) { listener_ = listener; }
void Table::forward(Listener &) {}
void Table::title(const std::string &title) { title_ = title.c_str(); }
void Table::note(const char *) {}
Record *own_record() { static Record record; return &record; }
