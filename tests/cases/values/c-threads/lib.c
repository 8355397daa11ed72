#include <pthread.h>
struct Job { int (*work)(int); int calls, sum; pthread_t thread; };
static void *run_job(void *data) {
  struct Job *job = data;
  for (int i = 1; i <= job->calls; i++) job->sum += job->work(i);
  return 0;
}
int fan_out(int (*work)(int), int threads, int calls) {
  struct Job jobs[8];
  int sum = 0;
  for (int i = 0; i < threads; i++) {
    jobs[i] = (struct Job){work, calls};
    pthread_create(&jobs[i].thread, 0, run_job, &jobs[i]);
  }
  for (int i = 0; i < threads; i++) { pthread_join(jobs[i].thread, 0); sum += jobs[i].sum; }
  return sum;
}
static pthread_t ticker;
static void (*on_tick)(int);
static void *run_ticks(void *count) { for (long i = 1; i <= (long)count; i++) on_tick(i); return 0; }
void start(void (*tick)(int), int count) { on_tick = tick; pthread_create(&ticker, 0, run_ticks, (void *)(long)count); }
void finish(void) { pthread_join(ticker, 0); }
void nothing(void) {}
