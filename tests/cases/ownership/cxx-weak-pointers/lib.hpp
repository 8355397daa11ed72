#include <memory>

struct Tally { static int gone; ~Tally(); };
struct Session : std::enable_shared_from_this<Session> { Tally tally; long uses(); };
struct Watch { std::weak_ptr<Session> session; bool is_expired() const; };

Watch watch(const std::shared_ptr<Session> &session);
long uses_by_reference(const std::shared_ptr<Session> &session);
long uses_by_value(std::shared_ptr<Session> session);
Session *resident();
