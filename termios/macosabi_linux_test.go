package termios_test

import (
	"encoding/binary"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
)

// darwin is what the darwin files of x/sys/unix declare, for one architecture.
type darwin struct {
	t     *testing.T
	scope *types.Scope
	sizes types.Sizes
}

func eachDarwin(t *testing.T, test func(*testing.T, darwin)) {
	testenv.Program(t, "go")
	dir, err := exec.CommandContext(t.Context(), "go", "list", "-f", "{{.Dir}}", "golang.org/x/sys/unix").Output()
	require.NoError(t, err)
	for _, arch := range []string{"amd64", "arm64"} {
		t.Run(arch, func(t *testing.T) {
			fset := token.NewFileSet()
			var files []*ast.File
			for _, kind := range []string{"zerrors", "ztypes"} {
				f, err := parser.ParseFile(fset, filepath.Join(strings.TrimSpace(string(dir)), kind+"_darwin_"+arch+".go"), nil, 0)
				require.NoError(t, err)
				files = append(files, f)
			}
			// The errors concern what the package's other files declare.
			pkg, _ := (&types.Config{Error: func(error) {}}).Check("unix", fset, files, nil)
			test(t, darwin{t, pkg.Scope(), types.SizesFor("gc", arch)})
		})
	}
}

func (d darwin) value(name string) uint64 {
	c, ok := d.scope.Lookup(name).(*types.Const)
	require.True(d.t, ok, "x/sys/unix has no %s", name)
	n, _ := constant.Uint64Val(c.Val())
	return n
}

// field returns the bytes of one field of a struct termios.
func (d darwin) field(arg []byte, name string) []byte {
	s, ok := d.scope.Lookup("Termios").Type().Underlying().(*types.Struct)
	require.True(d.t, ok)
	require.Len(d.t, arg, int(d.sizes.Sizeof(s)))
	fields := slices.Collect(s.Fields())
	i := slices.IndexFunc(fields, func(v *types.Var) bool { return v.Name() == name })
	return arg[d.sizes.Offsetsof(fields)[i]:][:d.sizes.Sizeof(fields[i].Type())]
}

func (d darwin) word(arg []byte, name string) uint64 {
	return binary.LittleEndian.Uint64(d.field(arg, name))
}

func TestMacOSNumbers(t *testing.T) {
	renamed := map[string]string{"TCGETS": "TIOCGETA", "TCSETS": "TIOCSETA", "TCSETSW": "TIOCSETAW", "TCSETSF": "TIOCSETAF"}
	eachDarwin(t, func(t *testing.T, d darwin) {
		for _, info := range termios.MacOSABI().Requests() {
			name := info.Request.String()
			if native, ok := renamed[name]; ok {
				name = native
			}
			if !strings.HasPrefix(name, "FIO") { // x/sys/unix has none of those
				assert.Equal(t, d.value(name), uint64(info.Number), name)
			}
			// A number also says how its argument is passed.
			direction := [...]uint32{termios.ArgNone: 1, termios.ArgValue: 1, termios.ArgOut: 2, termios.ArgIn: 4}[info.Arg]
			assert.Equal(t, direction, info.Number>>29, name)
			if direction > 1 {
				assert.Equal(t, info.Size, int(info.Number>>16&0x1fff), name)
			}
		}
		assert.Equal(t, d.value("TIOCM_CAR"), uint64(termios.TIOCM_CAR))
	})
}

func TestMacOSTermios(t *testing.T) {
	abi := termios.MacOSABI()
	eachDarwin(t, func(t *testing.T, d darwin) {
		both := func(words string) []byte {
			want, got := blank(t, words), blank(t, "")
			arg := encode(t, abi, termios.TCGETS, want)
			require.NoError(t, abi.Apply(termios.TCSETS, &got, arg))
			same(t, want, got, words)
			return arg
		}
		for field, flags := range map[string]string{
			"Iflag": "ignbrk brkint ignpar parmrk inpck istrip inlcr igncr icrnl ixon ixoff ixany imaxbel iutf8",
			"Oflag": "opost onlcr oxtabs onoeot ocrnl onocr onlret ofill ofdel nl1 nl2 nl3 tab1 tab2 tab3 cr1 cr2 cr3 ff1 bs1 vt1",
			"Cflag": "cs6 cs7 cs8 cstopb cread parenb parodd hupcl clocal crtscts",
			"Lflag": "echoke echoe echok echo echonl echoprt echoctl isig icanon altwerase iexten extproc tostop flusho nokerninfo pendin noflsh",
		} {
			for flag := range strings.FieldsSeq(flags) {
				assert.Equal(t, d.value(strings.ToUpper(flag)), d.word(both(flag), field), flag)
			}
		}
		for char := range strings.FieldsSeq("eof eol eol2 erase werase kill rprnt intr quit susp dsusp start stop lnext discard status min time") {
			want := slices.Repeat([]byte{0xff}, 20)
			want[d.value("VMIN")], want[d.value("VTIME")] = 0, 0
			want[d.value("V"+strings.ToUpper(strings.Replace(char, "rprnt", "reprint", 1)))] = 'x'
			assert.Equal(t, want, d.field(both(char+" 0x78"), "Cc"), char)
		}
		arg := both("ispeed 14400 ospeed 28800")
		assert.Equal(t, []uint64{d.value("B14400"), d.value("B28800")}, []uint64{d.word(arg, "Ispeed"), d.word(arg, "Ospeed")})
		assert.Equal(t, d.value("B14400"), d.word(both("14400"), "Ispeed"))

		a := blank(t, "")
		binary.LittleEndian.PutUint64(d.field(arg, "Oflag"), d.value("TAB1")|d.value("TAB2"))
		require.NoError(t, abi.Apply(termios.TCSETS, &a, arg))
		assert.NotEqual(t, termios.OXTABS, a.Oflag, "two delays do not expand tabs")

		before := a
		binary.LittleEndian.PutUint64(d.field(arg, "Lflag"), d.value("ECHO"))
		binary.LittleEndian.PutUint64(d.field(arg, "Ospeed"), 1<<32)
		require.ErrorIs(t, abi.Apply(termios.TCSETS, &a, arg), syscall.EINVAL)
		same(t, before, a)
	})
}

func TestMacOSWords(t *testing.T) {
	a := with(t, termios.Default(), "altwerase -kerninfo onoeot oxtabs")
	assert.Equal(t, termios.Default().Lflag|termios.ALTWERASE|termios.NOKERNINFO, a.Lflag)
	assert.Equal(t, "OPOST|ONLCR|ONOEOT|TAB3", a.Oflag.String())
	assert.Contains(t, a.String(), "altwerase nokerninfo")
	same(t, a, blank(t, a.Saved()))
	same(t, termios.Default(), with(t, a, "-altwerase -nokerninfo -onoeot -oxtabs"))
	assert.NotRegexp(t, "altwerase|kerninfo|onoeot", termios.Default().String())
}
