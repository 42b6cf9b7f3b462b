package wrap_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os/exec"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

func ExampleStart() {
	t, err := tty.New(tty.Config{})
	if err != nil {
		log.Fatal(err)
	}
	p, err := wrap.Start(context.Background(), t, exec.Command("head", "-1"), wrap.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = p.Close() }()

	if _, err := io.WriteString(t.Line(), "ab\x7fc\r"); err != nil {
		log.Fatal(err)
	}
	screen, err := io.ReadAll(t.Line())
	fmt.Printf("%q %v %v\n", screen, err, p.Wait())
	// Output: "ab\b \bc\r\nac\r\n" <nil> <nil>
}

// A kernel pty would refuse these settings.
func ExampleStart_serialPort() {
	t, err := tty.New(tty.Config{})
	if err != nil {
		log.Fatal(err)
	}
	cmd := exec.Command("stty", "1200", "cs7", "parenb")
	p, err := wrap.Start(context.Background(), t, cmd, wrap.Config{
		Intercept: true,
		Device:    func(path string) { cmd.Args = append(cmd.Args, "-F", path) },
	})
	if err != nil {
		log.Fatal(err)
	}
	err = p.Wait()
	fmt.Println(err, t.Attr().Ospeed, t.Attr().Cflag&termios.PARENB != 0)
	// Output: <nil> 1200 true
}
