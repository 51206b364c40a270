package grammar

import (
	"unicode"
	"unicode/utf8"
)

// class is a set of kinds of character.
type class uint16

const (
	nameStart class = 1 << iota // PN_CHARS_BASE
	combining
	underscore
	digit
	hyphen
	dot
	colon
	asciiLetter
	hexDigit
	notInIRI

	labelStart    = nameStart | underscore | digit
	nameCharacter = labelStart | combining | hyphen // PN_CHARS
)

// byteClasses has no class for the bytes of characters beyond ASCII.
var byteClasses = func() (classes [256]class) {
	for c, members := range map[class]string{
		nameStart | asciiLetter: "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ",
		hexDigit:                "0123456789abcdefABCDEF",
		digit:                   "0123456789",
		underscore:              "_",
		hyphen:                  "-",
		dot:                     ".",
		colon:                   ":",
		notInIRI:                "<>\"{}|^`\\",
	} {
		for _, b := range []byte(members) {
			classes[b] |= c
		}
	}
	for b := range ' ' + 1 {
		classes[b] |= notInIRI
	}
	return classes
}()

var wideNameStarts = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x00C0, Hi: 0x00D6, Stride: 1},
		{Lo: 0x00D8, Hi: 0x00F6, Stride: 1},
		{Lo: 0x00F8, Hi: 0x02FF, Stride: 1},
		{Lo: 0x0370, Hi: 0x037D, Stride: 1},
		{Lo: 0x037F, Hi: 0x1FFF, Stride: 1},
		{Lo: 0x200C, Hi: 0x200D, Stride: 1},
		{Lo: 0x2070, Hi: 0x218F, Stride: 1},
		{Lo: 0x2C00, Hi: 0x2FEF, Stride: 1},
		{Lo: 0x3001, Hi: 0xD7FF, Stride: 1},
		{Lo: 0xF900, Hi: 0xFDCF, Stride: 1},
		{Lo: 0xFDF0, Hi: 0xFFFD, Stride: 1},
	},
	R32: []unicode.Range32{{Lo: 0x10000, Hi: 0xEFFFF, Stride: 1}},
}

func wideClass(r rune) class {
	switch {
	case unicode.Is(wideNameStarts, r):
		return nameStart
	case r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040:
		return combining
	}
	return 0
}

// characterSize returns the size of the first character of text if it is of an
// allowed kind, and otherwise 0.
func characterSize(text string, allowed class) int {
	first := byteAt(text, 0)
	if byteClasses[first]&allowed != 0 {
		return 1
	}
	if first >= utf8.RuneSelf {
		if r, size := utf8.DecodeRuneInString(text); wideClass(r)&allowed != 0 {
			return size
		}
	}
	return 0
}

// span returns the size of the allowed characters with which text starts.
func span(text string, allowed class) int {
	end := 0
	for {
		for end < len(text) && byteClasses[text[end]]&allowed != 0 {
			end++
		}
		size := characterSize(text[end:], allowed)
		if size == 0 {
			return end
		}
		end += size
	}
}
