package pump_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/tty/internal/pump"
)

type writerFunc func([]byte) (int, error)

func (w writerFunc) Write(p []byte) (int, error) { return w(p) }

var errBroken = errors.New("broken")

func TestCopyEndsAsIOCopyDoes(t *testing.T) {
	text := func() io.Reader { return struct{ io.Reader }{strings.NewReader("some text")} }
	wrappedEOF := fmt.Errorf("wrapped: %w", io.EOF)
	readers := []func() io.Reader{
		text,
		func() io.Reader { return iotest.DataErrReader(iotest.OneByteReader(text())) },
		func() io.Reader { return iotest.DataErrReader(io.MultiReader(text(), iotest.ErrReader(errBroken))) },
		func() io.Reader { return iotest.ErrReader(wrappedEOF) },
	}
	writers := []writerFunc{
		io.Discard.Write,
		func(p []byte) (int, error) { return len(p) - 1, nil },
		func([]byte) (int, error) { return 1, io.EOF },
	}
	for i, r := range readers {
		for j, w := range writers {
			want, wantErr := io.Copy(w, r())
			n, err := pump.Copy(w, r().Read)
			assert.Equal(t, want, n, "reader %d, writer %d", i, j)
			assert.Equal(t, wantErr, err, "reader %d, writer %d", i, j)
		}
	}
}

func TestEachReadIsAwaitedAndThenWiped(t *testing.T) {
	var steps string
	var kept []byte
	r := strings.NewReader("secret")
	w := writerFunc(func(p []byte) (int, error) {
		steps, kept = steps+string(p)+" ", p
		return len(p), nil
	})
	_, err := pump.CopyWhenReady(w, func() { steps += "wait " }, r.Read)
	require.NoError(t, err)
	assert.Equal(t, "wait secret wait ", steps)
	assert.Equal(t, make([]byte, 6), kept)
}
