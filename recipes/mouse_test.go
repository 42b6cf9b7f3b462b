package recipes

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/ttytest"
	"github.com/softty/softty/wrap"
)

// basket is a list in which a click or the wheel chooses, and a drag reorders.
type basket struct {
	items  []string
	chosen int
}

func (basket) Init() tea.Cmd { return nil }

func (b basket) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	within := func(row int) int { return min(max(row, 0), len(b.items)-1) }
	switch msg := msg.(type) {
	case tea.MouseClickMsg:
		if b.chosen = within(msg.Y); msg.Button == tea.MouseRight {
			return b, tea.SetClipboard(b.items[b.chosen])
		}
	case tea.MouseMotionMsg:
		to := within(msg.Y)
		b.items[to], b.items[b.chosen], b.chosen = b.items[b.chosen], b.items[to], to
	case tea.MouseWheelMsg:
		b.chosen = within(b.chosen + map[tea.MouseButton]int{tea.MouseWheelUp: -1, tea.MouseWheelDown: 1}[msg.Button])
	case tea.KeyPressMsg:
		return b, tea.Quit
	}
	return b, nil
}

func (b basket) View() tea.View {
	text := ""
	for i, item := range b.items {
		text += map[bool]string{false: "  ", true: "> "}[i == b.chosen] + item + "\n"
	}
	view := tea.NewView(text)
	view.AltScreen, view.MouseMode = true, tea.MouseModeCellMotion
	return view
}

func TestBubbleTeaByMouse(t *testing.T) {
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render()
		term.GoFile(func(f *os.File) error {
			model := basket{items: []string{"Apples", "Pears", "Plums"}}
			_, err := tea.NewProgram(model, tea.WithInput(f), tea.WithOutput(f), tea.WithEnvironment(xterm)).Run()
			return err
		})
		screen.Click(ttytest.On("Plums"))
		screen.Expect("> Plums")
		screen.Scroll(ttytest.At(0, 0), -1)
		screen.Expect("> Pears")
		screen.Drag(ttytest.On("Apples"), ttytest.On("Plums"))
		screen.Expect("  Pears\n  Plums\n> Apples")
		screen.Click(ttytest.On("Pears"), "right")
		screen.ExpectFunc("Pears to be copied", func(f ttytest.Frame) bool { return f.Clipboard == "Pears" })
		screen.Press("q")
		require.NoError(t, term.Wait())
		term.ExpectRestored()
	})
}

func TestVimByMouse(t *testing.T) {
	testenv.Program(t, "vim")
	var text strings.Builder
	for i := range 100 {
		fmt.Fprintf(&text, "line %d.\n", i+3)
	}
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		path := textFile(t, "漢字 one two three\nfour five\n"+text.String())
		screen := term.Render()
		term.Start(exec.Command("vim", "-N", "-u", "NONE", "-i", "NONE", "-n", "--cmd", "set encoding=utf-8 mouse=a", path), wrap.Config{})
		screen.Click(ttytest.On("five"))
		screen.Press("~")
		screen.Expect("four Five")
		screen.Drag(ttytest.On("one"), ttytest.On(" three"))
		screen.Expect("-- VISUAL --")
		screen.Press("d")
		screen.Expect("漢字 three")
		screen.Scroll(ttytest.At(5, 0), 2) // three lines for each notch
		assert.Equal(t, "line 7.", screen.Expect("line 29.").Rows[0])
		term.Type(":q!\r")
		require.NoError(t, term.Wait())
		term.ExpectRestored()
	})
}
