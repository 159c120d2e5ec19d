// An XERBLA that throws.
#include <stdexcept>
#include <string>

#include "check.h"

extern "C" void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *ipiv, int *info);

extern "C" void xerbla_(const char *name, const int *position, std::size_t len) {
    throw std::invalid_argument(std::string(name, len) + " " + std::to_string(*position));
}

int main() {
    int one = 1, negative = -1, info = 0;
    std::string caught;
    try {
        dgetrf_(&one, &negative, nullptr, &one, nullptr, &info);
    } catch (const std::invalid_argument &error) {
        caught = error.what();
    }
    CHECK(caught == "DGETRF 2" && info == -2);
    puts("C++ program: ok");
}
