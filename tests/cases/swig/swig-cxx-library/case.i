%module stl
%include <stl.i>
%include <std_deque.i>
%include <factory.i>
%newobject build;
%factory(Craft *build, Boat, Raft);
%apply std::string &OUTPUT { std::string &greeting };
%apply std::string &INOUT { std::string &word };
%apply const std::string & { std::string &read_only };
%inline %{
struct Craft { virtual ~Craft() {} };
struct Boat : Craft { int crew = 1; };
struct Raft : Craft { int logs = 6; };
Craft *build(bool small) { return small ? (Craft *)new Raft : new Boat; }
struct Point { int x; Point(int x = 0) : x(x) {} };
void greet(std::string &greeting) { greeting = "hello"; }
void shout(std::string &word) { word += "!"; }
int measure(std::string &read_only) { return read_only.size(); }
void append(std::string *text) { *text += "+"; }
std::pair<int, std::string> entry() { return {1, "one"}; }
%}
%template(Points) std::vector<Point>;
%template(Words) std::vector<std::string>;
%template(Flags) std::vector<bool>;
%template(Entry) std::pair<int, std::string>;
%template(Ages) std::map<std::string, int>;
%template(Queue) std::deque<int>;
