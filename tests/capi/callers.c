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
static void (*by_tail_call)(void), (*small)(void), (*from_jit[20])(void (*)(void));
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

static void *call_small(void *unused) {
    small();
    return unused;
}

static void child_works(void) {
    int status;
    if (fork() == 0) alarm(20), call_every_way(NULL), _exit(0);
    CHECK(wait(&status) > 0 && status == 0);
}

/* While the loader's lock is taken, a child works from its first call, and a known caller's small call does. */
static void needs_no_lock(int is_known) {
    pthread_t holder, worker;
    compile();
    if (is_known) small();
    sem_init(&held, 0, 0), sem_init(&done, 0, 0);
    CHECK(pthread_create(&holder, NULL, hold_the_loaders_lock, NULL) == 0 && sem_wait(&held) == 0);
    if (is_known) CHECK(pthread_create(&worker, NULL, call_small, NULL) == 0 && pthread_join(worker, NULL) == 0);
    child_works();
    CHECK(sem_post(&done) == 0 && pthread_join(holder, NULL) == 0);
}

static void *load_and_unload(void *file) {
    for (;;) CHECK(dlclose(dlopen(file, RTLD_NOW)) == 0);
}

static void forks_beside_dlopen(void) {
    pthread_t loader;
    compile();
    CHECK(pthread_create(&loader, NULL, load_and_unload, "./other.so") == 0);
    for (int k = 0; k < 400; k++) {
        child_works();
        if (k > 200) call_every_way(NULL);
    }
    _exit(0);
}

int main(int argc, char **argv) {
    alarm(30);
    signal(SIGABRT, stopped);
    for (int k = 2; k < argc; k++) {
        void *library = dlopen(argv[k], RTLD_NOW | RTLD_LOCAL);
        CHECK(library);
        is_right = dlsym(library, "is_right"), is_untouched = dlsym(library, "is_untouched");
        by_tail_call = dlsym(library, "by_tail_call"), directly = dlsym(library, "directly");
        small = dlsym(library, "small");
        if (strcmp(argv[1], "tail") == 0) {
            by_tail_call();
            CHECK(is_right());
        }
        if (strcmp(argv[1], "direct") == 0) directly(NULL);
        if (strcmp(argv[1], "locked") == 0) needs_no_lock(0), needs_no_lock(1);
        if (strcmp(argv[1], "forks") == 0) forks_beside_dlopen();
        if (strcmp(argv[1], "reload") == 0) {
            /* The next library takes the name of this one, as if it had been rebuilt. */
            small();
            CHECK(dlclose(library) == 0 && !dlopen(argv[k], RTLD_NOW | RTLD_NOLOAD));
            if (k + 1 == argc) break;
            CHECK(rename(argv[k + 1], argv[k]) == 0);
            argv[k + 1] = argv[k];
        }
    }
    return 0;
}
