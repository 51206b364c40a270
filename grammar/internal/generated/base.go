// Package generated holds what ANTLR makes of Sparql.g4, and the Base that the
// generated parser embeds in place of ANTLR's own.
package generated

import "github.com/antlr4-go/antlr/v4"

// Driver supplies the parser's tokens and records what it recognizes.
type Driver interface {
	// Peek returns the type of the next token, and Shift moves past it.
	Peek() int
	Shift()
	// Enter and Exit enclose the tokens of a rule.
	Enter(rule int)
	Exit()
	// Reject reports that the next token cannot stand here. It must not return.
	Reject()
}

// Base replaces the methods through which generated rules build ANTLR's tree
// and recover from errors. That tree costs several allocations a token, and a
// request is refused at its first error anyway.
type Base struct {
	*antlr.BaseParser
	driver Driver

	// The first state reached after the latest token, and its rule. Later
	// states have already skipped optional parts, and so expect too little.
	shifted       bool
	resumeState   int
	resumeContext antlr.ParserRuleContext
}

// NewDrivenParser returns a parser that reads from and reports to driver.
func NewDrivenParser(driver Driver) *SparqlParser {
	p := NewSparqlParser(&lookahead{driver: driver})
	p.driver = driver
	p.SetErrorHandler(&rejection{antlr.NewDefaultErrorStrategy(), driver})
	p.Restart()
	return p
}

// Restart readies the parser for another text, even after a Reject.
func (b *Base) Restart() {
	b.SetParserRuleContext(nil)
	b.SetError(nil)
	b.shifted, b.resumeContext = true, nil
}

// Expected lists the types of all tokens that could have stood in place of the
// rejected one.
func (b *Base) Expected() []int {
	b.BaseParser.SetState(b.resumeState)
	b.SetParserRuleContext(b.resumeContext)
	var types []int
	for _, interval := range b.GetExpectedTokens().GetIntervals() {
		for t := interval.Start; t < interval.Stop; t++ {
			types = append(types, t)
		}
	}
	return types
}

// SetState is called before each decision, token and rule.
func (b *Base) SetState(state int) {
	b.BaseParser.SetState(state)
	if b.shifted {
		b.shifted, b.resumeState, b.resumeContext = false, state, b.GetParserRuleContext()
	}
}

// EnterRule begins a rule.
func (b *Base) EnterRule(context antlr.ParserRuleContext, _, rule int) {
	b.SetParserRuleContext(context)
	b.driver.Enter(rule)
}

// EnterOuterAlt has nothing to do, since no alternative has a label.
func (*Base) EnterOuterAlt(antlr.ParserRuleContext, int) {}

// ExitRule ends the current rule.
func (b *Base) ExitRule() {
	parent, _ := b.GetParserRuleContext().GetParent().(antlr.ParserRuleContext)
	b.SetParserRuleContext(parent)
	b.driver.Exit()
}

// Match consumes a token of the given type. No rule uses the result.
func (b *Base) Match(tokenType int) antlr.Token {
	if b.driver.Peek() != tokenType {
		b.driver.Reject()
	}
	return b.Consume()
}

// Consume moves past the next token. No rule uses the result.
func (b *Base) Consume() antlr.Token {
	b.driver.Shift()
	b.shifted = true
	return nil
}

// lookahead is the part of a token stream that an LL(1) parser uses.
type lookahead struct {
	antlr.TokenStream
	driver Driver
}

func (l *lookahead) LA(int) int       { return l.driver.Peek() }
func (*lookahead) LT(int) antlr.Token { return nil }

// rejection is the error strategy that gives up at once.
type rejection struct {
	*antlr.DefaultErrorStrategy
	driver Driver
}

func (*rejection) Sync(antlr.Parser)        {}
func (*rejection) ReportMatch(antlr.Parser) {}

func (r *rejection) ReportError(antlr.Parser, antlr.RecognitionException) { r.driver.Reject() }

func (r *rejection) RecoverInline(antlr.Parser) antlr.Token {
	r.driver.Reject()
	return nil
}
