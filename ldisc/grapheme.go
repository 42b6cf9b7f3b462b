package ldisc

import (
	"slices"
	"unicode/utf8"
)

// This file finds the extended grapheme clusters of Unicode's UAX 29: the runs
// of runes that a reader takes for one character.

//go:generate go test -run TestRuneClassTable -write-table

// runeClass is a rune's Grapheme_Cluster_Break property, split further by the
// two other properties that the rules use.
type runeClass uint8

const (
	classOther runeClass = iota
	classCR
	classLF
	classControl
	classPrepend
	classSpacingMark
	classExtend    // Extend, which may stand inside an Indic conjunct
	classLinker    // Extend, which links two consonants into a conjunct
	classNonJoiner // Extend, which ends a conjunct
	classZWJ
	classConsonant  // Indic_Conjunct_Break=Consonant
	classPictograph // Extended_Pictographic
	classRegional   // half of a flag
	classL          // the parts of a Hangul syllable: leading consonant,
	classV          // vowel,
	classT          // trailing consonant,
	classLV         // and the composed forms
	classLVT

	classBits = 5
)

// Composed Hangul syllables follow a pattern, so the table has one entry for
// them all: of every hangulEndings in a row, only the first is classLV.
const (
	firstHangul   = 0xac00
	hangulEndings = 28
)

func classOf(r rune) runeClass {
	if ' ' <= r && r < del {
		return classOther
	}
	next, _ := slices.BinarySearch(runeClasses[:], uint32(r+1)<<classBits)
	class := runeClass(runeClasses[next-1] % (1 << classBits))
	if class == classLVT && (r-firstHangul)%hangulEndings == 0 {
		return classLV
	}
	return class
}

// decodeRune returns the first rune of p and its size, which is 0 if p ends
// before the rune does. Broken UTF-8 gives U+FFFD for each stray byte and for
// each sequence that is cut short, as Unicode advises terminals to show it.
func decodeRune(p []byte) (r rune, size int) {
	if r, size = utf8.DecodeRune(p); r != utf8.RuneError || size > 1 {
		return r, size
	}
	if !utf8.FullRune(p) {
		return r, 0
	}
	for size < len(p) && !utf8.FullRune(p[:size+1]) {
		size++
	}
	return r, size
}

// segmenter is what the rules need to know of the text so far. The zero value
// stands at the start of a text.
type segmenter struct {
	started bool
	last    runeClass
	pattern pattern
}

// pattern is the progress of a rule that looks back past the last rune.
type pattern uint8

const (
	noPattern       pattern = iota
	afterConsonant          // a consonant, and perhaps marks
	afterLinker             // the same, with a linker among the marks
	afterPictograph         // a pictograph, and perhaps marks
	afterJoiner             // the same, and then ZWJ
	afterFlagHalf           // an odd number of regional indicators
)

// startsCluster takes the next rune, and reports whether it begins a cluster.
func (s *segmenter) startsCluster(r rune) bool {
	next := classOf(r)
	starts := !s.started || !s.joins(next)
	*s = segmenter{started: true, last: next, pattern: s.pattern.after(next)}
	return starts
}

// joins applies the rules, which have their numbers in UAX 29.
func (s *segmenter) joins(next runeClass) bool {
	switch {
	case s.last == classCR && next == classLF: // GB3
		return true
	case s.last.isControl() || next.isControl(): // GB4, GB5
		return false
	case s.last == classPrepend: // GB9b
		return true
	}
	switch next {
	case classL, classLV, classLVT: // GB6
		return s.last == classL
	case classV: // GB6, GB7
		return s.last == classL || s.last == classLV || s.last == classV
	case classT: // GB7, GB8
		return s.last == classLV || s.last == classV || s.last == classLVT || s.last == classT
	case classExtend, classLinker, classNonJoiner, classZWJ, classSpacingMark: // GB9, GB9a
		return true
	case classConsonant: // GB9c
		return s.pattern == afterLinker
	case classPictograph: // GB11
		return s.pattern == afterJoiner
	case classRegional: // GB12, GB13
		return s.pattern == afterFlagHalf
	}
	return false // GB999
}

func (c runeClass) isControl() bool { return c == classCR || c == classLF || c == classControl }

func (p pattern) after(next runeClass) pattern {
	conjunct := p == afterConsonant || p == afterLinker
	switch {
	case next == classConsonant:
		return afterConsonant
	case next == classPictograph:
		return afterPictograph
	case next == classRegional && p != afterFlagHalf:
		return afterFlagHalf
	case conjunct && next == classLinker:
		return afterLinker
	case conjunct && (next == classExtend || next == classZWJ):
		return p
	case p == afterPictograph && next == classZWJ:
		return afterJoiner
	case p == afterPictograph && (next == classExtend || next == classLinker || next == classNonJoiner):
		return p
	}
	return noPattern
}

// clusterScan finds clusters in a text that may grow between calls.
type clusterScan struct {
	segmenter
	start int32 // where the latest cluster begins
	at    int32 // where the next rune begins
}

// advance scans the rest of text, short of a last rune that is incomplete.
func (s *clusterScan) advance(text []byte) {
	for int(s.at) < len(text) {
		r, size := decodeRune(text[s.at:])
		if size == 0 {
			return
		}
		if s.startsCluster(r) {
			s.start = s.at
		}
		s.at += int32(size)
	}
}

// lastStart returns where the last cluster begins, if text ends here.
func (s clusterScan) lastStart(text []byte) int {
	s.advance(text)
	if int(s.at) < len(text) && s.startsCluster(utf8.RuneError) {
		return int(s.at)
	}
	return int(s.start)
}
