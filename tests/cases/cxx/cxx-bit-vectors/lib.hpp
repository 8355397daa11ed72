#include <vector>

struct Sieve { std::vector<bool> is_prime; };

std::vector<bool> every_third(int count);
int count_set(const std::vector<bool> &flags);
void flip_and_grow(std::vector<bool> &flags);
Sieve copy_of(Sieve sieve);
