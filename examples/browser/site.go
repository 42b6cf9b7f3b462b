package main

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const wasmPackage = "github.com/softty/softty/examples/browser/wasm"

var (
	//go:embed page
	page embed.FS
	//go:embed package.json package-lock.json
	manifests embed.FS
)

// site is the files to serve, by name.
type site map[string][]byte

// build works in a temporary directory, so the checkout gets no node_modules
// for "go test ./..." to wander into. npm and go have caches of their own.
func build(ctx context.Context) (site, error) {
	dir, err := os.MkdirTemp("", "softty-browser-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if err := install(ctx, dir, "--omit=dev"); err != nil {
		return nil, err
	}
	compile := exec.CommandContext(ctx, "go", "build", "-buildvcs=false", "-o", filepath.Join(dir, "softty.wasm"), wasmPackage)
	compile.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm", "CGO_ENABLED=0")
	if _, err := output(compile); err != nil {
		return nil, fmt.Errorf("cannot build the WebAssembly (run this inside the checkout): %w", err)
	}
	goroot, err := output(exec.CommandContext(ctx, "go", "env", "GOROOT"))
	if err != nil {
		return nil, err
	}

	s := site{}
	xterm := filepath.Join(dir, "node_modules", "@xterm", "xterm")
	for _, path := range []string{
		filepath.Join(dir, "softty.wasm"),
		filepath.Join(goroot, "lib", "wasm", "wasm_exec.js"),
		filepath.Join(xterm, "lib", "xterm.js"),
		filepath.Join(xterm, "css", "xterm.css"),
	} {
		if s[filepath.Base(path)], err = os.ReadFile(path); err != nil {
			return nil, err
		}
	}
	err = fs.WalkDir(page, "page", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			s[entry.Name()], err = page.ReadFile(path)
		}
		return err
	})
	return s, err
}

// install puts the packages of package-lock.json in dir.
func install(ctx context.Context, dir string, flags ...string) error {
	npm, err := exec.LookPath("npm")
	if err != nil {
		return errors.New("npm is not on PATH; it comes with Node.js, and this example needs it to fetch xterm.js")
	}
	if err := os.CopyFS(dir, manifests); err != nil {
		return err
	}
	args := []string{"ci", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund", "--fetch-retries=0"}
	cmd := exec.CommandContext(ctx, npm, append(args, flags...)...)
	cmd.Dir = dir
	if _, err := output(cmd); err != nil {
		return fmt.Errorf("cannot fetch the npm packages: %w", err)
	}
	return nil
}

// output runs cmd, and puts what it complains of in the error.
func output(cmd *exec.Cmd) (string, error) {
	var complaints strings.Builder
	cmd.Stderr, cmd.WaitDelay = &complaints, time.Second
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, strings.TrimSpace(complaints.String()))
	}
	return strings.TrimSpace(string(out)), nil
}

func (s site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/")
	if name == "" {
		name = "index.html"
	}
	content, ok := s[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	// xterm.js writes style elements, and nothing else needs to be inline.
	w.Header().Set("Content-Security-Policy",
		"default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src data:")
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
