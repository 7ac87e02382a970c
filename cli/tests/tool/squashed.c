/* Preloaded into the tool. Every file that it makes seems to belong to someone else. */
#include <sys/types.h>

uid_t geteuid(void) { return 54321; }
