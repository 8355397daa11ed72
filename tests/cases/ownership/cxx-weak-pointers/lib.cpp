#include "lib.hpp"

int Tally::gone;
Tally::~Tally() { gone++; }
long Session::uses() { return weak_from_this().use_count(); }
bool Watch::is_expired() const { return session.expired(); }

Watch watch(const std::shared_ptr<Session> &session) { return {session}; }
long uses_by_reference(const std::shared_ptr<Session> &session) { return session.use_count(); }
long uses_by_value(std::shared_ptr<Session> session) { return session.use_count(); }
Session *resident() {
  static Session session;
  return &session;
}
