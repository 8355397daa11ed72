%module m
%include <std_string.i>
%include <std_vector.i>
%include <std_map.i>
%include <std_pair.i>
%include <std_deque.i>
%include <std_unique_ptr.i>
%include <typemaps.i>
%unique_ptr(Item)
%apply int &OUTPUT { int &low, int &high };
%apply std::string &INOUT { std::string &edited };
%inline %{
#include <map>
#include <memory>
#include <set>
struct Item { int id; Item(int id = 0) : id(id) {} };
%}
%template(Ints) std::vector<int>;
%template(Texts) std::vector<std::string>;
%template(Items) std::vector<Item>;
%template(Grid) std::vector<std::vector<int> >;
%template(Ages) std::map<std::string, int>;
%template(Entry) std::pair<int, std::string>;
%template(Queue) std::deque<int>;
%inline %{
std::string title = "none";
struct Record { std::string name; std::vector<int> marks; std::map<std::string, int> ages; };
class Unseen { std::set<int> seen; public: int extra = 5; int add(int value) { seen.insert(value); return (int)seen.size(); } };
Unseen copy_unseen(Unseen unseen) { unseen.add(99); return unseen; }
void bounds(const std::vector<int> &values, int &low, int &high) { low = values.front(); high = values.back(); }
void exclaim(std::string &edited) { edited += "!"; }
std::size_t length(const std::string *text) { return text->size(); }
std::vector<Item> items(int count) { return std::vector<Item>(count, Item(6)); }
std::pair<int, std::string> entry() { return {1, "one"}; }
std::unique_ptr<Item> make(int id) { return std::unique_ptr<Item>(new Item(id)); }
int take(std::unique_ptr<Item> item) { return item->id; }
%}
