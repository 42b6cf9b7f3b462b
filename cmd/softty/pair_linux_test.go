package main

import (
	"bufio"
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.bug.st/serial"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
)

// onPair returns softty pair with a shell script as its command.
func onPair(t *testing.T, options, script string) *exec.Cmd {
	cmd := softty(t, append(strings.Fields("pair "+options), "--", "sh", "-ec", script)...)
	cmd.Dir = t.TempDir()
	return cmd
}

func testdata(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return string(text)
}

// asOrdinaryUser drops root, whom exclusive use does not keep out.
func asOrdinaryUser(t *testing.T, cmd *exec.Cmd) *exec.Cmd {
	if os.Geteuid() == 0 {
		cmd.SysProcAttr, cmd.Dir = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 1, Gid: 1}}, "/"
		dir, err := os.MkdirTemp("", "softty-test")
		require.NoError(t, err)
		t.Cleanup(func() { assert.NoError(t, os.RemoveAll(dir)) })
		require.NoError(t, os.Chown(dir, 1, 1))
		cmd.Env = append(cmd.Env, "TMPDIR="+dir)
	}
	return cmd
}

func TestPairWithPyserial(t *testing.T) {
	testenv.Pyserial(t)
	for class, c := range map[string]struct{ options, losses string }{
		"Plain":     {"", ""},
		"Recounted": {"", ""},
		"Unplugged": {"", "softty pair: A to B: of 9 bytes, 4 lost while unplugged\n"},
		"Paced":     {"--paced", "softty pair: A to B: of 203 bytes, 3 misread because the ends' settings differ\n"},
	} {
		got := piped(t, testdata(t, "with_pyserial.py"), asOrdinaryUser(t, onPair(t, c.options, "/usr/bin/python3 - "+class+" 2>&1")))
		assert.Zero(t, got.status, got.stdout)
		assert.Regexp(t, `Ran [1-9]`, got.stdout)
		assert.Equal(t, c.losses, got.stderr)
	}
}

func TestPairSurvivesAVhangup(t *testing.T) {
	if testenv.Pyserial(t); os.Geteuid() != 0 {
		t.Skip("vhangup needs root")
	}
	got := piped(t, testdata(t, "with_pyserial.py"), onPair(t, "", "/usr/bin/python3 - Vhangup"))
	assert.Zero(t, got.status, got.stderr)
}

func TestPairReportsWhatAKilledCommandLeftUnsent(t *testing.T) {
	got := piped(t, "", onPair(t, "--paced --stty 50", `head -c 1000 /dev/zero >$SOFTTY_A; kill $$`))
	assert.Regexp(t, `^softty pair: port A: closed with (1000|9\d\d) bytes unsent\n$`, got.stderr)
	assert.Equal(t, outcome{status: 200}, piped(t, "", onPair(t, "--paced", `echo all of this >$SOFTTY_A; exit 200`)))
}

func TestAStalledTraceDoesNotKeepPairFromEnding(t *testing.T) {
	cmd := onPair(t, "--trace fifo --link-a a", `head -c 4000 /dev/zero >a; exec sleep 100`)
	fifo := filepath.Join(cmd.Dir, "fifo")
	require.NoError(t, unix.Mkfifo(fifo, 0o600))
	reader, err := os.OpenFile(fifo, os.O_RDWR, 0)
	require.NoError(t, err)
	defer func() { assert.NoError(t, reader.Close()) }()
	_, err = unix.FcntlInt(reader.Fd(), unix.F_SETPIPE_SZ, 4096)
	require.NoError(t, err)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	require.NoError(t, cmd.Start())
	for lines := bufio.NewScanner(reader); lines.Scan() && !strings.Contains(lines.Text(), "A>B"); {
	}
	require.NoError(t, cmd.Process.Signal(unix.SIGTERM))
	assert.EqualError(t, cmd.Wait(), "exit status 143")
	assert.Contains(t, stderr.String(), "its reader has stopped reading")
	_, err = os.Lstat(filepath.Join(cmd.Dir, "a"))
	assert.ErrorIs(t, err, os.ErrNotExist)
}

