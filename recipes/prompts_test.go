package recipes

import (
	"fmt"
	"os"
	"testing"

	tea "charm.land/bubbletea/v2"
	"charm.land/huh/v2"
	"github.com/AlecAivazis/survey/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	goterm "golang.org/x/term"

	"github.com/softty/softty/ttytest"
)

func TestReadPassword(t *testing.T) {
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		var password []byte
		term.GoFile(func(f *os.File) (err error) {
			_, _ = fmt.Fprint(f, "Password: ")
			password, err = goterm.ReadPassword(int(f.Fd()))
			return err
		})
		term.Expect("Password: ")
		term.TypeSecret("sesamx\x7fe\r")
		require.NoError(t, term.Wait())
		assert.Equal(t, "sesame", string(password))
		assert.Equal(t, "Password: ", term.Screen())
	})
}

func TestMakeRawAndLineEditor(t *testing.T) {
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render()
		var line string
		term.GoFile(func(f *os.File) error {
			saved, err := goterm.MakeRaw(int(f.Fd()))
			if err != nil {
				return err
			}
			defer func() { _ = goterm.Restore(int(f.Fd()), saved) }()
			line, err = goterm.NewTerminal(f, "> ").ReadLine()
			return err
		})
		screen.Expect("> ")
		term.Type("hello")
		screen.Press("home", "right", "backspace", "j")
		assert.Equal(t, 3, screen.ExpectFunc("jello", func(f ttytest.Frame) bool { return f.Contains("> jello") && f.Cursor.Col < 7 }).Cursor.Col)
		screen.Press("enter")
		require.NoError(t, term.Wait())
		assert.Equal(t, "jello", line)
	})
}

func TestSurvey(t *testing.T) {
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render() // survey waits for the cursor's position
		var answers struct{ Name, Fruit string }
		term.GoFile(func(f *os.File) error {
			return survey.Ask([]*survey.Question{
				{Name: "name", Prompt: &survey.Input{Message: "Name?"}},
				{Name: "fruit", Prompt: &survey.Select{Message: "Fruit?", Options: fruits}},
			}, &answers, survey.WithStdio(f, f, f))
		})
		screen.Expect("Name?")
		term.ExpectEcho(false) // it prints the prompt first
		term.Type("Ada\r")
		screen.Expect("> Apples")
		screen.Press("down", "enter")
		require.NoError(t, term.Wait())
		assert.Equal(t, "Ada Pears", answers.Name+" "+answers.Fruit)
	})
}

func TestHuh(t *testing.T) {
	onBoth(t, func(t *testing.T, term *ttytest.Terminal) {
		screen := term.Render()
		var fruit string
		form := huh.NewForm(huh.NewGroup(huh.NewSelect[string]().Options(huh.NewOptions(fruits...)...).Value(&fruit)))
		term.GoFile(func(f *os.File) error {
			return form.WithProgramOptions(tea.WithEnvironment(xterm)).WithInput(f).WithOutput(f).WithAccessible(false).Run()
		})
		screen.Expect("> Apples")
		screen.Press("down", "enter")
		require.NoError(t, term.Wait())
		assert.Equal(t, "Pears", fruit)
	})
}
