package termios_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/ssh"

	"github.com/softty/softty/termios"
)

func TestEachSSHOpcode(t *testing.T) {
	for op, name := range map[uint8]string{
		ssh.VINTR: "intr", ssh.VQUIT: "quit", ssh.VERASE: "erase", ssh.VKILL: "kill", ssh.VEOF: "eof",
		ssh.VEOL: "eol", ssh.VEOL2: "eol2", ssh.VSTART: "start", ssh.VSTOP: "stop", ssh.VSUSP: "susp",
		ssh.VDSUSP: "dsusp", ssh.VREPRINT: "rprnt", ssh.VWERASE: "werase", ssh.VLNEXT: "lnext",
		ssh.VSWTCH: "swtch", ssh.VSTATUS: "status", ssh.VDISCARD: "discard",
	} {
		checkOpcode(t, op, 'x', name+" x", 255, name+" undef")
	}
	for op, name := range map[uint8]string{
		ssh.IGNPAR: "ignpar", ssh.PARMRK: "parmrk", ssh.INPCK: "inpck", ssh.ISTRIP: "istrip", ssh.INLCR: "inlcr",
		ssh.IGNCR: "igncr", ssh.ICRNL: "icrnl", ssh.IUCLC: "iuclc", ssh.IXON: "ixon", ssh.IXANY: "ixany",
		ssh.IXOFF: "ixoff", ssh.IMAXBEL: "imaxbel", ssh.IUTF8: "iutf8", ssh.ISIG: "isig", ssh.ICANON: "icanon",
		ssh.XCASE: "xcase", ssh.ECHO: "echo", ssh.ECHOE: "echoe", ssh.ECHOK: "echok", ssh.ECHONL: "echonl",
		ssh.NOFLSH: "noflsh", ssh.TOSTOP: "tostop", ssh.IEXTEN: "iexten", ssh.ECHOCTL: "echoctl",
		ssh.ECHOKE: "echoke", ssh.PENDIN: "pendin", ssh.OPOST: "opost", ssh.OLCUC: "olcuc", ssh.ONLCR: "onlcr",
		ssh.OCRNL: "ocrnl", ssh.ONOCR: "onocr", ssh.ONLRET: "onlret", ssh.PARENB: "parenb", ssh.PARODD: "parodd",
	} {
		checkOpcode(t, op, 1, name, 0, "-"+name)
	}
	checkOpcode(t, ssh.TTY_OP_ISPEED, 75, "ispeed 75", 38400, "ispeed 0")
	checkOpcode(t, ssh.TTY_OP_OSPEED, 75, "75", 14400, "ospeed 14400")
}

// checkOpcode gives op two values in turn, each with the words it must equal.
func checkOpcode(t *testing.T, op uint8, first uint32, firstWords string, second uint32, secondWords string) {
	t.Helper()
	a := termios.Default()
	for _, step := range []struct {
		value uint32
		words string
	}{{first, firstWords}, {second, secondWords}} {
		require.NoError(t, a.SetSSHModes(ssh.TerminalModes{op: step.value}))
		same(t, with(t, termios.Default(), step.words), a, step.words)
		assert.Equal(t, step.value, a.SSHModes()[op], step.words)
	}
}

func TestDecodeSSH(t *testing.T) {
	for _, c := range []struct{ name, encoded, words string }{
		{"empty", "", ""},
		{"end alone", "\x00", ""},
		{"big-endian", "\x81\x00\x01\xc2\x00\x80\x00\x01\xc2\x00\x00", "115200"},
		{"the last value wins", "\x03\x00\x00\x00a\x03\x00\x00\x00b\x00", "erase b"},
		{"any value but 0 is on", "\x2a\x01\x00\x00\x00\x00", "iutf8"},
		{"unknown opcodes are skipped", "\x9f\x00\x00\x00\x01\x35\x00\x00\x00\x00\x00", "-echo"},
		{"160 stops parsing", "\x35\x00\x00\x00\x00\xa0\x03", "-echo"},
		{"a speed of 0 does not hang up", "\x81\x00\x00\x00\x00\x80\x00\x00\x00\x00\x00", ""},
		{"CS7", "\x5a\x00\x00\x00\x01\x5b\x00\x00\x00\x00\x00", "cs7"},
		{"CS8 beats CS7", "\x5b\x00\x00\x00\x01\x5a\x00\x00\x00\x01\x00", "cs8"},
		{"VFLUSH", "\x0f\x00\x00\x00a\x00", "discard a"},
		{"VDISCARD beats VFLUSH", "\x12\x00\x00\x00b\x0f\x00\x00\x00a\x00", "discard b"},
	} {
		a := termios.Default()
		require.NoError(t, a.DecodeSSH([]byte(c.encoded)), c.name)
		same(t, with(t, termios.Default(), c.words), a, c.name)
	}
}

func TestMalformedSSHModesChangeNothing(t *testing.T) {
	const noEcho = "\x35\x00\x00\x00\x00"
	for encoded, message := range map[string]string{
		noEcho:                      "TTY_OP_END is missing",
		noEcho + "\x03":             "opcode 3 is cut short",
		noEcho + "\x03\x00\x00\x00": "opcode 3 is cut short",
		"\x01\x00\x00\x00a\x03\x00\x00\x01\x00\x00": "opcode 3 sets a character to 256",
	} {
		a := termios.Default()
		require.ErrorContains(t, a.DecodeSSH([]byte(encoded)), message)
		same(t, termios.Default(), a)
	}
}

func FuzzSSH(f *testing.F) {
	f.Add(uint64(0), termios.Default().EncodeSSH())
	f.Add(uint64(1), randomSettings(seeded(1)).EncodeSSH())
	f.Add(uint64(2), []byte(strings.Repeat("\x03\x00", 7)))
	f.Fuzz(func(t *testing.T, seed uint64, encoded []byte) {
		before := randomSettings(seeded(seed))
		a := before
		if err := a.DecodeSSH(encoded); err != nil {
			same(t, before, a, "after %v", err)
			return
		}
		require.True(t, a.Ospeed != 0 || before.Ospeed == 0, "the modes hung up the line")

		again := a
		require.NoError(t, again.DecodeSSH(a.EncodeSSH()))
		same(t, a, again, "its own modes")

		if size := a.Cflag & termios.CSIZE; a.Ospeed != 0 && size >= termios.CS7 {
			other := termios.Default()
			require.NoError(t, other.DecodeSSH(a.EncodeSSH()))
			require.Equal(t, a.SSHModes(), other.SSHModes())
		}
	})
}