func TestPairMatchesARealUART(t *testing.T) {
	testenv.Program(t, "/usr/bin/python3")
	got := piped(t, testdata(t, "uart.py"), onPair(t, "--loopback", "/usr/bin/python3 - $SOFTTY_B 0"))
	assert.Equal(t, outcome{stdout: testdata(t, "uart.recorded")}, got)
}

func TestPairWithGoSerial(t *testing.T) {
	if os.Getenv("SOFTTY_A") == "" {
		// The second run finds the ports as the first has left them: open and exclusive.
		const run = `SOFTTY_TEST_MAIN= /proc/$SOFTTY_PID/exe -test.v -test.run '^TestPairWithGoSerial$';`
		got := piped(t, "", asOrdinaryUser(t, onPair(t, "", run+run)))
		assert.Equal(t, 2, strings.Count(got.stdout, "--- PASS"), got)
		return
	}
	a, err := serial.Open(os.Getenv("SOFTTY_A"), &serial.Mode{BaudRate: 250000, DataBits: 7, Parity: serial.OddParity})
	require.NoError(t, err)
	b, err := serial.Open(os.Getenv("SOFTTY_B"), &serial.Mode{BaudRate: 250000})
	require.NoError(t, err)
	_, err = serial.Open(os.Getenv("SOFTTY_B"), new(serial.Mode))
	assert.ErrorContains(t, err, "busy")

	require.NoError(t, a.SetRTS(false))
	lines, err := b.GetModemStatusBits()
	require.NoError(t, err)
	assert.Equal(t, &serial.ModemStatusBits{DSR: true, DCD: true}, lines)
	_, err = a.Write([]byte("AC"))
	require.NoError(t, err)
	require.NoError(t, a.Break(time.Millisecond))
	got := make([]byte, 3)
	_, err = io.ReadFull(b, got)
	require.NoError(t, err)
	assert.Equal(t, "\xc1C\x00", string(got))
	require.NoError(t, b.SetReadTimeout(time.Millisecond))
	n, err := b.Read(got)
	assert.NoError(t, err)
	assert.Zero(t, n)
}

func TestPairWithPicocom(t *testing.T) {
	testenv.Program(t, "picocom")
	// ^A ^T toggles DTR, ^A ^\ sends a break, and ^A ^X exits.
	got := piped(t, "", onPair(t, "--trace trace", `
mkfifo keys screen; exec 3<>$SOFTTY_B
picocom -b 57600 -d 7 -y e $SOFTTY_A <keys >screen & exec 4>keys 5<screen
await() { while read -r line <&5; do case $line in *"$1"*) return; esac; done; return 1; }
await "Terminal ready"
printf AC >&4; head -c 2 <&3 | od -An -tx1
stty -F $SOFTTY_B cs7 parenb; echo answer >&3; await answer
printf '\001\024' >&4; await "DTR: down"
printf '\001\034' >&4; await "break sent"; head -c 1 <&3 | od -An -tx1
printf '\001\030' >&4; await "Thanks"; wait $!; cat trace >&2`))
	assert.Equal(t, " 41 c3\n 00\n", got.stdout)
	assert.Zero(t, got.status)
	assert.Regexp(t, `(?s)A   opened.*A   settings: speed 57600 baud.*A>B 41.*B>A 61 6e 73 77 65 72 0a +\|answer\.\|.*B   modem lines: DTR\|RTS\|CTS\n.*A   break started`, got.stderr)
}

