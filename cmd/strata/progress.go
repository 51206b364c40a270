package main

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/mattn/go-isatty"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/strata-sparql/strata/engine"
)

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && (isatty.IsTerminal(file.Fd()) || isatty.IsCygwinTerminal(file.Fd()))
}

// progressBar shows long work on a terminal, and nothing anywhere else.
type progressBar struct {
	screen *mpb.Progress
	bar    *mpb.Bar
	phase  atomic.Pointer[string]
}

const barWidth = 40

func newProgressBar(w io.Writer) *progressBar {
	p := &progressBar{}
	if !isTerminal(w) {
		return p
	}
	p.phase.Store(new(""))
	p.screen = mpb.New(mpb.WithOutput(w), mpb.WithWidth(barWidth))
	p.bar = p.screen.AddBar(0,
		mpb.PrependDecorators(decor.Any(func(decor.Statistics) string { return fmt.Sprintf("%-19s", *p.phase.Load()) })),
		mpb.AppendDecorators(decor.Any(share), decor.Elapsed(decor.ET_STYLE_GO, decor.WCSyncSpace)))
	return p
}

func share(s decor.Statistics) string {
	if s.Total <= 0 {
		return ""
	}
	return fmt.Sprintf("%3d%%", 100*min(s.Current, s.Total)/s.Total)
}

// show may be called from any goroutine. A phase without a total leaves the bar where it is.
func (p *progressBar) show(progress engine.Progress) {
	if p.bar == nil {
		return
	}
	p.phase.Store(&progress.Phase)
	if progress.Total > 0 {
		p.bar.SetTotal(progress.Total, false)
		p.bar.SetCurrent(progress.Done)
	}
}

// clear takes the bar off the screen. Nothing else may be printed before it.
func (p *progressBar) clear() {
	if p.bar != nil {
		p.bar.Abort(true)
		p.screen.Wait()
	}
}

// count returns "1 file" or "1,024 files".
func count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}

// since returns the time that has passed, as precisely as a person cares.
func since(start time.Time) time.Duration {
	elapsed := time.Since(start)
	if elapsed < time.Second {
		return elapsed.Round(time.Millisecond)
	}
	return elapsed.Round(100 * time.Millisecond)
}
