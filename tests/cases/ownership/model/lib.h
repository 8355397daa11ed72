#include <memory>
#include <vector>

class Thing {
 public:
  explicit Thing(long id);
  Thing(const Thing &) = delete;
  virtual ~Thing();
  long id() const;

 private:
  long id_;
};

// Holds only a pointer into memory that its Bell manages.
class Echo {
 public:
  long id() const;
  Echo again() const;

 private:
  friend class Bell;
  const long *id_;
};

// Uses its thing in its destructor.
class Bell {
 public:
  explicit Bell(long id);
  Bell(const Bell &) = delete;
  ~Bell();
  long id() const;
  void set(Thing *thing);
  void name(const char *text);
  long heard() const;
  long named() const;
  Echo echo() const;

 private:
  long *id_;
  Thing *thing_;
  const char *text_;
};

Thing *find_thing(long id);
Bell *find_bell(long id);
std::unique_ptr<Thing> make_thing(long id);
std::shared_ptr<Thing> make_shared_thing(long id);
void share(int place, std::shared_ptr<Thing> thing);
std::shared_ptr<Thing> shared(int place);
void shelve_thing(int place, std::unique_ptr<Thing> thing);
Thing *peek_thing(int place);
std::unique_ptr<Thing> take_thing(int place);
long listed(const std::vector<Thing *> &things, int index);
