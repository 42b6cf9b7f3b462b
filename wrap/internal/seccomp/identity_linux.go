package seccomp

import (
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

var identityFields = []string{"Uid", "Gid", "Groups", "CapInh", "CapPrm", "CapEff", "CapBnd", "CapAmb"}

// takeIdentity copies the users, groups and capabilities.
func (h *heir) takeIdentity() error {
	var steps []step
	if h.differ(identityFields...) || h.model.secureBits != h.self.secureBits {
		steps = h.credentials()
	}
	if h.theirs["NoNewPrivs"] == "1" {
		steps = append(steps, prctlStep("no_new_privs", unix.PR_SET_NO_NEW_PRIVS, 1, 0))
	}
	return run(steps)
}

// credentials keeps this thread's own capabilities until the last step, since the
// others need them.
func (h *heir) credentials() []step {
	theirs := func(set string) uint64 { return h.theirs.Number(set, 16) }
	all := h.ours.Number("CapPrm", 16)
	keepAll := capabilities(all, all, theirs("CapInh"))
	steps := []step{prctlStep("capabilities", unix.PR_SET_KEEPCAPS, 1, 0), keepAll}
	if h.differ("Groups") {
		steps = append(steps, step{"groups", func() error { return unix.Setgroups(h.ids("Groups")) }})
	}
	for _, kind := range []struct {
		field      string
		set, setFS uintptr
	}{{"Gid", unix.SYS_SETRESGID, unix.SYS_SETFSGID}, {"Uid", unix.SYS_SETRESUID, unix.SYS_SETFSUID}} {
		if id := h.ids(kind.field); len(id) == 4 && h.differ(kind.field) {
			steps = append(steps, rawStep(kind.field, kind.set, uintptr(id[0]), uintptr(id[1]), uintptr(id[2])),
				keepAll, rawStep(kind.field, kind.setFS, uintptr(id[3]), 0, 0))
		}
	}
	if h.ours.Number("CapAmb", 16) != 0 {
		steps = append(steps, prctlStep("capabilities", unix.PR_CAP_AMBIENT, unix.PR_CAP_AMBIENT_CLEAR_ALL, 0))
	}
	for bit := range uintptr(64) {
		if theirs("CapAmb")>>bit&1 != 0 {
			steps = append(steps, prctlStep("capabilities", unix.PR_CAP_AMBIENT, unix.PR_CAP_AMBIENT_RAISE, bit))
		}
		if (h.ours.Number("CapBnd", 16)&^theirs("CapBnd"))>>bit&1 != 0 {
			steps = append(steps, prctlStep("capabilities", unix.PR_CAPBSET_DROP, bit, 0))
		}
	}
	if h.model.secureBits != h.self.secureBits {
		steps = append(steps, prctlStep("secure bits", unix.PR_SET_SECUREBITS, uintptr(h.model.secureBits), 0))
	}
	return append(steps, capabilities(theirs("CapEff"), theirs("CapPrm"), theirs("CapInh")))
}

func (h *heir) ids(field string) (ids []int) {
	for _, word := range strings.Fields(h.theirs[field]) {
		id, _ := strconv.Atoi(word) // the kernel wrote it
		ids = append(ids, id)
	}
	return ids
}

func capabilities(effective, permitted, inheritable uint64) step {
	return step{"capabilities", func() error {
		var halves [2]unix.CapUserData
		for i := range halves {
			halves[i] = unix.CapUserData{
				Effective: uint32(effective >> (32 * i)), Permitted: uint32(permitted >> (32 * i)), Inheritable: uint32(inheritable >> (32 * i)),
			}
		}
		return unix.Capset(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &halves[0])
	}}
}
