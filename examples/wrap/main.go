// Command wrap runs a real shell on a Seventh Edition terminal, where # erases
// a character and @ the line, and types at it.
package main

import (
	"context"
	"io"
	"log"
	"os"
	"os/exec"
	"time"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(screen io.Writer) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel() // this closes the child too

	t, err := tty.New(tty.Config{Dialect: tty.V7()})
	if err != nil {
		return err
	}
	child := exec.Command("sh", "-c", `read name; echo "The shell read: $name"`)
	p, err := wrap.Start(ctx, t, child, wrap.Config{})
	if err != nil {
		return err
	}
	if _, err := io.WriteString(t.Line(), "oops@helol##lo\r"); err != nil {
		return err
	}
	// The copy ends when the child has gone and all its output has been read.
	if _, err := io.Copy(screen, t.Line()); err != nil {
		return err
	}
	return p.Wait()
}
