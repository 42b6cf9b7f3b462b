//go:build !(linux && !(mips || mipsle || mips64 || mips64le || ppc || ppc64 || ppc64le || sparc64))

package testpty

import (
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/softty/softty/transcript"
)

func playOnce(transcript.Case, time.Duration) (transcript.Case, error) {
	return transcript.Case{}, fmt.Errorf("playing on the kernel needs Linux with the generic termios layout, not %s/%s: %w",
		runtime.GOOS, runtime.GOARCH, errors.ErrUnsupported)
}
