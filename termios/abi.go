package termios

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"syscall"
)

// An ABI is one system's interface to a terminal: which requests it has, their
// numbers, the layouts of their arguments, and how each structure maps onto a
// [Termios]. It is immutable.
//
// Its errors match the system's errno with errors.Is. A method for a structure
// that the system lacks fails with [ABI.ErrUnknown].
type ABI struct {
	name    string
	order   binary.ByteOrder
	intSize int

	numbers map[Request]uint32 // every request the system has; 0 if unknown
	infos   [len(requests)]RequestInfo
	lookup  map[uint32]Request
	// spare lists the requests whose numbers give way to one that a host supplies.
	// The value is a second number that the request also answers to, or 0.
	spare map[Request]uint32

	unchecked []Request // open to background callers, unlike in the table
	noJobs    bool      // all are
	noArg     []Request // take no argument, unlike in the table
	intArg    []Request // take a pointer to an int, unlike in the table
	ignored   []Request

	unknown       syscall.Errno
	badDiscipline syscall.Errno

	posix *posixFormat // nil if there is neither termios nor termio
	old   oldInterface
}

// oldInterface says what stands behind sgttyb, tchars, ltchars and the local
// mode word.
type oldInterface uint8

const (
	noOldInterface oldInterface = iota
	v7Driver
	hpuxJobControl // only the parts that job control needs
	ttcompat
)

// newABI fills in the indexes of a.
func newABI(a ABI) *ABI {
	a.lookup = make(map[uint32]Request, len(a.numbers))
	for r, number := range a.numbers {
		row := requests[r]
		info := RequestInfo{
			Request:  r,
			Number:   number,
			Drains:   row.effects&drains != 0,
			Flushes:  row.effects&flushes != 0,
			Modifies: row.effects&modifies != 0 && !a.noJobs && !slices.Contains(a.unchecked, r),
			Settings: row.layout >= termiosLayout,
			Ignored:  slices.Contains(a.ignored, r),
			Updates:  row.effects&updates != 0,
		}
		if slices.Contains(a.intArg, r) {
			info.Arg, info.Size = ArgIn, a.intSize
		} else if !slices.Contains(a.noArg, r) {
			info.Arg, info.Size = row.arg, a.size(row.layout)
		}
		a.infos[r] = info
		if number != 0 {
			a.lookup[number] = r
		}
		if second := a.spare[r]; second != 0 {
			a.lookup[second] = r
		}
	}
	return &a
}

func (a *ABI) size(l layout) int {
	switch l {
	case intLayout, localModeLayout, disciplineLayout:
		return a.intSize
	case byteLayout:
		return 1
	case winsizeLayout:
		return 8
	case pulseLayout:
		return 24 // a 64-bit timeval, a uint32 and padding
	case uartLayout:
		return 72 // with 64-bit pointers
	case rs485Layout:
		return 32
	case countsLayout:
		return 80
	case nameLayout:
		return 128
	case termiosLayout:
		if a.posix.long {
			return longTermiosSize
		}
		return termiosSize
	case termios2Layout:
		return termiosSize + 8
	case termioLayout:
		return 18
	case sgttybLayout:
		return 4 + a.intSize
	case tcharsLayout, ltcharsLayout:
		return 6
	default:
		return 0
	}
}

// String returns the system's name.
func (a *ABI) String() string { return a.name }

// ByteOrder returns the order of the bytes in the system's integers.
func (a *ABI) ByteOrder() binary.ByteOrder { return a.order }

// ErrUnknown returns the system's errno for a request that it lacks.
func (a *ABI) ErrUnknown() syscall.Errno { return a.unknown }

// Lookup finds the request with the given number. HP-UX's FIOSNBIO has two, and
// the result holds the one that was asked for.
func (a *ABI) Lookup(number uint32) (RequestInfo, bool) {
	info, ok := a.Info(a.lookup[number])
	if ok {
		info.Number = number
	}
	return info, ok
}

// Info describes r, and reports whether the system has it.
func (a *ABI) Info(r Request) (RequestInfo, bool) {
	if int(r) >= len(a.infos) {
		return RequestInfo{}, false
	}
	return a.infos[r], a.infos[r].Request != 0
}

// Requests lists the system's requests.
func (a *ABI) Requests() []RequestInfo {
	return slices.DeleteFunc(slices.Clone(a.infos[:]), func(info RequestInfo) bool { return info.Request == 0 })
}

// WithNumber returns a copy of a in which r, one of its requests, has the given
// number and no other. It lets a host use the numbers of its guests' own headers.
//
// It fails with EINVAL if another request has the number. The exceptions are
// HP-UX's built-in numbers for TCSBRK, TCXONC, TCFLSH, TIOCGSID and the FIO
// requests, which vary between machines: such a request gives its number up.
// FIOSNBIO keeps that of the Series 300.
func (a *ABI) WithNumber(r Request, number uint32) (*ABI, error) {
	if err := a.require(r); err != nil {
		return nil, err
	}
	b := *a
	b.numbers, b.spare = maps.Clone(a.numbers), maps.Clone(a.spare)
	if other, taken := a.lookup[number]; taken && other != r {
		second, yields := a.spare[other]
		if !yields || second == number {
			return nil, fmt.Errorf("%#x is already %v on %v: %w", number, other, a, syscall.EINVAL)
		}
		b.numbers[other] = second
	}
	b.numbers[r] = number
	delete(b.spare, r)
	return newABI(b), nil
}

func (a *ABI) require(r Request) error {
	if _, ok := a.Info(r); !ok {
		return fmt.Errorf("%v has no %v: %w", a, r, a.unknown)
	}
	return nil
}

// CheckDiscipline returns the error that the system gives a program which selects line
// discipline n (TIOCSETD). It is nil only for 0, the ordinary discipline.
func (a *ABI) CheckDiscipline(n int) error {
	if err := a.require(TIOCSETD); err != nil {
		return err
	}
	if n != 0 {
		return fmt.Errorf("there is no line discipline %d: %w", n, a.badDiscipline)
	}
	return nil
}
