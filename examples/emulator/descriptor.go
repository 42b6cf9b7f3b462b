package main

import (
	"errors"
	"io"
	"syscall"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// descriptor is an entry in a process's table: either end of a terminal.
type descriptor interface {
	io.ReadWriteCloser
	Ioctl(number uint32, arg []byte) (peer *tty.File, err error)
	dup(p *jobctl.Process) (descriptor, error)
}

type (
	master struct{ *tty.Master }
	slave  struct{ *tty.File }
)

func (s slave) Ioctl(number uint32, arg []byte) (*tty.File, error) {
	return nil, s.File.Ioctl(number, arg)
}

func (s slave) dup(p *jobctl.Process) (descriptor, error) {
	f, err := s.Dup(p)
	return slave{f}, err
}

func (m master) dup(p *jobctl.Process) (descriptor, error) {
	dup, err := m.Dup(p)
	return master{dup}, err
}

// install gives d the lowest free number.
func (p *process) install(d descriptor) (fd int) {
	for p.fds[fd] != nil {
		fd++
	}
	p.fds[fd] = d
	return fd
}

// openPtmx is open("/dev/ptmx", O_RDWR).
func (p *process) openPtmx() (int, error) {
	m, err := p.kernel.ptmx.Open(p.job, 0)
	if err != nil {
		return -1, p.result(err)
	}
	return p.install(master{m}), p.result(nil)
}

// use makes a system call on a descriptor.
func (p *process) use(fd int, call func(descriptor) (int, error)) (int, error) {
	d := p.fds[fd]
	if d == nil {
		return -1, p.result(syscall.EBADF)
	}
	n, err := call(d)
	if n > 0 || errors.Is(err, io.EOF) {
		err = nil
	}
	return n, p.result(err)
}

func (p *process) read(fd int, buf []byte) (int, error) {
	return p.use(fd, func(d descriptor) (int, error) { return d.Read(buf) })
}

func (p *process) write(fd int, data []byte) (int, error) {
	return p.use(fd, func(d descriptor) (int, error) { return d.Write(data) })
}

func (p *process) dup(fd int) (int, error) {
	return p.use(fd, func(d descriptor) (int, error) {
		dup, err := d.dup(p.job)
		if err != nil {
			return -1, err
		}
		return p.install(dup), nil
	})
}

func (p *process) close(fd int) error {
	_, err := p.use(fd, func(d descriptor) (int, error) {
		delete(p.fds, fd)
		return 0, d.Close()
	})
	return err
}

func (p *process) closeAll() {
	for _, d := range p.fds {
		_ = d.Close() // an exit has nobody to tell
	}
}

// ioctl takes its argument as a register holds it: a value, or an address in p.memory.
func (p *process) ioctl(fd int, number, register uint32) (int, error) {
	return p.use(fd, func(d descriptor) (int, error) {
		abi := termios.LinuxABI()
		info, _ := abi.Lookup(number) // Ioctl refuses an unknown number
		arg := make([]byte, info.Size)
		switch info.Arg {
		case termios.ArgValue:
			abi.ByteOrder().PutUint32(arg, register)
		case termios.ArgIn, termios.ArgOut:
			if uint64(register)+uint64(info.Size) > uint64(len(p.memory)) {
				return -1, syscall.EFAULT
			}
			arg = p.memory[register:]
		}
		peer, err := d.Ioctl(number, arg)
		if peer != nil { // TIOCGPTPEER's result is a new descriptor
			return p.install(slave{peer}), nil
		}
		return 0, err
	})
}