func TestZmodemSurvivesNoise(t *testing.T) {
	testenv.Program(t, "sz")
	data := make([]byte, 200_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	cmd := onPair(t, "--corrupt 0.00003 --drop 0.002% --seed 2", `
mkdir in; sz -q -b -w 8192 file <$SOFTTY_A >$SOFTTY_A 2>/dev/null & cd in; rz -q -b <$SOFTTY_B >$SOFTTY_B 2>/dev/null; wait $!`)
	require.NoError(t, os.WriteFile(filepath.Join(cmd.Dir, "file"), data, 0o600))
	got := piped(t, "", cmd)
	assert.Zero(t, got.status)
	assert.Regexp(t, `A to B: of \d+ bytes, \d+ dropped by noise, \d+ corrupted by noise\n`, got.stderr)
	copied, err := os.ReadFile(filepath.Join(cmd.Dir, "in", "file"))
	require.NoError(t, err)
	assert.True(t, bytes.Equal(data, copied))
}

func TestPairKeepsTheStreamsAndStatus(t *testing.T) {
	got := piped(t, "in\n", onPair(t, "", `cat >$SOFTTY_A; head -1 $SOFTTY_B; echo err >&2; exit 7`))
	assert.Equal(t, outcome{"in\n", "err\n", 7}, got)
	assert.Equal(t, outcome{status: 128 + 15}, piped(t, "", onPair(t, "", `kill $SOFTTY_PID; exec sleep 100`)))
	got = piped(t, "", onPair(t, "--overrun", `head -c 10000 /dev/zero >$SOFTTY_A`))
	assert.Equal(t, outcome{stderr: "softty pair: A to B: of 10000 bytes, 5905 lost to overruns\n"}, got)
}

func TestPairErrors(t *testing.T) {
	for args, want := range map[string]outcome{
		"--drop 2":                   {stderr: "from 0 to 1", status: 2},
		"--corrupt nan":              {stderr: "from 0 to 1", status: 2},
		"--drop 60% --corrupt 60%":   {stderr: "their sum", status: 2},
		"--stty loud":                {stderr: "loud", status: 2},
		"--link-a=":                  {stderr: "needs a path", status: 2},
		"--link-a x --link-b ./x":    {stderr: "the same file", status: 2},
		"--link-a x --link-b taken":  {stderr: "not a link to a pty", status: 125},
		"--trace no/folder":          {stderr: "no/folder", status: 125},
		"--link-a x -- no-such-name": {stderr: "no-such-name", status: 127},
		"--link-a x -- ./taken":      {stderr: "permission denied", status: 126},
	} {
		cmd := softty(t, strings.Fields("pair "+args)...)
		cmd.Dir = t.TempDir()
		cmd.Env = append(cmd.Env, "TMPDIR="+cmd.Dir)
		require.NoError(t, os.WriteFile(filepath.Join(cmd.Dir, "taken"), nil, 0o600))
		got := piped(t, "", cmd)
		assert.Contains(t, got.stderr, want.stderr, args)
		assert.Equal(t, want.status, got.status, args)
		left, err := os.ReadDir(cmd.Dir)
		require.NoError(t, err)
		assert.Len(t, left, 1, args)
	}
}

func TestPairServesUntilInterrupted(t *testing.T) {
	for _, sig := range []syscall.Signal{unix.SIGINT, unix.SIGTERM, unix.SIGHUP, unix.SIGQUIT} {
		link := filepath.Join(t.TempDir(), "a")
		cmd := softty(t, "pair", "--link-a", link)
		stdout, err := cmd.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, cmd.Start())
		paths := bufio.NewScanner(stdout)
		require.True(t, paths.Scan())
		assert.Equal(t, link, paths.Text())
		require.True(t, paths.Scan())
		assert.Regexp(t, `^/dev/pts/\d+$`, paths.Text())

		script := `stty -F $1 -clocal; for word in one two; do echo $word >$0; head -1 $1; done`
		assert.Equal(t, outcome{stdout: "one\ntwo\n"}, piped(t, "", exec.CommandContext(t.Context(), "sh", "-c", script, link, paths.Text())))
		require.NoError(t, cmd.Process.Signal(sig))
		assert.NoError(t, cmd.Wait())
		_, err = os.Lstat(link)
		assert.ErrorIs(t, err, os.ErrNotExist)
	}
}
