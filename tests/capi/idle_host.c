/* A library that forwards to nothing, as libblastrampoline can: its routines just return. */
void dgemm_(void) {}
void dtrsm_(void) {}
void dlaswp_(void) {}
void ilaver_(void) {}
