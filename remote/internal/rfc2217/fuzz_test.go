package rfc2217

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
)

var start = time.Unix(1e9, 0)

// greeting is all that a server need say for a session to be ready, with marks.
const greeting = "\xff\xfc\x06\xff\xfc\x06\xff\xfd\x2c" +
	"\xff\xfa\x2c\x65\x00\x00\x96\x00\xff\xf0\xff\xfa\x2c\x66\x08\xff\xf0\xff\xfa\x2c\x67\x01\xff\xf0\xff\xfa\x2c\x68\x01\xff\xf0"

func somePort(n byte) Port {
	a := termios.Default()
	a.Ospeed = termios.Speed(n%3) * 19200
	return PortFor(a, termios.Modem(n)&(termios.TIOCM_DTR|termios.TIOCM_RTS), n&8 != 0)
}

func readySession(t testing.TB) *Session {
	s := New(Config{Timeout: 3 * time.Second}, somePort(2), start)
	s.Input([]byte(greeting), start)
	require.True(t, s.Ready() && s.Confirms())
	s.Output(nil, start)
	return s
}

// record is a Terminal that takes all, or nothing while it is full.
type record struct {
	text []byte
	full bool
}

func (r *record) Data(p []byte) int {
	if r.full {
		return 0
	}
	r.text = append(r.text, p...)
	return len(p)
}

func (r *record) Notice(n Notice) bool {
	if !r.full {
		r.text = fmt.Append(r.text, n)
	}
	return !r.full
}

var samples = []string{
	greeting, "a\r\x00\xff\xff\xff\xf3b", "\xff\xfc\x00\r\x00\r\r\x00\x00", "\xff\xfa\x2c\x6b\xff\xff\xff\xf0\xff\xfa\x2c\x6a\x1e\xff\xf0",
	"\xff\xfa\x2c\x6c\xff\xf0\xff\xfd\x18\xff\xfb\x01\xff\xfa\x2c\x6d\xff\xf0", "\xff\xfa\xff\xf0\xff\xfa\x2c\xff\xf0\xff\xfa\x2c\x65\x01\xff\xf0",
	"\xff\xfa\x2c\x64 a signature that is never ended\xff\xfb\x03data", "\xff\xfe\x2c",
}

// However a server's bytes are cut into reads, they mean the same.
func FuzzInputInPieces(f *testing.F) {
	for _, text := range samples {
		f.Add([]byte(text), uint8(0))
	}
	f.Fuzz(func(t *testing.T, input []byte, size uint8) {
		var results [2][2]string
		for i, n := range []int{len(input) + 1, int(size) + 1} {
			s, got := readySession(t), new(record)
			for piece := range slices.Chunk(input, n) {
				s.Input(piece, start)
				s.Deliver(got, start)
			}
			results[i] = [2]string{string(got.text), string(s.Output(nil, start))}
		}
		assert.Equal(t, results[0], results[1])
	})
}

// What one session sends as data, another receives.
func FuzzDataCrosses(f *testing.F) {
	for _, text := range samples {
		f.Add([]byte(text), true)
		f.Add([]byte(text), false)
	}
	f.Fuzz(func(t *testing.T, data []byte, text bool) {
		from, to, got := readySession(t), readySession(t), new(record)
		if text {
			from.Input([]byte{iac, byte(dont), byte(binary)}, start)
			to.Input([]byte{iac, byte(wont), byte(binary)}, start)
		}
		to.Deliver(new(record), start)
		for from.Write(data); from.HasOutput(); to.Deliver(got, start) {
			to.Input(from.Output(nil, start), start)
		}
		assert.Equal(t, string(data), string(got.text))
	})
}

