package wrap_test

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/wrap"
)

func assertLeadsTo(t *testing.T, link, want string) {
	t.Helper()
	target, err := os.Readlink(link)
	require.NoError(t, err)
	assert.Equal(t, want, target)
}

// tamper changes all that a user can of a device's mode and times.
func tamper(t *testing.T, device string) {
	later := time.Now().Add(time.Hour)
	require.NoError(t, os.Chtimes(device, later, later))
	time.Sleep(20 * time.Millisecond) // the time of the change is coarse, and cannot be set
	require.NoError(t, os.Chmod(device, 0o660))
}

func TestALinkInUseIsNeverTakenOver(t *testing.T) {
	t.Parallel()
	first, second := openPort(t, serialTerminal(t, false)), openPort(t, serialTerminal(t, false))
	master, slave, err := pty.Open()
	require.NoError(t, err)
	defer closeAll(master, slave)
	dir := t.TempDir()
	path := func(name string) string { return filepath.Join(dir, name) }
	require.NoError(t, first.Link(path("ours")))
	require.NoError(t, first.Link(path("before")))
	require.NoError(t, os.Rename(path("before"), path("renamed")))
	require.NoError(t, os.Symlink(first.Path(), path("by hand")))
	require.NoError(t, os.Symlink(slave.Name(), path("foreign")))
	tamper(t, first.Path())
	tamper(t, slave.Name())
	for name, want := range map[string]string{"ours": first.Path(), "renamed": first.Path(), "by hand": first.Path(), "foreign": slave.Name()} {
		assert.ErrorIs(t, second.Link(path(name)), os.ErrExist, name)
		assertLeadsTo(t, path(name), want)
	}
	assert.ErrorIs(t, first.Link(path("ours")), os.ErrExist)
}

func TestALinkToTheNumberThatWeNowHaveIsTakenOver(t *testing.T) {
	t.Parallel()
	port, path := openPort(t, serialTerminal(t, false)), filepath.Join(t.TempDir(), "tty")
	require.NoError(t, os.Symlink(port.Path(), path))
	require.NoError(t, port.Link(path))
	require.NoError(t, port.Close())
	assert.NoFileExists(t, path)
}

func TestALinkIsTakenOverOnceItsProcessIsKilled(t *testing.T) {
	t.Parallel()
	if path := os.Getenv("WRAP_TEST_LINK"); path != "" {
		port := openPort(t, serialTerminal(t, false))
		require.NoError(t, port.Link(path))
		fmt.Println(port.Path())
		_, _ = fmt.Scanln() // until it is killed
		return
	}
	path := filepath.Join(t.TempDir(), "tty")
	owner := self(t, "^"+t.Name()+"$", "WRAP_TEST_LINK="+path)
	owner.Args = append(owner.Args, "-test.v=false")
	_, err := owner.StdinPipe()
	require.NoError(t, err)
	stdout, err := owner.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, owner.Start())
	var device string
	_, err = fmt.Fscanln(bufio.NewReader(stdout), &device)
	require.NoError(t, err)
	var takers []*wrap.Port
	for range 4 {
		takers = append(takers, openPort(t, serialTerminal(t, false)))
	}
	tamper(t, device)
	assert.ErrorIs(t, takers[0].Link(path), os.ErrExist)

	require.NoError(t, owner.Process.Kill())
	require.Error(t, owner.Wait())
	for i := 0; i < 50 && !exists(device); i++ { // a stranger gets the pty's number
		master, slave, err := pty.Open()
		require.NoError(t, err)
		defer closeAll(master, slave)
	}
	var all sync.WaitGroup
	var winners atomic.Int32
	for _, port := range takers {
		all.Go(func() {
			if port.Link(path) == nil {
				winners.Add(1)
				assertLeadsTo(t, path, port.Path())
			}
		})
	}
	all.Wait()
	assert.EqualValues(t, 1, winners.Load())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
