// All that a rule may call. The window functions are the application's own; the rest are libm's.
%module telemetry

typedef struct Window Window;

%newobject window_new;
%destructor(window_free) Window;
%raises("result == nil", "'a window holds 1 to 10000 readings'") window_new;
Window *window_new(size_t capacity);
%delobject window_free;
void window_free(Window *window);

%param(window, nonnull) window_push;
void window_push(Window *window, double reading);

%param(window, nonnull) window_readings;
%param(return, length=count) window_readings;
const double *window_readings(Window *window, size_t *count);

double erfc(double x);