// Whatever a server and a program do, the queues stay bounded, and no timer stays due.
func FuzzSession(f *testing.F) {
	for _, text := range samples {
		f.Add([]byte(greeting+text), []byte("\x00\x00\x00\x00\x00\x01\x0a\x03\x04\x0c\x05\x06\x03\xff\x12\x03\x00\x07\xff\x03\xff\xff\xff"))
		f.Add([]byte(text), []byte("\x78\x09\x0a\x04\xff\x03\x0e\x00"))
	}
	f.Fuzz(func(t *testing.T, input, steps []byte) {
		now, term := start, new(record)
		s := New(Config{Timeout: 3 * time.Second, PollModem: len(steps)%2 == 0}, somePort(2), now)
		for _, step := range steps {
			switch n := step >> 3; step & 7 {
			case 0:
				if size := min(len(input), 16+int(n)); s.Listening() {
					s.Input(input[:size], now)
					input = input[size:]
				}
			case 1:
				s.Write(make([]byte, min(s.Room(n&1 == 0), 1<<(n%18))))
			case 2:
				s.Set(somePort(n), now)
			case 3:
				had := s.HasOutput()
				if wrote := len(s.Output(nil, now)) > 0; wrote || had && s.HasOutput() {
					require.True(t, had && wrote, "HasOutput is wrong")
				}
			case 4:
				s.Flush([]termios.Queue{termios.TCIFLUSH, termios.TCOFLUSH}[n&1], now)
			case 5:
				s.Drained(now)
			case 6:
				term.full = n&1 != 0
				s.Deliver(term, now)
			case 7:
				now = now.Add(time.Duration(n) * time.Duration(n) * 10 * time.Millisecond)
				for ticks := 0; due(s.Deadline(), now); ticks++ {
					require.Less(t, ticks, 3, "a timer stays due")
					s.Tick(now)
				}
			}
			require.LessOrEqual(t, s.Unsent(), hardLimit)
			require.LessOrEqual(t, len(s.out.notes), maxChanges)
			require.GreaterOrEqual(t, s.Unconfirmed(0), 0)
		}
	})
}

func TestAFloodTakesBoundedMemory(t *testing.T) {
	for _, flood := range []string{"\xff\xfd\x18", "\xff\xfd\x06", "\xff\xfc\x06", "\xff\xfb\x01\xff\xfc\x01", "x", "\xff\xf3", "\xff\xfa\x2c\x6b\x0f\xff\xf0"} {
		for _, before := range []string{"", "\xff\xfa\x2c"} {
			s, read := readySession(t), bytes.Repeat([]byte(flood), MaxWrite/len(flood))
			s.Input([]byte(before), start)
			for i := 0; i < 32 && s.Listening(); i++ {
				s.Input(read, start)
			}
			assert.Less(t, len(s.urgent), 2*maxUrgent, "%q", flood)
			assert.LessOrEqual(t, s.Undelivered(), inputLimit+MaxWrite, "%q", flood)
		}
	}
}

func TestChangesThatCannotWaitAreMergedInTheEnd(t *testing.T) {
	s := readySession(t)
	for i := range 3 * maxChanges {
		s.Set(somePort(byte(i)), start)
	}
	assert.Len(t, s.out.notes, maxChanges)
	for s.HasOutput() {
		s.Output(nil, start)
	}
	assert.Equal(t, somePort(255).lines, s.port.lines)
}

func TestAServerThatCeasesToAnswerMarksIsNoLongerAsked(t *testing.T) {
	s := readySession(t)
	for range maxMarks + 1 {
		s.Write(make([]byte, markBytes))
		s.Output(nil, start)
	}
	assert.False(t, s.Confirms())
	assert.Empty(t, s.marks.waiting)
}

func TestOnlyAQuickServerIsAskedLessOften(t *testing.T) {
	const total = 4 << 20
	for delay, want := range map[time.Duration]int{time.Millisecond: 11, time.Second: total / markBytes} {
		s, now, asked := readySession(t), start, 0
		for range total / 4096 {
			s.Write(make([]byte, 4096))
			if bytes.HasSuffix(s.Output(nil, now), appendVerb(nil, do, timingMark)) {
				asked, now = asked+1, now.Add(delay)
				s.Input(appendVerb(nil, wont, timingMark), now)
			}
		}
		assert.Equal(t, want, asked, delay)
	}
}
