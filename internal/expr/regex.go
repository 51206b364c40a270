package expr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/strata-sparql/strata/internal/expr/xregex"
)

// patternSource yields the regular expression of a call, and remembers the first
// one, which is nearly always the only one.
type patternSource struct {
	env            *Environment
	pattern, flags evaluator

	used                     bool
	firstPattern, firstFlags string
	first                    *xregex.Regexp
}

// regexp returns nil for an error.
func (s *patternSource) regexp(arguments []Value) *xregex.Regexp {
	pattern, flags := s.pattern(arguments), s.flags(arguments)
	if pattern.kind != kindString || flags.kind != kindString {
		return nil
	}
	if s.first != nil && pattern.text() == s.firstPattern && flags.text() == s.firstFlags {
		return s.first
	}
	return s.compile(pattern.text(), flags.text())
}

// maxRememberedBytes bounds what the calls of one query remember between them.
// Those that come later rely on the cache of xregex.
const maxRememberedBytes = 32 << 20

func (s *patternSource) compile(pattern, flags string) *xregex.Regexp {
	if !s.env.proceed() {
		return nil
	}
	re, err := xregex.Compile(pattern, flags)
	if errors.Is(err, xregex.ErrTooComplex) {
		s.env.failRegex(err)
	}
	// A second pattern means that they come from the data, and are not worth copying.
	if err == nil && !s.used && s.env.rememberedBytes.Add(int64(re.Size())) <= maxRememberedBytes {
		s.first, s.firstPattern, s.firstFlags = re, strings.Clone(pattern), strings.Clone(flags)
	}
	s.used = true
	return re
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
