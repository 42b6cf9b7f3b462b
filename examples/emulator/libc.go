package main

import (
	"encoding/binary"
	"fmt"
)

// What a guest compiled for Linux has from its headers.
const (
	tcgets      = 0x5401
	tcsets      = 0x5402
	tiocsctty   = 0x540e
	tiocspgrp   = 0x5410
	tiocgwinsz  = 0x5413
	tiocswinsz  = 0x5414
	tiocpkt     = 0x5420
	tiocgsid    = 0x5429
	tiocgptpeer = 0x5441
	tiocgptn    = 0x80045430
	tiocsptlck  = 0x40045431

	oRDWR, oNOCTTY = 0o2, 0o400

	termiosSize, winsizeSize = 36, 8
)

// terminal is the descriptor that serves as standard input, output and error.
const terminal = 0

// scratch is the address at which a guest builds an ioctl's argument.
const scratch = 64

// check ends the process if a system call has failed.
func (p *process) check(err error) {
	if err != nil {
		p.printf("process %d: %v\r\n", p.getpid(), err)
		p.exit()
	}
}

func (p *process) must(n int, err error) int {
	p.check(err)
	return n
}

// printf ignores errors: the next read finds a terminal that has gone.
func (p *process) printf(format string, args ...any) {
	_, _ = p.write(terminal, fmt.Appendf(nil, format, args...))
}

// get makes a request that fills in a structure of that size.
func (p *process) get(fd int, request uint32, size int) []byte {
	p.must(p.ioctl(fd, request, scratch))
	return append([]byte(nil), p.memory[scratch:scratch+size]...)
}

// set makes a request that reads a structure.
func (p *process) set(fd int, request uint32, structure []byte) {
	copy(p.memory[scratch:], structure)
	p.must(p.ioctl(fd, request, scratch))
}

func (p *process) getInt(fd int, request uint32) uint32 {
	return binary.LittleEndian.Uint32(p.get(fd, request, 4))
}

func (p *process) setInt(fd int, request, n uint32) {
	p.set(fd, request, binary.LittleEndian.AppendUint32(nil, n))
}

// rawSettings returns a struct termios like cooked, without input, output and local modes.
func rawSettings(cooked []byte) []byte {
	raw := append([]byte(nil), cooked...)
	clear(raw[0:8])   // c_iflag and c_oflag
	clear(raw[12:16]) // c_lflag
	return raw
}
