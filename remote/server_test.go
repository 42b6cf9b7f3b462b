package remote_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/remote"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// habits are the ways in which a server departs from the RFC.
type habits struct {
	noMarks   bool   // it ignores options that it does not know
	noAnswers bool   // it acknowledges no command
	text      bool   // it refuses binary mode
	speed     uint32 // the only one that it has
	latency   time.Duration
	modem     byte // it tells this at the start, and when polled
}

// server plays the far end. It shares no code with the client, and logs what its port
// would see: data as it is, and commands as <dtr+> or <9600>.
type server struct {
	habits
	conn    net.Conn
	replies chan reply

	mu     sync.Mutex
	log    []byte
	at     map[string]time.Time // of each command's latest arrival
	paused chan struct{}
}

type reply struct {
	text string
	due  time.Time
}

func serve(conn net.Conn, h habits) *server {
	s := &server{habits: h, conn: conn, replies: make(chan reply, 10_000), at: map[string]time.Time{}}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer func() { _ = conn.Close() }()
		s.read(bufio.NewReader(gate{s}))
	}()
	go func() {
		for {
			select {
			case r := <-s.replies:
				select {
				case <-time.After(time.Until(r.due)):
					_, _ = io.WriteString(conn, r.text) // the reader sees any failure
				case <-ended:
				}
			case <-ended:
				return
			}
		}
	}()
	return s
}

// gate holds back what a paused server has read.
type gate struct{ *server }

func (g gate) Read(p []byte) (int, error) {
	n, err := g.conn.Read(p)
	g.mu.Lock()
	paused := g.paused
	g.mu.Unlock()
	if paused != nil {
		<-paused
	}
	return n, err
}

func (s *server) pause() (resume func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	paused := make(chan struct{})
	s.paused = paused
	return sync.OnceFunc(func() { close(paused) })
}

func (s *server) say(text string) { s.replies <- reply{text, time.Now().Add(s.latency)} }

func escape(p []byte) string { return strings.ReplaceAll(string(p), "\xff", "\xff\xff") }

func notice(code byte, value ...byte) string {
	return "\xff\xfa\x2c" + string([]byte{code}) + escape(value) + "\xff\xf0"
}

func (s *server) read(r *bufio.Reader) {
	var sub []byte
	for {
		c, err := r.ReadByte()
		if err != nil {
			return
		}
		verb := byte(0xff)
		if c == 0xff {
			verb, _ = r.ReadByte()
		}
		switch verb {
		case 0xff:
			if sub != nil {
				sub = append(sub, c)
			} else {
				s.mu.Lock()
				s.log = append(s.log, c)
				s.mu.Unlock()
			}
		case 0xfa:
			sub = []byte{}
		case 0xf0:
			s.obey(sub[1], sub[2:])
			sub = nil
		default:
			option, _ := r.ReadByte()
			s.negotiate(verb, option)
		}
	}
}

func (s *server) negotiate(verb, option byte) {
	const will, wont, do, dont = 251, 252, 253, 254
	yes, no := map[byte]byte{will: do, do: will}[verb], map[byte]byte{will: dont, do: wont}[verb]
	switch {
	case yes == 0:
	case option == 44 || option == 3 || option == 0 && !s.text:
		s.say(string([]byte{0xff, yes, option}))
		if option == 44 && verb == will && s.modem != 0 {
			s.say(notice(107, s.modem))
		}
	case !s.noMarks:
		s.say(string([]byte{0xff, no, option}))
	}
}

var controls = map[byte]string{
	1: "noflow", 2: "xon", 3: "rtscts", 5: "break+", 6: "break-", 8: "dtr+", 9: "dtr-", 11: "rts+", 12: "rts-", 14: "in-noflow", 15: "in-xon",
}

