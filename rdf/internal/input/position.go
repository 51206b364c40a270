package input

import (
	"strings"
	"unicode/utf8"
)

// Position is a place in a text, as the line ends before it and the characters
// since the last of them. The zero Position is the start.
type Position struct{ Lines, Columns int }

// After returns the position reached by reading text from p. A line ends in LF,
// CRLF or CR; text must not begin in the middle of a CRLF.
func (p Position) After(text string) Position {
	lines := strings.Count(text, "\n")
	if strings.IndexByte(text, '\r') >= 0 {
		lines += strings.Count(text, "\r") - strings.Count(text, "\r\n")
	}
	if lines > 0 {
		p = Position{Lines: p.Lines + lines}
		text = text[strings.LastIndexAny(text, "\r\n")+1:]
	}
	p.Columns += utf8.RuneCountInString(text)
	return p
}
