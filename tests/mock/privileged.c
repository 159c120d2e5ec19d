/* Preloaded, it tells a program what the kernel tells one that is set-user-ID. Making a real one needs root. */
#include <sys/auxv.h>

unsigned long __getauxval(unsigned long type);

unsigned long getauxval(unsigned long type) { return type == AT_SECURE ? 1 : __getauxval(type); }
