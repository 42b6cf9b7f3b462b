package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os/exec"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// attachTable has softty attach, with each kind of URL, beside socat pty tcp.
func attachTable() table {
	var rows []row
	for _, scheme := range []string{"rfc2217", "socket"} {
		rows = append(rows,
			row{scheme + ", bulk data out", attachThroughput(scheme, true), throughput, 0.8},
			row{scheme + ", bulk data in", attachThroughput(scheme, false), throughput, 0.8},
			row{scheme + ", one byte there and back", attachRoundTrip(scheme), latency, 1 / 1.5})
	}
	return table{"attach", "socat", rows, attachIdle}
}

// bridge is a running program that joins a port to a connection, and our ends of both.
type bridge struct {
	cmd    *exec.Cmd
	port   blockingFD
	conn   net.Conn
	far    io.Reader
	escape func([]byte) []byte
}

// startBridge runs socat if there is no scheme.
func startBridge(scheme string) (b *bridge, err error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, err
	}
	defer func() { _ = listener.Close() }()
	address := listener.Addr().String()
	b = &bridge{cmd: exec.Command("socat", "-d", "-d", "pty,raw,echo=0", "tcp:"+address+",nodelay"), port: -1, escape: bytes.Clone}
	if scheme != "" {
		softty, err := softtyCommand()
		if err != nil {
			return nil, err
		}
		b.cmd = exec.Command(softty, "attach", scheme+"://"+address, "--", "sh", "-c", "readlink $SOFTTY_PORT; exec sleep 1000")
	}
	output, err := b.cmd.StdoutPipe()
	if b.cmd.Stderr = b.cmd.Stdout; err == nil {
		err = b.cmd.Start()
	}
	if err != nil {
		return nil, err
	}
	if err = listener.SetDeadline(time.Now().Add(time.Minute)); err == nil {
		b.conn, err = listener.Accept()
	}
	if b.far = b.conn; err == nil && scheme == "rfc2217" {
		b.far = &telnetReader{conn: b.conn, in: bufio.NewReaderSize(b.conn, 64<<10)}
		b.escape = func(p []byte) []byte { return bytes.ReplaceAll(p, []byte{0xff}, []byte{0xff, 0xff}) }
	}
	if err == nil {
		err = b.open(output)
	}
	if err != nil {
		b.stop()
		return nil, err
	}
	return b, nil
}

