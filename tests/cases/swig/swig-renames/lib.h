#define WX_LIMIT 3
enum Tide { TIDE_EBB, TIDE_FLOOD };
enum Secret { SECRET_ONE = 1 };
typedef struct tag_gauge { int end, level, fixed, hidden; struct { int low, high; } range; } Gauge;
extern int free_value;
int wx_open(void);
int GetDepth(void);
int plain_name(void);
int private_one(void);
int late(void);
int function(void);
