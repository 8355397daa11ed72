%module m
%nodefaultctor Sealed;
%copyctor Plain;
%feature("valuewrapper") List;
%immutable List::locked;
%inline %{
class List {
 public:
  List() : length(0), locked(3), limit(9), reference(length) { count++; }
  List(const List &other) : length(other.length), locked(3), limit(9), reference(length) { count++; }
  ~List() { count--; }
  void grow(int by = 1) { length += by; }
  int size() const { return length; }
  static int alive() { return count; }
  int length, locked;
  const int limit;
  int &reference;
  static int count;
  static const int MOST = 64;
  static const double RATIO;
  enum Order { UP = 1, DOWN = UP << 2 };
  Order flip(Order order) const { return order == UP ? DOWN : UP; }
  friend int peek(const List &list) { return list.secret(); }
 private:
  int secret() const { return 77; }
};
int List::count = 0;
const double List::RATIO = 1.5;
struct Plain { int x; };
struct Sealed { int x; };
struct Abstract { virtual ~Abstract() {} virtual int f() = 0; };
class Private { Private() {} ~Private() {} public: static Private *get() { static Private *one = new Private; return one; } int id() { return 5; } };
struct Holder { Plain inner; Plain *link; char name[8]; unsigned flag : 1; };
union Either { int number; float real; };
Plain origin = {4};
List copy_of(List list) { list.grow(); return list; }
const int &same(const int &value) { return value; }
Plain &first(Holder &holder) { return holder.inner; }
%}
