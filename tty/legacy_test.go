package tty_test

import (
	"fmt"
	"log"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func ExampleFile_Ioctl() {
	t, err := tty.New(tty.Config{Winsize: termios.Winsize{Rows: 24, Cols: 80}})
	if err != nil {
		log.Fatal(err)
	}
	f, err := t.Open(nil, 0)
	if err != nil {
		log.Fatal(err)
	}
	const number = 0x5413 // from the guest
	info, _ := t.Dialect().ABI.Lookup(number)
	arg := make([]byte, info.Size)
	err = f.Ioctl(number, arg)
	fmt.Printf("%v %d %v\n", info.Request, arg, err)
	// Output: TIOCGWINSZ [24 0 80 0 0 0 0 0] <nil>
}

func TestOlderStructuresWorkInEveryDialect(t *testing.T) {
	for _, d := range guestDialects(t) {
		g := newGuest(t, tty.Config{Dialect: d})
		f := g.file

		tio, err := f.Termio()
		require.NoError(t, err)
		tio.Cc[0], tio.Speed = 'i', 1200
		require.NoError(t, f.SetTermio(termios.Drain, tio))

		sg, err := f.Sgttyb()
		require.NoError(t, err)
		sg.Erase, sg.Flags = 'e', sg.Flags&^termios.SG_ECHO
		require.NoError(t, f.SetSgttyb(termios.Now, sg))

		tc, err := f.Tchars()
		require.NoError(t, err)
		tc.Brk = 'b'
		require.NoError(t, f.SetTchars(tc))

		lt, err := f.Ltchars()
		require.NoError(t, err)
		lt.Dsusp = 'd'
		require.NoError(t, f.SetLtchars(lt))

		require.NoError(t, f.SetLocalMode(termios.LTOSTOP, termios.LTOSTOP|termios.LNOFLSH))
		mode, err := f.LocalMode()
		require.NoError(t, err)
		assert.Equal(t, termios.LTOSTOP, mode&(termios.LTOSTOP|termios.LNOFLSH), d.Name)

		assert.Equal(t, g.stty("intr i 1200 erase e -echo brk b dsusp d tostop icanon isig"), g.term.Attr(), d.Name)
	}
}

func TestOlderStructuresFlushOnlyWhenAsked(t *testing.T) {
	for when, want := range map[termios.When]int{termios.Now: 2, termios.Flush: 0} {
		for name, set := range map[string]func(*tty.File) error{
			"termio": func(f *tty.File) error {
				tio, err := f.Termio()
				require.NoError(t, err)
				return f.SetTermio(when, tio)
			},
			"sgttyb": func(f *tty.File) error {
				sg, err := f.Sgttyb()
				require.NoError(t, err)
				return f.SetSgttyb(when, sg)
			},
		} {
			g := newGuest(t, tty.Config{Dialect: tty.Illumos()})
			g.queue()
			require.NoError(t, g.file.Flow(termios.TCOON))
			require.NoError(t, set(g.file))
			in, _ := g.queued()
			assert.Equal(t, want, in, name)
		}
	}
}

func TestOlderStructuresRefuseBadValues(t *testing.T) {
	g := newGuest(t, tty.Config{Dialect: tty.HPUX11()})
	before := g.term.Attr()
	assert.ErrorIs(t, g.file.SetTermio(3, termios.Termio{}), syscall.EINVAL)
	assert.ErrorIs(t, g.file.SetSgttyb(termios.Drain, termios.Sgttyb{}), syscall.EINVAL)
	assert.ErrorIs(t, g.file.SetTchars(termios.Tchars{Intr: 256}), syscall.EINVAL)
	assert.ErrorIs(t, g.file.SetLtchars(termios.Ltchars{Susp: 'z'}), syscall.EINVAL)
	assert.ErrorIs(t, g.call(termios.TIOCSLTC, []byte("zy\xff\xff\x17\xff")), syscall.EINVAL)
	assert.ErrorIs(t, g.background().file.SetLocalMode(termios.LTOSTOP, termios.LTOSTOP), syscall.EINTR)
	assert.Equal(t, before, g.term.Attr())
}

func TestV7StartsCookedAndRawPassesEveryByte(t *testing.T) {
	g := newGuest(t, tty.Config{Dialect: tty.V7()})
	assert.Equal(t, "\x07\x07#@\xd8\x00", string(g.get(termios.TIOCGETP)))
	assert.Equal(t, "\x7f\x1c\x11\x13\x04\xff", string(g.get(termios.TIOCGETC)))

	cooked := g.term.Attr()
	const raw = "\x07\x07#@\xfa\x00"
	require.NoError(t, g.call(termios.TIOCSETP, []byte(raw)))
	assert.Equal(t, raw, string(g.get(termios.TIOCGETP)))
	const keys = "#\x7f\r\x13\xe9"
	_, err := g.term.Line().Write([]byte(keys))
	require.NoError(t, err)
	got := make([]byte, 16)
	n, err := g.file.Read(got)
	require.NoError(t, err)
	assert.Equal(t, keys, string(got[:n]))

	require.NoError(t, g.call(termios.TIOCSETP, []byte("\x07\x07#@\xd8\x00")))
	assert.Equal(t, cooked, g.term.Attr())
}

func TestOnlyDisciplineZeroExists(t *testing.T) {
	withEachGuest(t, termios.TIOCSETD, tty.Config{}, func(t *testing.T, g guest) {
		want := syscall.EINVAL
		if name := g.abi.String(); name == "v7" || name == "macos" {
			want = syscall.ENXIO
		}
		assert.ErrorIs(t, g.try(termios.TIOCSETD, 1), want)
		assert.ErrorIs(t, g.file.SetDiscipline(1), want)
		g.do(termios.TIOCSETD, 0)
		require.NoError(t, g.file.SetDiscipline(0))

		assert.Equal(t, make([]byte, g.info(termios.TIOCGETD).Size), g.get(termios.TIOCGETD))
		n, err := g.file.Discipline()
		require.NoError(t, err)
		assert.Zero(t, n)
	})
}

func TestCloseOnExecBelongsToOneDescriptor(t *testing.T) {
	g := newGuest(t, tty.Config{Dialect: tty.V7()})
	isSet := func(f *tty.File) bool {
		on, err := f.CloseOnExec()
		require.NoError(t, err)
		return on
	}
	require.NoError(t, g.call(termios.FIOCLEX, nil))
	dup, err := g.file.Dup(nil)
	require.NoError(t, err)
	assert.True(t, isSet(g.file))
	assert.False(t, isSet(dup))
	require.NoError(t, g.call(termios.FIONCLEX, nil))
	assert.False(t, isSet(g.file))
}
