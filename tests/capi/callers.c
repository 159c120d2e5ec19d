/* Opens each library of wrapper.c (argv[2...]) privately, and calls it as argv[1] says. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static int (*is_right)(void), (*is_untouched)(void);
static void (*by_tail_call)(void), (*from_jit[20])(void (*)(void));
static void *(*directly)(void *);
static sem_t held, done;

/* rscl has stopped the program, and must have written nothing. */
static void stopped(int signal) { _exit(signal == SIGABRT && is_untouched() ? 42 : 1); }

/* Code in no library, with twenty places that each call their argument. */
static void compile(void) {
    static const unsigned char code[] = {0x50, 0xff, 0xd7, 0x58, 0xc3}; /* push; call *%rdi; pop; ret */
    char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (int k = 0; k < 20; k++) from_jit[k] = (void (*)(void (*)(void)))memcpy(page + 16 * k, code, sizeof code);
    CHECK(mprotect(page, 4096, PROT_READ | PROT_EXEC) == 0);
}

static void *call_every_way(void *unused) {
    by_tail_call();
    CHECK(is_right());
    for (int k = 0; k < 20; k++) {
        from_jit[k](by_tail_call);
        CHECK(is_right());
    }
    return directly(unused);
}

static int hold(struct dl_phdr_info *info, size_t size, void *unused) {
    (void)info, (void)size, (void)unused;
    sem_post(&held), sem_wait(&done);
    return 1;
}

static void *hold_the_loaders_lock(void *unused) {
    dl_iterate_phdr(hold, NULL);
    return unused;
}

/* Once the callers are known, a new thread and a child work while the lock is taken. */
static void needs_no_lock(void) {
    pthread_t holder, worker;
    int status;
    compile();
    by_tail_call(), from_jit[0](by_tail_call), directly(NULL);
    sem_init(&held, 0, 0), sem_init(&done, 0, 0);
    CHECK(pthread_create(&holder, NULL, hold_the_loaders_lock, NULL) == 0 && sem_wait(&held) == 0);
    CHECK(pthread_create(&worker, NULL, call_every_way, NULL) == 0 && pthread_join(worker, NULL) == 0);
    if (fork() == 0) alarm(20), call_every_way(NULL), _exit(0);
    CHECK(wait(&status) > 0 && status == 0 && sem_post(&done) == 0 && pthread_join(holder, NULL) == 0);
}

int main(int argc, char **argv) {
    alarm(30);
    signal(SIGABRT, stopped);
    for (int k = 2; k < argc; k++) {
        void *library = dlopen(argv[k], RTLD_NOW | RTLD_LOCAL);
        CHECK(library);
        is_right = dlsym(library, "is_right"), is_untouched = dlsym(library, "is_untouched");
        by_tail_call = dlsym(library, "by_tail_call"), directly = dlsym(library, "directly");
        if (strcmp(argv[1], "tail") == 0) {
            by_tail_call();
            CHECK(is_right());
        }
        if (strcmp(argv[1], "direct") == 0) directly(NULL);
        if (strcmp(argv[1], "locked") == 0) needs_no_lock();
    }
    return 0;
}
