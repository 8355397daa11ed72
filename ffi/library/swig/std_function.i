/* std::function. An instance from %template is an object, which is called or has the method `call`. */
%{
#include <functional>
%}

%copyctor std::function;

namespace std {
template <class Signature> class function;

template <class Result, class... Params> class function<Result(Params...)> {
 public:
  typedef Result result_type;

  Result operator()(Params...) const;
  %rename(call) operator();
  Result operator()(Params...) const;
};
}
