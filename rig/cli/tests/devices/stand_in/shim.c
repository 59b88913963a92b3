// Preloaded into lcdrig, this puts the test's stand-ins where a Pi's devices would be.
//
// The paths of those devices are redirected into the folder $STAND_IN. Every read, write and ioctl
// on them, and every access to the GPIO registers, goes to the test over the socket in that folder.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

enum kind { READ, WRITE, IOCTL, REGISTER_WRITE, LEVELS };
enum { PAGE = 4096, GPLEV0 = 0x34 / 4, TRAP_FLAG = 0x100, FAULT_ON_WRITE = 2, MAX_FILES = 256 };
// The test's answer when the kernel should handle the call as an ordinary file access.
static const int64_t NO_DEVICE = INT64_MIN;

struct message {
    uint64_t kind, nanos, process, number, address;
    char path[88];
};

static char paths[MAX_FILES][88];
static __thread int test = -1;
static uint32_t *registers;
static long touched;
static int is_writing, levels_are_stale = 1;

// Makes a system call directly, because this library replaces the C library's `syscall`.
static long kernel(long call, long a, long b, long c, long d, long e, long f) {
    register long r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = f;
    __asm__ volatile("syscall" : "+a"(call) : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9) : "rcx", "r11", "memory");
    if (call >= 0 || call < -4095) return call;
    errno = -call;
    return -1;
}

static int is_redirected(const char *path) {
    const char *starts[] = {"/proc/cpuinfo", "/proc/device-tree", "/dev/gpio", "/dev/mem", "/dev/i2c-",
                            "/dev/spidev", "/dev/video", "/sys/class/pwm", "/sys/bus/i2c",
                            "/sys/module/uvcvideo", "/dev/ttyS", "/dev/ttyACM"};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
        if (strncmp(path, starts[i], strlen(starts[i])) == 0) return 1;
    return 0;
}

// Reports an access to the test, and returns its answer. A register write needs no answer.
static int64_t ask_test(enum kind kind, const char *path, uint64_t number, uint64_t address) {
    if (test < 0) {
        struct sockaddr_un to = {.sun_family = AF_UNIX};
        snprintf(to.sun_path, sizeof to.sun_path, "%s/socket", getenv("STAND_IN"));
        test = socket(AF_UNIX, SOCK_STREAM, 0);
        if (connect(test, (struct sockaddr *)&to, sizeof to)) abort();
    }
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    struct message message = {kind, now.tv_sec * 1000000000ull + now.tv_nsec, getpid(), number, address, {0}};
    strcpy(message.path, path);
    if (send(test, &message, sizeof message, 0) != sizeof message) abort();
    int64_t answer = 0;
    if (kind != REGISTER_WRITE && recv(test, &answer, sizeof answer, MSG_WAITALL) != sizeof answer) abort();
    return answer;
}

static long forward(enum kind kind, long call, int file, uint64_t second, uint64_t third) {
    int64_t answer = NO_DEVICE;
    if (file >= 0 && file < MAX_FILES && paths[file][0])
        answer = kind == IOCTL ? ask_test(kind, paths[file], second, third) : ask_test(kind, paths[file], third, second);
    if (answer == NO_DEVICE) return kernel(call, file, second, third, 0, 0, 0);
    if (answer < 0) errno = -answer;
    return answer < 0 ? -1 : answer;
}

ssize_t read(int file, void *bytes, size_t count) { return forward(READ, SYS_read, file, (uint64_t)bytes, count); }

ssize_t write(int file, const void *bytes, size_t count) {
    return forward(WRITE, SYS_write, file, (uint64_t)bytes, count);
}

int ioctl(int file, unsigned long request, void *argument) {
    return forward(IOCTL, SYS_ioctl, file, request, (uint64_t)argument);
}

// The v4l crate makes its ioctls this way.
long syscall(long call, ...) {
    long a[6];
    va_list rest;
    va_start(rest, call);
    for (int i = 0; i < 6; i++) a[i] = va_arg(rest, long);
    va_end(rest);
    return call == SYS_ioctl ? ioctl(a[0], a[1], (void *)a[2]) : kernel(call, a[0], a[1], a[2], a[3], a[4], a[5]);
}

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    if (!is_redirected(path)) return kernel(SYS_open, (long)path, flags, mode, 0, 0, 0);
    char inside[512];
    snprintf(inside, sizeof inside, "%s%s", getenv("STAND_IN"), path);
    int file = kernel(SYS_open, (long)inside, flags, mode, 0, 0, 0);
    if (file >= 0 && file < MAX_FILES) snprintf(paths[file], sizeof *paths, "%s", path);
    return file;
}
int open64(const char *path, int flags, ...) __attribute__((alias("open")));

int access(const char *path, int mode) {
    int file = is_redirected(path) ? open(path, O_RDWR) : -2;
    return file == -2 ? kernel(SYS_access, (long)path, mode, 0, 0, 0, 0) : file < 0 ? -1 : close(file);
}

int close(int file) {
    if (file >= 0 && file < MAX_FILES) paths[file][0] = 0;
    return kernel(SYS_close, file, 0, 0, 0, 0, 0);
}

// lcdrig resolves only a camera's path, and always asks for a new string.
char *realpath(const char *path, char *resolved) { return resolved ? NULL : strdup(path); }

// The page of GPIO registers is protected, so every access faults. This handler unprotects the page
// and single-steps the instruction, and `after_access` protects the page again.
static void before_access(int signal, siginfo_t *fault, void *context) {
    greg_t *cpu = ((ucontext_t *)context)->uc_mcontext.gregs;
    touched = (uint32_t *)fault->si_addr - registers;
    if (signal != SIGSEGV || touched < 0 || touched >= PAGE / 4) abort();
    mprotect(registers, PAGE, PROT_READ | PROT_WRITE);
    is_writing = cpu[REG_ERR] & FAULT_ON_WRITE;
    if (touched == GPLEV0 && levels_are_stale) registers[GPLEV0] = ask_test(LEVELS, "", 0, 0);
    levels_are_stale = is_writing || (levels_are_stale && touched != GPLEV0);
    cpu[REG_EFL] |= TRAP_FLAG;
}

static void after_access(int signal, siginfo_t *trap, void *context) {
    (void)signal, (void)trap;
    if (is_writing) ask_test(REGISTER_WRITE, "", registers[touched], touched * 4);
    mprotect(registers, PAGE, PROT_NONE);
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL] &= ~TRAP_FLAG;
}

void *mmap(void *address, size_t length, int protection, int flags, int file, off_t offset) {
    if (file < 0 || file >= MAX_FILES || strcmp(paths[file], "/dev/gpiomem"))
        return (void *)kernel(SYS_mmap, (long)address, length, protection, flags, file, offset);
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = before_access, .sa_flags = SA_SIGINFO}, NULL);
    sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = after_access, .sa_flags = SA_SIGINFO}, NULL);
    // The mapping is shared with the file, so that the pins' modes outlive the process as a Pi's
    // do.
    return registers = (uint32_t *)kernel(SYS_mmap, 0, PAGE, PROT_NONE, MAP_SHARED, file, 0);
}
