/* Opens a bystander BLAS (argv[1]) and then solvers, all privately as Python would. */
#include <dlfcn.h>

#include "check.h"

int main(int argc, char **argv) {
    void *bystander = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL), *plugins[8];
    CHECK(bystander && argc < 8);
    /* Closing one unloads it, and a plugin of another width may then take its addresses. */
    for (int keeps = 0; keeps < 2; keeps++) {
        for (int k = 2; k < argc; k++) {
            CHECK((plugins[k] = dlopen(argv[k], RTLD_NOW | RTLD_LOCAL)));
            ((void (*)(int))dlsym(plugins[k], "solve"))(150);
            if (!keeps) CHECK(dlclose(plugins[k]) == 0 && !dlopen(argv[k], RTLD_NOW | RTLD_NOLOAD));
        }
    }
    for (int k = 2; k < argc; k++) ((void (*)(int))dlsym(plugins[k], "solve"))(150);
    for (int k = 2; k < argc; k++) ((void (*)(void))dlsym(plugins[k], "misuse"))();
    CHECK(*(int *)dlsym(bystander, "gemm_calls") == 0 && *(int *)dlsym(bystander, "reported") == 0);
    puts("plugins: ok");
    return 0;
}
