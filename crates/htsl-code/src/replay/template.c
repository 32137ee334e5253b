// A counterexample that `htsl check --replay` has written. Compile it with the code, and with -DHTSL_MARKS.
//
// - HTSL_RUN=2 in the environment makes the second of two runs.
// - -fsanitize=address,undefined shows most faults.
// - Valgrind shows a branch or an address that depends on a secret.
// - With -DHTSL_ALLOCATOR -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc, allocations fail as they do in the run.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_MAKE_MEM_UNDEFINED(bytes, count) 0
#define VALGRIND_MAKE_MEM_DEFINED(bytes, count) 0
#endif

// For each run, the values in hexadecimal, each followed by a space.
static const char *public_values[] = {"@PUBLIC"};
static const char *secret_values[] = {"@SECRET"};
__attribute__((unused)) static const char *failures[] = {"@ALLOCATOR"};
__attribute__((unused)) static const char *arguments[] = {"@ARGUMENTS"};

static void take(const char **values, void *bytes, size_t count) {
    char const *run = getenv("HTSL_RUN");
    char const **next = &values[run && *run == '2'];
    if (count > 0) memset(bytes, 0, count);
    for (size_t index = 0; **next > ' '; index++, *next += 2) {
        char digits[] = {(*next)[0], (*next)[1], 0};
        if (index < count) ((unsigned char *)bytes)[index] = (unsigned char)strtoul(digits, NULL, 16);
    }
    if (**next) ++*next;
}

__attribute__((unused)) static unsigned long long number(const char **values) {
    unsigned long long value;
    take(values, &value, sizeof value);
    return value;
}

void htsl_public(void *bytes, size_t count) { take(public_values, bytes, count); }

void htsl_secret(void *bytes, size_t count) {
    take(secret_values, bytes, count);
    (void)VALGRIND_MAKE_MEM_UNDEFINED(bytes, count);
}

void htsl_declassify(const void *bytes, size_t count) { (void)VALGRIND_MAKE_MEM_DEFINED(bytes, count); }

void htsl_output(const void *bytes, size_t count) {
    fputs("output ", stdout);
    for (size_t index = 0; index < count; index++) {
        unsigned char byte = ((const unsigned char *)bytes)[index];
        (void)VALGRIND_MAKE_MEM_DEFINED(&byte, 1);
        printf("%02x", byte);
    }
    puts("");
}

void htsl_assume(int condition) {
    (void)VALGRIND_MAKE_MEM_DEFINED(&condition, sizeof condition);
    if (!condition) exit(0);
}

void htsl_observe(void) {}

#ifdef HTSL_ALLOCATOR
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
void *__wrap_malloc(size_t size) { return number(failures) & 1 ? NULL : __real_malloc(size); }
void *__wrap_calloc(size_t count, size_t size) { return number(failures) & 1 ? NULL : __real_calloc(count, size); }
void *__wrap_realloc(void *old, size_t size) { return number(failures) & 1 ? NULL : __real_realloc(old, size); }
#endif
