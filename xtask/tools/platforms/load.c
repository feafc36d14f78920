// Loads a library as Node loads an addon. musl refuses some that glibc takes.
#include <dlfcn.h>
#include <stdio.h>

int main(int count, char **arguments) {
    if (count == 2 && dlopen(arguments[1], RTLD_LAZY)) {
        return 0;
    }
    fprintf(stderr, "%s\n", count == 2 ? dlerror() : "usage: load LIBRARY");
    return 1;
}
