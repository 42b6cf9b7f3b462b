package testenv

import (
	"flag"
	"runtime"
	"strconv"
)

// MostlyWaiting lets at least four parallel tests run at once, however few the cores.
// It is for the TestMain of a package whose tests spend their time waiting for
// children. The -parallel flag overrides it.
func MostlyWaiting() {
	_ = flag.Set("test.parallel", strconv.Itoa(max(4, runtime.GOMAXPROCS(0)))) // package testing defines it
}
