#include <string>
#include <vector>

struct Listener { Listener(); virtual ~Listener(); };
struct Record { const char *name; Listener *listener; };

class Cursor {
 public:
  Cursor next() const;
  int position() const;

 private:
  friend class Table;
  const int *rows_;
  int position_;
};

// A value that owns what it points to.
class Text {
 public:
  explicit Text(const char *text);
  Text(const Text &other);
  ~Text();
  Text doubled() const;

 private:
  char *bytes_;
};

class Table {
 public:
  Table();
  ~Table();
  Cursor first() const;
  void listen(Listener *listener);
  void forward(Listener &listener);
  void title(const std::string &title);
  void note(const char *note);

 private:
  int *rows_;
  Listener *listener_;
  const char *title_;
};

Record *own_record();
int listeners();
