package proc

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// ID is that of a process or a thread.
type ID int

// Path returns the path of one of its files.
func (id ID) Path(name string) string { return "/proc/" + strconv.Itoa(int(id)) + "/" + name }

func (id ID) read(name string) []byte {
	text, _ := os.ReadFile(id.Path(name))
	return text
}

// Stat is from the file of that name.
type Stat struct {
	Name                               string
	State                              byte // 0 if the process has gone
	Parent, Group, Session, Foreground int
	Terminal                           uint64
	OnlyForked                         bool // it has made no exec since
}

// Runnable reports whether the thread runs, or will without an event.
func (s Stat) Runnable() bool { return s.State == 'R' || s.State == 'D' }

// Stat returns a thread's state and its place in job control.
func (id ID) Stat() (s Stat) {
	text := id.read("task/" + strconv.Itoa(int(id)) + "/stat")
	begin, end := bytes.IndexByte(text, '('), bytes.LastIndexByte(text, ')')
	if begin < 0 || end < begin || len(text) < end+4 {
		return s
	}
	s.Name, s.State = string(text[begin+1:end]), text[end+2]
	const forkedWithoutExec = 0x40
	var flags uint64
	_, _ = fmt.Sscan(string(text[end+3:]), &s.Parent, &s.Group, &s.Session, &s.Terminal, &s.Foreground, &flags)
	s.OnlyForked = flags&forkedWithoutExec != 0
	return s
}

// Fields is a file of lines like "Name:\tvalue".
type Fields map[string]string

// ReadFields reads such a file.
func ReadFields(path string) Fields {
	text, _ := os.ReadFile(path)
	fields := Fields{}
	for line := range strings.Lines(string(text)) {
		name, value, _ := strings.Cut(line, ":")
		fields[name] = strings.TrimSpace(value)
	}
	return fields
}

// Number returns a field's value in the given base.
func (f Fields) Number(name string, base int) uint64 {
	n, _ := strconv.ParseUint(f[name], base, 64)
	return n
}

// Signals is a set of them.
type Signals uint64

// Has reports whether the set has that signal.
func (s Signals) Has(signal unix.Signal) bool { return s&(1<<(signal-1)) != 0 }

// Status is from the file of that name.
type Status struct {
	Process                           ID
	Pending, Shared, Blocked, Ignored Signals
}

// Status returns a thread's process and signals.
func (id ID) Status() Status {
	f := ReadFields(id.Path("status"))
	set := func(name string) Signals { return Signals(f.Number(name, 16)) }
	return Status{ID(f.Number("Tgid", 10)), set("SigPnd"), set("ShdPnd"), set("SigBlk"), set("SigIgn")}
}

func numbers[T ~int](words []string) (all []T) {
	for _, word := range words {
		if n, err := strconv.Atoi(word); err == nil {
			all = append(all, T(n))
		}
	}
	return all
}

func list[T ~int](dir string) ([]T, error) {
	f, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	names, err := f.Readdirnames(0)
	return numbers[T](names), err
}

// Threads returns those of its process.
func (id ID) Threads() []ID {
	threads, _ := list[ID](id.Path("task"))
	return threads
}

var kernelListsChildren = sync.OnceValue(func() bool { return unix.Access("/proc/thread-self/children", unix.F_OK) == nil })

// Children returns a process's children.
func (id ID) Children() (children []ID) {
	if !kernelListsChildren() {
		all, _ := list[ID]("/proc")
		return slices.DeleteFunc(all, func(other ID) bool { return other.Stat().Parent != int(id) })
	}
	for _, thread := range id.Threads() {
		text := id.read("task/" + strconv.Itoa(int(thread)) + "/children")
		children = append(children, numbers[ID](strings.Fields(string(text)))...)
	}
	return children
}

// maxTree bounds the walk of a tree that grows as fast as it is read.
const maxTree = 4096

// Tree returns a process, and then its descendants.
func (id ID) Tree() []ID {
	tree := []ID{id}
	for i := 0; i < len(tree) && len(tree) < maxTree; i++ {
		tree = append(tree, tree[i].Children()...)
	}
	return tree
}

// Descriptors returns those that a process has open.
func (id ID) Descriptors() ([]int, error) { return list[int](id.Path("fd")) }

// Node returns the file that a descriptor was opened as.
func (id ID) Node(fd int) (node unix.Stat_t, err error) {
	err = unix.Stat(id.Path("fd/"+strconv.Itoa(fd)), &node)
	return node, err
}

// IsDevice reports whether a file is that character device.
func IsDevice(node *unix.Stat_t, major, minor uint32) bool {
	return node.Mode&unix.S_IFMT == unix.S_IFCHR && uint64(node.Rdev) == unix.Mkdev(major, minor) //nolint:unconvert // its type varies
}

// MasterInfo describes a descriptor of a pty's master.
type MasterInfo struct{ Index, Flags int }

// MasterInfo is not ok if the descriptor is anything else.
func (id ID) MasterInfo(fd int) (info MasterInfo, ok bool) {
	f := ReadFields(id.Path("fdinfo/" + strconv.Itoa(fd)))
	_, ok = f["tty-index"]
	return MasterInfo{Index: int(f.Number("tty-index", 10)), Flags: int(f.Number("flags", 8))}, ok
}

// Borrow returns a duplicate of one of its descriptors, for the caller to close.
func (id ID) Borrow(fd int) (int, error) {
	pidfd, err := unix.PidfdOpen(int(id), 0)
	if err != nil { // it is not its process's first thread
		if pidfd, err = unix.PidfdOpen(int(id.Status().Process), 0); err != nil {
			return -1, err
		}
	}
	defer func() { _ = unix.Close(pidfd) }()
	return unix.PidfdGetfd(pidfd, fd, 0)
}
