//go:build linux && !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64)

package testpty

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/transcript"
)

// The puppet is this test binary as a wrapped child. It takes the program's actions
// from its standard input, and carries out each batch of them with no pause.

const puppetName = "softty-puppet"

// order is one action. If Wait is set, the action is a read that is known to
// return Bytes bytes, and the puppet waits for them.
type order struct {
	transcript.Action
	Wait  bool
	Bytes int
}

// report answers a batch: the results of each order, and the signals since the last.
type report struct {
	Results [][]string
	Signals []string
}

func init() {
	if os.Args[0] != puppetName {
		return
	}
	runtime.LockOSThread() // for ptrace
	if err := obey(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "puppet:", err)
		os.Exit(1)
	}
	_, _, _ = unix.RawSyscall(unix.SYS_EXIT_GROUP, 0, 0, 0) // the race detector would linger
}

func obey(path string) (err error) {
	k := new(kernel)
	if k.slave, err = unix.Open(path, openFlags|unix.O_NONBLOCK, 0); err != nil {
		return err
	}
	if k.catcher, err = startCatcher(k.slave); err != nil {
		return err
	}
	defer k.catcher.close()
	in, out := gob.NewDecoder(os.Stdin), gob.NewEncoder(os.Stdout)
	for {
		var batch []order
		if err := in.Decode(&batch); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		var r report
		for _, o := range batch {
			if err := k.carryOut(o); err != nil {
				return fmt.Errorf("%s: %w", o.Verb, err)
			}
			r.Results = append(r.Results, k.out.Take())
		}
		if r.Signals, err = k.catcher.take(); err != nil {
			return err
		}
		if err := out.Encode(r); err != nil {
			return err
		}
	}
}

func (k *kernel) carryOut(o order) error {
	if o.Wait {
		return k.readWaiting(o.N, o.Bytes)
	}
	if err := k.do(o.Action); err != nil {
		return err
	}
	return offer(k.slave, &k.output)
}

// readWaiting is a blocking read that ignores MIN and TIME. Without ICANON, where a
// read may return any part of what there is, it reads on until it has want bytes.
func (k *kernel) readWaiting(size, want int) error {
	attr, err := unix.IoctlGetTermios(k.slave, unix.TCGETS)
	if err != nil {
		return err
	}
	buf, got := make([]byte, size), 0
	for end := time.Now().Add(300 * time.Millisecond); time.Now().Before(end); runtime.Gosched() {
		n, err := unix.Read(k.slave, buf[got:])
		if unlessBusy(err) != nil {
			return err
		}
		if got += max(n, 0); err == nil && (attr.Lflag&unix.ICANON != 0 || got >= want) {
			k.out.Data(buf[:got])
			return nil
		}
	}
	k.out.Results = append(k.out.Results, fmt.Sprintf("still waiting after %q", buf[:got]))
	return nil
}
