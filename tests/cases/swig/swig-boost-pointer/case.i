%module m
%include <boost_shared_ptr.i>
%shared_ptr(Lamp)
%inline %{
int lit = 0;
struct Lamp {
  Lamp() { lit++; }
  ~Lamp() { lit--; }
  int watts = 40;
};
%}
%{
static boost::shared_ptr<Lamp> kept;
%}
%inline %{
boost::shared_ptr<Lamp> make() { return boost::shared_ptr<Lamp>(new Lamp); }
void keep(boost::shared_ptr<Lamp> lamp) { kept = lamp; }
%}
