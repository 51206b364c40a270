package expr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/strata-sparql/strata/internal/expr/xregex"
)

// patternSource yields the regular expression of a call, and remembers the last
// one, which is nearly always the next one too.
type patternSource struct {
	env            *Environment
	pattern, flags evaluator

	compiled               bool
	lastPattern, lastFlags string
	last                   *xregex.Regexp
}

// regexp returns nil for an error.
func (s *patternSource) regexp(arguments []Value) *xregex.Regexp {
	pattern, flags := s.pattern(arguments), s.flags(arguments)
	if pattern.kind != kindString || flags.kind != kindString {
		return nil
	}
	if !s.compiled || pattern.text() != s.lastPattern || flags.text() != s.lastFlags {
		var err error
		if s.last, err = xregex.Compile(pattern.text(), flags.text()); errors.Is(err, xregex.ErrTooComplex) {
			s.env.failRegex(err)
		}
		s.compiled, s.lastPattern, s.lastFlags = true, strings.Clone(pattern.text()), strings.Clone(flags.text())
	}
	return s.last
}

func (c callSite) patternSource(flagsOperand int) *patternSource {
	return &patternSource{env: c.env, pattern: c.operands[1], flags: c.optional(flagsOperand, str(""))}
}

func compileRegex(c callSite) evaluator {
	x, source := c.operands[0], c.patternSource(2)
	return func(arguments []Value) Value {
		v, re := x(arguments), source.regexp(arguments)
		if !v.kind.isText() || re == nil {
			return Value{}
		}
		matched, err := re.Match(c.env.ctx, v.text())
		if err != nil {
			c.env.failRegex(err)
			return Value{}
		}
		return Bool(matched)
	}
}

func compileReplace(c callSite) evaluator {
	x, y, source := c.operands[0], c.operands[2], c.patternSource(3)
	return func(arguments []Value) Value {
		v, replacement, re := x(arguments), y(arguments), source.regexp(arguments)
		if !v.kind.isText() || replacement.kind != kindString || re == nil {
			return Value{}
		}
		text, err := re.Replace(c.env.ctx, v.text(), replacement.text(), c.env.maxString)
		if err != nil {
			c.env.failRegex(err)
			return Value{}
		}
		return v.withText(text)
	}
}

// failRegex records an error from matching, unless it is one of SPARQL's own.
func (e *Environment) failRegex(err error) {
	switch {
	case errors.Is(err, xregex.ErrBadReplacement):
	case errors.Is(err, xregex.ErrTooLong):
		e.fail(stringTooLong("REPLACE", e.maxString))
	case errors.Is(err, xregex.ErrTooComplex):
		e.fail(fmt.Errorf("%w: %w", ErrLimit, err))
	default:
		e.fail(err)
	}
}
