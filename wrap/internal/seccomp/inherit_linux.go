package seccomp

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap/internal/proc"
)

// os/exec gives a child the state of the thread that starts it, and programs rely on
// that to start one in a network namespace, say. So the Starter's thread takes on the
// calling thread's state. What it cannot take on is refused, and never left out.

// thread is what only a thread itself can find out about it.
type thread struct {
	id                     proc.ID
	personality            uintptr
	secureBits, timerSlack int
	// seesParent stands for Landlock, which shows nowhere but hides other processes.
	seesParent bool
}

const queryPersonality = 0xffffffff

func describeThread() thread {
	t := thread{id: proc.ID(unix.Gettid())}
	t.personality, _, _ = unix.RawSyscall(unix.SYS_PERSONALITY, queryPersonality, 0, 0)
	t.secureBits, _ = unix.PrctlRetInt(unix.PR_GET_SECUREBITS, 0, 0, 0, 0)
	t.timerSlack, _ = unix.PrctlRetInt(unix.PR_GET_TIMERSLACK, 0, 0, 0, 0)
	_, err := os.Readlink(proc.ID(unix.Getppid()).Path("cwd"))
	t.seesParent = !errors.Is(err, unix.EACCES)
	return t
}

// heir is the current thread, on its way to being like the model.
type heir struct {
	model, self  thread
	theirs, ours proc.Fields // their status files
	opened       []int
}

func newHeir(model thread) (*heir, error) {
	h := &heir{model: model, self: describeThread()}
	h.theirs, h.ours = proc.ReadFields(model.id.Path("status")), proc.ReadFields(h.self.id.Path("status"))
	if len(h.theirs) == 0 || len(h.ours) == 0 {
		_, err := os.ReadFile(model.id.Path("status"))
		return nil, fmt.Errorf("cannot read the calling thread's state: %w", errors.Join(err, os.ErrInvalid))
	}
	differs := func(name string) bool {
		theirs, _ := os.ReadFile(h.path(model, name))
		ours, _ := os.ReadFile(h.path(h.self, name))
		return string(theirs) != string(ours)
	}
	var own string
	switch {
	case h.differ("Seccomp", "Seccomp_filters"):
		own = "seccomp filter"
	case model.seesParent != h.self.seesParent && !h.differ(identityFields...):
		own = "Landlock rules"
	case differs("attr/current"), differs("attr/exec"):
		own = "security label"
	case differs("cgroup"):
		own = "cgroup"
	default:
		return h, nil
	}
	return nil, fmt.Errorf("the child would not inherit the calling thread's own %s: %w", own, errors.ErrUnsupported)
}

func (*heir) path(t thread, name string) string {
	return "/proc/self/task/" + strconv.Itoa(int(t.id)) + "/" + name
}

func (h *heir) differ(fields ...string) bool {
	for _, name := range fields {
		if h.theirs[name] != h.ours[name] {
			return true
		}
	}
	return false
}

func (h *heir) close() {
	for _, fd := range h.opened {
		_ = unix.Close(fd)
	}
}

// sameFile reports whether a link of /proc leads both threads to one place.
func (h *heir) sameFile(name string) bool {
	var theirs, ours unix.Stat_t
	_, _ = unix.Stat(h.path(h.model, name), &theirs), unix.Stat(h.path(h.self, name), &ours) // a kernel may lack it
	return theirs.Dev == ours.Dev && theirs.Ino == ours.Ino
}

// A step is one call that makes this thread more like the model.
type step struct {
	what string
	do   func() error
}

func run(steps []step) error {
	for _, s := range steps {
		if err := s.do(); err != nil {
			return fmt.Errorf("cannot give the child the calling thread's %s: %w", s.what, err)
		}
	}
	return nil
}

// entering returns a step that uses one of the model's links. The link is opened
// now, since /proc may be out of sight by then.
func (h *heir) entering(name string, flags int, enter func(fd int) error) step {
	fd, err := unix.Open(h.path(h.model, name), flags|unix.O_CLOEXEC, 0)
	if err != nil {
		return step{name, func() error { return err }}
	}
	h.opened = append(h.opened, fd)
	return step{name, func() error { return enter(fd) }}
}

// takeSurroundings copies the namespaces, folders and scheduling.
func (h *heir) takeSurroundings() error {
	steps := h.scheduling()
	ownFolders := !h.sameFile("ns/mnt") || !h.sameFile("root") || !h.sameFile("cwd") || h.differ("Umask")
	if ownFolders {
		steps = append(steps, step{"folders", func() error { return unix.Unshare(unix.CLONE_FS) }})
	}
	for _, kind := range strings.Fields("net uts ipc cgroup pid_for_children time_for_children mnt") {
		if name := "ns/" + kind; !h.sameFile(name) {
			steps = append(steps, h.namespace(name))
		}
	}
	if !h.sameFile("ns/mnt") || !h.sameFile("root") {
		steps = append(steps, h.entering("root", unix.O_PATH, func(fd int) error { return errors.Join(unix.Fchdir(fd), unix.Chroot(".")) }))
	}
	if ownFolders {
		steps = append(steps, h.entering("cwd", unix.O_PATH, func(fd int) error {
			unix.Umask(int(h.theirs.Number("Umask", 8)))
			return unix.Fchdir(fd)
		}))
	}
	return run(steps)
}

func (h *heir) namespace(name string) step {
	// A pid namespace has no link until its first process, so a new one is as good.
	if name == "ns/pid_for_children" && unix.Access(h.path(h.model, name), unix.F_OK) != nil {
		return step{name, func() error { return unix.Unshare(unix.CLONE_NEWPID) }}
	}
	return h.entering(name, unix.O_RDONLY, func(fd int) error { return unix.Setns(fd, 0) })
}

func (h *heir) scheduling() (steps []step) {
	id := int(h.model.id)
	if h.differ("Cpus_allowed") {
		steps = append(steps, step{"CPU affinity", func() error {
			var set unix.CPUSet
			if err := unix.SchedGetaffinity(id, &set); err != nil {
				return err
			}
			return unix.SchedSetaffinity(0, &set)
		}})
	}
	theirs, err := unix.SchedGetAttr(id, 0)
	if ours, ourErr := unix.SchedGetAttr(0, 0); err == nil && ourErr == nil && *theirs != *ours {
		steps = append(steps, step{"priority", func() error { return unix.SchedSetAttr(0, theirs, 0) }})
	}
	const oneThread = 1
	priority, _, _ := unix.RawSyscall(unix.SYS_IOPRIO_GET, oneThread, uintptr(id), 0)
	if ours, _, _ := unix.RawSyscall(unix.SYS_IOPRIO_GET, oneThread, 0, 0); priority != ours {
		steps = append(steps, rawStep("I/O priority", unix.SYS_IOPRIO_SET, oneThread, 0, priority))
	}
	if h.model.personality != h.self.personality {
		steps = append(steps, rawStep("personality", unix.SYS_PERSONALITY, h.model.personality, 0, 0))
	}
	if h.model.timerSlack != h.self.timerSlack {
		steps = append(steps, prctlStep("timer slack", unix.PR_SET_TIMERSLACK, uintptr(h.model.timerSlack), 0))
	}
	return steps
}

// rawStep acts on this thread alone, where package unix would act on all.
func rawStep(what string, call, a, b, c uintptr) step {
	return step{what, func() error {
		if _, _, errno := unix.RawSyscall6(call, a, b, c, 0, 0, 0); errno != 0 {
			return errno
		}
		return nil
	}}
}

func prctlStep(what string, option, a, b uintptr) step {
	return rawStep(what, unix.SYS_PRCTL, option, a, b)
}
