// Preloaded, it shifts a process's wall clock by the days that the link $CLOCK_SHIFT points to.
// libfaketime would do, but it allocates while the server's allocator starts, and crashes.

#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *time) {
    int outcome = syscall(SYS_clock_gettime, clock, time);
    char days[16] = {0};
    if (clock == CLOCK_REALTIME && readlink(getenv("CLOCK_SHIFT"), days, sizeof days - 1) > 0) {
        time->tv_sec += atol(days) * 86400;
    }
    return outcome;
}
