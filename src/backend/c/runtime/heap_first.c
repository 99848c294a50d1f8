/* For memory that is mapped from no file. */
#define _DEFAULT_SOURCE 1
#define _DARWIN_C_SOURCE 1
