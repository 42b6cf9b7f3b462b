package xterm

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// keyCapabilities are the keys by their names in terminfo and in termcap.
var keyCapabilities = map[string]Key{
	"kcuu1": {"up", 0}, "ku": {"up", 0}, "kri": {"up", Shift}, "kR": {"up", Shift},
	"kcud1": {"down", 0}, "kd": {"down", 0}, "kind": {"down", Shift}, "kF": {"down", Shift},
	"kcuf1": {"right", 0}, "kr": {"right", 0}, "%i": {"right", Shift},
	"kcub1": {"left", 0}, "kl": {"left", 0}, "#4": {"left", Shift},
	"khome": {"home", 0}, "kh": {"home", 0}, "ka1": {"home", 0}, "K1": {"home", 0}, "#2": {"home", Shift},
	"kend": {"end", 0}, "@7": {"end", 0}, "kc1": {"end", 0}, "K4": {"end", 0}, "*7": {"end", Shift},
	"kpp": {"pgup", 0}, "kP": {"pgup", 0}, "ka3": {"pgup", 0}, "K3": {"pgup", 0}, "%e": {"pgup", Shift},
	"knp": {"pgdown", 0}, "kN": {"pgdown", 0}, "kc3": {"pgdown", 0}, "K5": {"pgdown", 0}, "%c": {"pgdown", Shift},
	"kich1": {"insert", 0}, "kI": {"insert", 0}, "kdch1": {"delete", 0}, "kD": {"delete", 0},
	"kbs": {"backspace", 0}, "kb": {"backspace", 0}, "kcbt": {"tab", Shift}, "kB": {"tab", Shift},
}

// rareKeys are those that Press lacks, with the numbers that they send.
var rareKeys = map[string]int{"kfnd": 1, "@0": 1, "kslt": 4, "*6": 4, "khlp": 28, "%1": 28}

// The names with modifiers, as kUP and kUP5, and those of the function keys, follow patterns.
func init() {
	for capability, name := range map[string]string{
		"kUP": "up", "kDN": "down", "kRIT": "right", "kLFT": "left", "kHOM": "home", "kEND": "end",
		"kPRV": "pgup", "kNXT": "pgdown", "kIC": "insert", "kDC": "delete",
	} {
		keyCapabilities[capability] = Key{name, Shift}
		for mods := Alt; mods <= Ctrl|Alt; mods++ {
			keyCapabilities[fmt.Sprint(capability, mods+1)] = Key{name, mods}
		}
	}
	for i, termcap := range strings.Fields("k1 k2 k3 k4 k5 k6 k7 k8 k9 k; F1 F2") {
		key := Key{Name: "f" + strconv.Itoa(i+1)}
		keyCapabilities[termcap], keyCapabilities["k"+key.Name] = key, key
	}
	numbers := []int{25, 26, 28, 29, 31, 32, 33, 34}
	for n := 42; n <= 84; n++ {
		numbers = append(numbers, n)
	}
	for i, termcap := range "3456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqr" {
		rareKeys["F"+string(termcap)], rareKeys[fmt.Sprint("kf", 13+i)] = numbers[i], numbers[i]
	}
}

func (t *Terminal) capability(name string) string {
	switch name {
	case "TN", "name":
		return Name
	case "Co", "colors":
		return "256"
	case "RGB":
		return "8"
	}
	if key, ok := keyCapabilities[name]; ok {
		return t.Press(key)
	}
	if n := rareKeys[name]; n != 0 {
		return fmt.Sprintf("\x1b[%d~", n)
	}
	return ""
}

// answerCapabilities is XTGETTCAP. The answer stops at the first unknown name.
func (t *Terminal) answerCapabilities(names string) {
	var answers []string
	for inHex := range strings.SplitSeq(names, ";") {
		name, err := hex.DecodeString(inHex)
		value := t.capability(string(name))
		if err != nil || value == "" {
			answers = append(answers, "")
			break
		}
		answers = append(answers, fmt.Sprintf("%s=%X", inHex, value))
	}
	t.reply("\x1bP%d+r%s\x1b\\", min(len(answers[0]), 1), strings.Join(answers, ";"))
}
