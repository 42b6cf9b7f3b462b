package wrap_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// One child gets both ends of a noisy cable.
func ExampleOpenPort() {
	attr := termios.Default()
	if err := attr.Stty("raw", "-echo", "9600", "clocal", "hupcl"); err != nil {
		log.Fatal(err)
	}
	a, b := must(tty.New(tty.Config{Attr: &attr})), must(tty.New(tty.Config{Attr: &attr}))
	portA, portB := must(wrap.OpenPort(a)), must(wrap.OpenPort(b))
	cable := must(tty.NewCable(a, b, tty.CableConfig{Noise: tty.Noise{Corrupt: 0.1, Seed: 1}}))

	cmd := exec.Command("sh", "-c", `printf "the quick brown fox" >$0; head -c 19 $1`, portA.Path(), portB.Path())
	cmd.Stdout = os.Stdout
	child := must(wrap.Start(context.Background(), nil, cmd, wrap.Config{Intercept: true, Ports: []*wrap.Port{portA, portB}}))
	err := child.Wait()
	stats, _ := cable.Stats()
	fmt.Printf("\n%d corrupted\n", stats.Corrupted)
	fmt.Println(err, child.Close(), portA.Close(), portB.Close(), cable.Close())
	// Output:
	// t(e!quick bvown fox
	// 3 corrupted
	// <nil> <nil> <nil> <nil> <nil>
}
