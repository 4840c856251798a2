// Preloaded into the bridge, this lets the real libserialport open a pseudo-terminal. That library
// wants an entry in sysfs, and modem lines.

#include <asm/ioctls.h>
#include <dlfcn.h>
#include <sys/stat.h>
#include <sys/types.h>

#include <cstdarg>
#include <cstring>

namespace {

bool IsPtyEntry(const char* path) { return std::strstr(path, "/sys/class/tty/pts/") == path; }

template <typename Function>
Function* Next(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

extern "C" {

int __lxstat(int /*version*/, const char* path, struct stat* status) {
  if (!IsPtyEntry(path)) return lstat(path, status);
  *status = {};
  status->st_mode = S_IFLNK;
  return 0;
}

ssize_t readlink(const char* path, char* target, size_t size) {
  if (!IsPtyEntry(path))
    return Next<ssize_t(const char*, char*, size_t)>("readlink")(path, target, size);
  return static_cast<ssize_t>(std::strlen(std::strncpy(target, "pty", size)));
}

int ioctl(int file, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  if (request == TIOCMGET) *static_cast<int*>(argument) = 0;
  if (request == TIOCMGET || request == TIOCMBIS || request == TIOCMBIC) return 0;
  return Next<int(int, unsigned long, ...)>("ioctl")(file, request, argument);
}

}  // extern "C"
