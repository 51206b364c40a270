package sparql

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// SyntaxError reports text that the grammar or a static rule of SPARQL forbids.
type SyntaxError struct {
	// Line and Column count from 1, and Column counts characters.
	Line, Column int
	Message      string

	// before and after are the shown parts of the line on each side of the fault.
	before, after string
}

// Error returns the place and the message, then the line with a caret under the fault.
func (e *SyntaxError) Error() string {
	heading := fmt.Sprintf("syntax error at line %d, column %d: %s", e.Line, e.Column, e.Message)
	if e.before == "" && e.after == "" {
		return heading
	}
	indent := strings.Repeat(" ", utf8.RuneCountInString(e.before))
	return fmt.Sprintf("%s\n  %s%s\n  %s^", heading, e.before, e.after, indent)
}

// excerptReach is how many characters of a line are shown on each side of a fault.
const excerptReach = 60

// newSyntaxError locates a fault that lies at a byte offset of text.
func newSyntaxError(text string, offset int, message string) *SyntaxError {
	head, tail := text[:offset], text[offset:]
	lineBreaks := strings.Count(head, "\n") + strings.Count(head, "\r") - strings.Count(head, "\r\n")
	head = head[strings.LastIndexAny(head, "\r\n")+1:]
	if end := strings.IndexAny(tail, "\r\n"); end >= 0 {
		tail = tail[:end]
	}
	return &SyntaxError{
		Line:    lineBreaks + 1,
		Column:  utf8.RuneCountInString(head) + 1,
		Message: message,
		before:  printable(lastCharacters(head, excerptReach)),
		after:   printable(firstCharacters(tail, excerptReach)),
	}
}

func firstCharacters(text string, n int) string {
	for i := range text {
		if n == 0 {
			return text[:i] + "…"
		}
		n--
	}
	return text
}

func lastCharacters(text string, n int) string {
	start := len(text)
	for ; n > 0 && start > 0; n-- {
		_, size := utf8.DecodeLastRuneInString(text[:start])
		start -= size
	}
	if start == 0 {
		return text
	}
	return "…" + text[start:]
}

// printable keeps control characters from moving the caret or driving a terminal.
func printable(text string) string {
	return strings.Clone(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text))
}
