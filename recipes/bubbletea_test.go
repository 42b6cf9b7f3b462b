package recipes

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"testing"
	"testing/synctest"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
	"github.com/softty/softty/wrap"
)

// menu is the program under test.
type menu struct {
	chosen     int
	size       tea.WindowSizeMsg
	note       string
	background string
}

var fruits = []string{"Apples", "Pears", "林檎"}

func (menu) Init() tea.Cmd { return tea.RequestBackgroundColor }

func (m menu) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.size = msg
	case tea.BackgroundColorMsg:
		m.background = msg.String()
	case tea.PasteMsg:
		m.note = fmt.Sprintf("pasted %q", msg.Content)
	case tea.KeyPressMsg:
		switch msg.String() {
		case "down":
			m.chosen = (m.chosen + 1) % len(fruits)
		case "q":
			return m, tea.Quit
		default:
			m.note = "pressed " + msg.String() + "."
		}
	}
	return m, nil
}

func (m menu) View() tea.View {
	text := fmt.Sprintf("%d by %d on %s\n", m.size.Height, m.size.Width, m.background)
	for i, fruit := range fruits {
		if i == m.chosen {
			text += "\x1b[1;32m> " + fruit + "\x1b[m\n"
		} else {
			text += "  " + fruit + "\n"
		}
	}
	if path := os.Getenv("MENU_STAMP"); path != "" { // the first frame is drawn after this
		if f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600); err == nil {
			_, _ = fmt.Fprint(f, time.Now().UnixNano())
			_ = f.Close()
		}
	}
	view := tea.NewView(text + m.note)
	view.AltScreen, view.WindowTitle = true, "Fruit"
	return view
}

func TestMenu(t *testing.T) {
	term := ttytest.New(t, tty.Config{})
	screen := term.Render()
	term.Start(menuCommand(), wrap.Config{}) // any *exec.Cmd
	screen.Expect("> Apples")
	screen.Press("down")
	screen.Expect("> Pears")
	term.Resize(6, 40)
	screen.Golden("testdata/menu.golden")
}

// useMenu is the same for each way of running it.
func useMenu(t *testing.T, term *ttytest.Terminal, screen *ttytest.Display) {
	screen.Expect("24 by 80 on #000000")
	screen.Press("down", "down")
	frame := screen.Expect("> 林檎")
	assert.Equal(t, ttytest.Cell{Text: "林", Fg: ttytest.Green, Attr: ttytest.Bold}, frame.Cell(3, 2))
	assert.Equal(t, "Fruit", frame.Title)
	for _, key := range []string{"f5", "ctrl+alt+left", "shift+tab", "alt+x", "shift+enter", "esc"} {
		screen.Press(key)
		screen.Expect("pressed " + key + ".")
	}
	screen.Paste("a q")
	screen.Expect(`pasted "a q"`)
	term.Resize(10, 40)
	screen.Expect("10 by 40")
	screen.Press("q")
	screen.ExpectGone("Apples")
}

func TestBubbleTeaAsAChild(t *testing.T) {
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render()
		term.Start(menuCommand(), wrap.Config{})
		useMenu(t, term, screen)
		require.NoError(t, term.Wait())
	})
}

var xterm = []string{"TERM=xterm-256color"}

func TestBubbleTeaOnADescriptor(t *testing.T) {
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render()
		term.SignalSelf(jobctl.SIGWINCH) // Bubble Tea hears of a resize from it
		term.GoFile(func(f *os.File) error {
			_, err := tea.NewProgram(menu{}, tea.WithInput(f), tea.WithOutput(f), tea.WithEnvironment(xterm)).Run()
			return err
		})
		useMenu(t, term, screen)
		require.NoError(t, term.Wait())
	})
}

// runTea runs a model on a software terminal, with no descriptor.
func runTea(ctx context.Context, f *tty.File, model tea.Model) error {
	restore, err := f.MakeRaw("opost") // with no descriptor, Bubble Tea counts on that
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	size := f.Terminal().Winsize()
	p := tea.NewProgram(model, tea.WithInput(f.Reader(ctx)), tea.WithOutput(f), tea.WithoutSignalHandler(),
		tea.WithWindowSize(int(size.Cols), int(size.Rows)), tea.WithColorProfile(colorprofile.ANSI256), tea.WithEnvironment(xterm))
	go func() {
		for size := range f.Terminal().Sizes(ctx) {
			p.Send(tea.WindowSizeMsg{Width: int(size.Cols), Height: int(size.Rows)})
		}
	}()
	_, err = p.Run()
	cancel() // or Bubble Tea's last read would take the next line
	return errors.Join(err, restore())
}

func TestBubbleTeaInFakeTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		term := ttytest.New(t, tty.Config{})
		screen := term.Render()
		term.Go(func(f *tty.File) error {
			if err := runTea(t.Context(), f, menu{}); err != nil {
				return err
			}
			_, _ = fmt.Fprint(f, "Name: ")
			name, err := bufio.NewReader(f).ReadString('\n')
			_, _ = fmt.Fprint(f, "Hello, ", name)
			return err
		})
		useMenu(t, term, screen)
		screen.Expect("Name: ")
		term.Type("Ada\r")
		screen.Expect("Hello, Ada")
	})
}

// BenchmarkFirstFrame reports the time from a Bubble Tea child's first View to the end
// of the Expect that waits for it.
func BenchmarkFirstFrame(b *testing.B) {
	var total, worst time.Duration
	for b.Loop() {
		term, cmd, stamp := ttytest.New(b, tty.Config{}), menuCommand(), b.TempDir()+"/stamp"
		cmd.Env = append(cmd.Env, "MENU_STAMP="+stamp)
		screen := term.Render()
		term.Start(cmd, wrap.Config{})
		screen.Expect("> Apples")
		seen := time.Now()
		text, err := os.ReadFile(stamp)
		require.NoError(b, err)
		var drawn int64
		_, err = fmt.Sscan(string(text), &drawn)
		require.NoError(b, err)
		took := seen.Sub(time.Unix(0, drawn))
		total, worst = total+took, max(worst, took)
		screen.Press("q")
		require.NoError(b, term.Wait())
	}
	b.ReportMetric(total.Seconds()*1000/float64(b.N), "mean-ms")
	b.ReportMetric(worst.Seconds()*1000, "worst-ms")
}
