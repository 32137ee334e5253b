/* The marks of htsl. In an ordinary build they do nothing; `htsl check` defines HTSL_MARKS. */
#ifndef HTSL_H
#define HTSL_H

#include <stddef.h>

#ifdef HTSL_MARKS

/* The bytes get any values, the same in two runs that are compared. */
void htsl_public(void *bytes, size_t count);
/* The bytes get any values, which may differ between two runs that are compared. */
void htsl_secret(void *bytes, size_t count);
/* The bytes are seen, as is the entry's result. */
void htsl_output(const void *bytes, size_t count);
/* The bytes are released: once two runs differ in them, nothing later counts. */
void htsl_declassify(const void *bytes, size_t count);
/* The run is discarded unless the condition is true. */
void htsl_assume(int condition);
#define htsl_assume(condition) htsl_assume(!!(condition))
/* Marks the end of a step. No claim depends on it. */
void htsl_observe(void);

#else

#define htsl_public(bytes, count) ((void)(bytes), (void)(count))
#define htsl_secret(bytes, count) ((void)(bytes), (void)(count))
#define htsl_output(bytes, count) ((void)(bytes), (void)(count))
#define htsl_declassify(bytes, count) ((void)(bytes), (void)(count))
#define htsl_assume(condition) ((void)(condition))
#define htsl_observe() ((void)0)

#endif
#endif
