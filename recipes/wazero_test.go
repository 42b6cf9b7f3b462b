package recipes

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/experimental/sys"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// stdin lets a guest's poll wait for the terminal.
type stdin struct{ *tty.File }

func (s stdin) Poll(_ sys.Pflag, ms int32) (bool, sys.Errno) {
	return s.PollFor(tty.Readable, time.Duration(ms)*time.Millisecond) != 0, 0
}

var wasm = wazero.NewRuntimeWithConfig(context.Background(), wazero.NewRuntimeConfigInterpreter())

var compileGuest = sync.OnceValues(func() (wazero.CompiledModule, error) {
	dir, err := os.MkdirTemp("", "guest")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	build := exec.Command("go", "build", "-o", filepath.Join(dir, "guest.wasm"), "./testdata/guest")
	build.Env = append(os.Environ(), "GOOS=wasip1", "GOARCH=wasm")
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, out)
	}
	code, err := os.ReadFile(filepath.Join(dir, "guest.wasm"))
	if err != nil {
		return nil, err
	}
	wasi_snapshot_preview1.MustInstantiate(context.Background(), wasm)
	return wasm.CompileModule(context.Background(), code)
})

func TestWazero(t *testing.T) {
	testenv.Program(t, "go")
	guest, err := compileGuest()
	require.NoError(t, err)
	term := ttytest.New(t, tty.Config{})
	term.Go(func(f *tty.File) error {
		_, err := wasm.InstantiateModule(t.Context(), guest, wazero.NewModuleConfig().WithStdin(stdin{f}).WithStdout(f))
		return err
	})
	term.Type("unfinishex\x7fd")
	term.Expect("at first: false\r\n")
	term.Type("\r")
	term.Expect("later: true\r\nread: unfinished\r\n")
	require.NoError(t, term.Wait())
}
