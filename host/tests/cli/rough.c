/* Crashes, exits and hangs on request. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct Door { int number; } Door;

Door *door_open(int number) {
  Door *door = malloc(sizeof *door);
  door->number = number;
  return door;
}

void door_close(Door *door) {
  printf("closed %d\n", door->number);
  if (door->number == 13) abort();
  free(door);
}

int add(int a, int b) { return a + b; }
void say(const char *text) { printf("%s", text); }
void fault(void) { *(volatile int *)8 = 1; }
int knock(Door *(*find)(void)) { return *(volatile int *)&find()->number; }
void give_up(void) { abort(); }
void leave(int status) { exit(status); }
void send_self(int signal) { raise(signal); }
void close_all(void) { for (int fd = 3; fd < 1024; fd++) close(fd); }
void leave_at_once(int status) { _exit(status); }

int descend(int depth) {
  volatile char frame[512];
  frame[0] = (char)depth;
  return descend(depth + 1) + frame[0];
}

void spin(void) { for (;;) pause(); }

void spin_deaf(void) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, NULL);
  spin();
}

static void *work(void *job) {
  ((void (*)(void))job)();
  return NULL;
}

void on_worker(void (*job)(void)) {
  pthread_t worker;
  pthread_create(&worker, NULL, work, job);
  pthread_join(worker, NULL);
}

void nap(void) { sleep(1); }

void loop(void (*tick)(void), int is_idle) {
  for (tick();; nap()) if (!is_idle) tick();
}
