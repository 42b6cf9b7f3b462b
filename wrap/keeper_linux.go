package wrap

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/seccomp"
)

// A keeper is a copy of this program that leaves a filter's calls to the kernel,
// for as long as any process has that filter. It is known by its name, and has the
// listener as descriptor 3.
const keeperName = "softty-keeper"

func init() {
	if len(os.Args) == 1 && os.Args[0] == keeperName {
		seccomp.Listener(3).PassAll()
		os.Exit(0)
	}
}

// handOn starts a keeper, unless no process has the filter any more.
func (i *interceptor) handOn() (err error) {
	i.retire(func() { err = startKeeper(i.listener) })
	if err != nil {
		return fmt.Errorf("wrap: cannot start a process to serve the child's descendants, whose terminal calls will fail: %w", err)
	}
	return nil
}

func startKeeper(listener seccomp.Listener) error {
	fd, err := unix.FcntlInt(uintptr(listener), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return err
	}
	file := os.NewFile(uintptr(fd), "seccomp listener")
	defer func() { _ = file.Close() }()
	cmd := &exec.Cmd{
		Path: "/proc/self/exe", Args: []string{keeperName}, Dir: "/",
		ExtraFiles: []*os.File{file}, SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { _ = cmd.Wait() }() // in case this process outlasts it
	return nil
}