func (s *server) obey(code byte, value []byte) {
	name := ""
	switch code {
	case 1:
		if name = fmt.Sprint(binary.BigEndian.Uint32(value)); s.speed != 0 {
			value = binary.BigEndian.AppendUint32(nil, s.speed)
		}
	case 2, 3, 4, 12:
		name = fmt.Sprint(map[byte]string{2: "size", 3: "parity", 4: "stop", 12: "purge"}[code], value[0])
	case 5:
		name = controls[value[0]]
	}
	s.mu.Lock()
	if code == 7 {
		value = []byte{s.modem}
	} else if name != "" {
		s.log, s.at[name] = fmt.Appendf(s.log, "<%s>", name), time.Now()
	}
	s.mu.Unlock()
	if !s.noAnswers {
		s.say(notice(100+code, value...))
	}
}

// seen returns what the port has seen since the last call.
func (s *server) seen() string {
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	log := s.log
	s.log = nil
	return string(log)
}

func (s *server) between(from, to string) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.at[to].Sub(s.at[from])
}

// rig is an open port, joined to a server.
type rig struct {
	*testing.T
	*server
	term   *tty.Terminal
	file   *tty.File
	client *remote.Client
	first  string // what the server saw at the start

	logs syncBuffer
}

type syncBuffer struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.Write(p)
}

func (b *syncBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.String()
}

func rawTerminal(t *testing.T) *tty.Terminal {
	attr := termios.Default()
	attr.MakeRaw()
	require.NoError(t, attr.Stty("9600", "clocal", "hupcl"))
	term, err := tty.New(tty.Config{Attr: &attr})
	require.NoError(t, err)
	t.Cleanup(func() { _ = term.Close() })
	return term
}

// withRig runs test in fake time. Unless config has a Dial, the server has habits h.
func withRig(t *testing.T, h habits, options string, config remote.Config, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{T: t, term: rawTerminal(t)}
		config.Logf = func(format string, args ...any) { _, _ = fmt.Fprintf(&r.logs, format+"\n", args...) }
		if config.Dial == nil {
			config.Dial = func(context.Context, string, string) (net.Conn, error) {
				near, far := net.Pipe()
				r.server = serve(far, h)
				return near, nil
			}
		}
		var err error
		r.client, err = remote.Dial(t.Context(), r.term, "rfc2217://server.test:1"+options, config)
		require.NoError(t, err)
		r.file, err = r.term.Open(nil, tty.NonBlock)
		r.ok(err)
		r.ok(r.file.SetFlags(0))
		if r.server != nil {
			r.first = r.seen()
		}
		defer func() { _, _ = r.term.Close(), r.client.Close() }()
		test(r)
	})
}

func plain(t *testing.T, test func(*rig)) { withRig(t, habits{}, "", remote.Config{}, test) }

func (r *rig) ok(err error) {
	r.Helper()
	require.NoError(r.T, err)
}

func (r *rig) write(text string) {
	r.Helper()
	_, err := io.WriteString(r.file, text)
	r.ok(err)
}

// input returns all that can be read now.
func (r *rig) input() (text string) {
	r.Helper()
	buf := make([]byte, 4096)
	for synctest.Wait(); r.file.Poll() == tty.Readable|tty.Writable; synctest.Wait() {
		n, err := r.file.Read(buf)
		r.ok(err)
		text += string(buf[:n])
	}
	return text
}

func (r *rig) stty(words string) {
	r.Helper()
	a := r.term.Attr()
	r.ok(a.Stty(strings.Fields(words)...))
	r.ok(r.file.SetAttr(termios.Now, a))
}

func (r *rig) dtr(high bool) { r.ok(r.file.SetModem(termios.TIOCM_DTR, high)) }
func (r *rig) rts(high bool) { r.ok(r.file.SetModem(termios.TIOCM_RTS, high)) }

func (r *rig) farLines() termios.Modem {
	synctest.Wait()
	return r.term.Line().Modem() &^ (termios.TIOCM_DTR | termios.TIOCM_RTS)
}

func (r *rig) counts() tty.Counts {
	synctest.Wait()
	counts, err := r.file.Counts()
	r.ok(err)
	return counts
}

func took(do func()) time.Duration {
	began := time.Now()
	do()
	return time.Since(began)
}

// inBackground returns a function that reports whether do has returned.
func inBackground(do func()) (finished func() bool) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		do()
	}()
	return func() bool {
		synctest.Wait()
		select {
		case <-done:
			return true
		default:
			return false
		}
	}
}