// open opens the port that the program names, and passes a byte through it.
func (b *bridge) open(output io.Reader) error {
	crossed := make(chan error, 1)
	go func() { // meanwhile it answers the handshake
		_, err := b.far.Read(make([]byte, 1))
		crossed <- err
	}()
	said := ""
	for lines := bufio.NewScanner(output); lines.Scan(); {
		said += lines.Text() + "\n"
		if path := ptyPath.FindString(said); path != "" && (b.cmd.Args[0] != "socat" || strings.Contains(said, "transfer loop")) {
			fd, err := unix.Open(path, unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
			if b.port = blockingFD(fd); err == nil {
				_, err = b.port.Write([]byte{0})
			}
			if err != nil {
				return err
			}
			return <-crossed
		}
	}
	return fmt.Errorf("%s gave no port: %q", b.cmd.Args[0], said)
}

func (b *bridge) stop() {
	_ = b.cmd.Process.Signal(unix.SIGTERM) // it may have failed already
	if b.conn != nil {
		_ = b.conn.Close()
	}
	_ = b.cmd.Wait()
	_ = unix.Close(int(b.port))
}

func (b *bridge) cpuTime() time.Duration { return ownCPU() + childCPU(b.cmd.Process.Pid) }

// telnetReader is a server of RFC 2217 that has no port. It agrees to every setting, and
// answers timing marks, as real ones do.
type telnetReader struct {
	conn io.Writer
	in   *bufio.Reader
}

func (r *telnetReader) Read(p []byte) (n int, err error) {
	for err == nil && n < len(p) && (n == 0 || r.in.Buffered() > 1) {
		if _, err = r.in.Peek(1); err != nil {
			break
		}
		run, _ := r.in.Peek(min(r.in.Buffered(), len(p)-n))
		run, _, command := bytes.Cut(run, []byte{0xff})
		n += copy(p[n:], run)
		if _, err = r.in.Discard(len(run)); command {
			var isData bool
			if isData, err = r.obey(); isData {
				p[n], n = 0xff, n+1
			}
		}
	}
	return n, err
}

// obey takes a command, or reports that it is the byte 0xff.
func (r *telnetReader) obey() (isData bool, err error) {
	const sub, will, wont, do, timingMark = 250, 251, 252, 253, 6
	var c [3]byte
	if _, err := io.ReadFull(r.in, c[:2]); err != nil || c[1] == 0xff {
		return err == nil, err
	}
	if c[2], err = r.in.ReadByte(); err != nil {
		return false, err
	}
	answer := c[:]
	switch {
	case c[1] == sub:
		rest, err := r.in.ReadBytes(0xf0)
		if err != nil || rest[0] == 11 { // the mask of modem lines, which has a 0xff in it
			return false, err
		}
		rest[0] += 100
		answer = append(answer, rest...)
	case c[2] == timingMark:
		c[1] = wont
	default:
		c[1] ^= will ^ do
	}
	_, err = r.conn.Write(answer)
	return false, err
}

func besideSocatTCP(scheme string, measure func(*bridge) (time.Duration, error)) (ours, socat timing, err error) {
	soft, err := startBridge(scheme)
	if err != nil {
		return ours, socat, err
	}
	defer soft.stop()
	other, err := startBridge("")
	if err != nil {
		return ours, socat, err
	}
	defer other.stop()
	return medians(soft, other, measure)
}

// send returns how long data takes to cross, out of the port or into it.
func (b *bridge) send(data []byte, out bool) (time.Duration, error) {
	from, to, sent := io.Writer(b.port), b.far, data
	if !out {
		from, to, sent = b.conn, b.port, b.escape(data)
	}
	began := time.Now()
	go func() { _, _ = from.Write(sent) }() // a failure shows at the reader
	rest := expectedScreen(data)
	_, err := io.CopyN(&rest, to, int64(len(data)))
	return time.Since(began), err
}

func attachThroughput(scheme string, out bool) func() (ours, socat figure, err error) {
	return func() (ours, socat figure, err error) {
		data := noise(10 << 20)
		ourTime, socatTime, err := besideSocatTCP(scheme, func(b *bridge) (time.Duration, error) { return b.send(data, out) })
		return ourTime.throughput(len(data)), socatTime.throughput(len(data)), err
	}
}

func attachRoundTrip(scheme string) func() (ours, socat figure, err error) {
	return func() (ours, socat figure, err error) {
		ourTime, socatTime, err := besideSocatTCP(scheme, func(b *bridge) (time.Duration, error) {
			const trips = 2000
			began, got := time.Now(), []byte{0}
			for i := range trips {
				want := []byte{byte(i % 0xff)}
				for _, way := range []struct {
					from io.Writer
					to   io.Reader
				}{{b.port, b.far}, {b.conn, b.port}} {
					if _, err := way.from.Write(want); err != nil {
						return 0, err
					}
					if _, err := way.to.Read(got); err != nil || !bytes.Equal(got, want) {
						return 0, errors.Join(errWrongScreen, err)
					}
				}
			}
			return time.Since(began) / trips, nil
		})
		return ourTime.latency(), socatTime.latency(), err
	}
}

// attachIdle runs once, since it takes ten seconds. They include one probe of the server.
func attachIdle(int) {
	const length = 10 * time.Second
	b, err := startBridge("rfc2217")
	check("an idle attach", err)
	defer b.stop()
	_, err = b.send(noise(100_000), true)
	check("an idle attach", err)
	go func() { _, _ = io.Copy(io.Discard, b.far) }() // it answers until the connection is closed

	time.Sleep(time.Second) // for the timers that the traffic has left
	before := childCPU(b.cmd.Process.Pid)
	time.Sleep(length)
	used := childCPU(b.cmd.Process.Pid) - before
	fmt.Printf("\n- Idle, softty attach uses %v of CPU time in %v.\n", used, length)
	expect(used <= length/5000, "an idle attach uses CPU time")
}
