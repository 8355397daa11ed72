%module rough

%newobject door_open;
%delobject door_close;
%destructor(door_close) Door;

typedef struct Door Door;
typedef struct { int x, y; } Point;

Door *door_open(int number);
void door_close(Door *door);
int add(int a, int b);
void say(const char *text);
void fault(void);
int knock(Door *(*find)(void));
void give_up(void);
void leave(int status);
void leave_at_once(int status);
int descend(int depth);
void spin(void);
void spin_deaf(void);
void on_worker(void (*job)(void));
void loop(void (*tick)(void), int is_idle);
void nap(void);
void send_self(int signal);
void close_all(void);
