//go:build browser

package agent

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

// A browser is Debian's Chromium, which can reach nothing but loopback.
type browser struct {
	t   *testing.T
	ctx context.Context //nolint:containedctx // it is chromedp's handle
}

func newBrowser(t *testing.T) browser {
	t.Helper()
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath("chromium"), chromedp.NoSandbox, chromedp.WSURLReadTimeout(2*time.Minute), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(stop)
	ctx, _ = chromedp.NewContext(ctx)
	return browser{t, ctx}
}

func do[T chromedp.Void | string | []byte](b browser, action chromedp.Action[T]) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

func (b browser) eval(script string) string {
	b.t.Helper()
	return do(b, chromedp.Evaluate[string]("String("+script+")"))
}

func (b browser) text() string { return b.eval("document.body.innerText") }

const faultyLabels = `[...document.querySelectorAll('svg text')].filter(label => {
	const frame = label.closest('svg').getBoundingClientRect(), a = label.getBoundingClientRect();
	const others = [...label.parentNode.querySelectorAll('text')].filter(other => other !== label).map(other => other.getBoundingClientRect());
	return a.width > 0 && (a.left < frame.left - 0.5 || a.right > frame.right + 0.5 || a.top < frame.top - 0.5 || a.bottom > frame.bottom + 0.5 ||
		others.some(b => b.width > 0 && a.left < b.right && b.left < a.right && Math.abs(a.top - b.top) < a.height / 2));
}).map(label => label.textContent)`

// look checks that the page fits, and saves a screenshot.
func (b browser) look(name, scheme string, width int64) {
	b.t.Helper()
	do(b, chromedp.EmulateViewport(width, 720))
	media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, media); err != nil {
		b.t.Fatal(err)
	}
	picture := do(b, chromedp.FullScreenshot(100))
	ink := map[string]string{"light": "rgb(0, 0, 0)", "dark": "rgb(255, 255, 255)"}[scheme]
	if got := b.eval("[document.documentElement.scrollWidth <= innerWidth, getComputedStyle(document.body).color]"); got != "true,"+ink {
		b.t.Errorf("%s at %d pixels: fits, and its ink: %s", scheme, width, got)
	}
	if faulty := b.eval(faultyLabels); faulty != "" {
		b.t.Errorf("%s at %d pixels: these labels are clipped, or run into others: %s", name, width, faulty)
	}
	if err := os.WriteFile(filepath.Join(b.t.ArtifactDir(), fmt.Sprintf("%s-%s-%d.png", name, scheme, width)), picture, 0o600); err != nil {
		b.t.Error(err)
	}
}

// showLuCI replaces the page with LuCI's view, which draws what rpcd would hand it.
func (b browser) showLuCI() {
	b.t.Helper()
	b.eval(`(() => {
		const given = (params, values) => new URLSearchParams(params.map((name, i) => [name, values[i]]).filter(([, value]) => value !== undefined));
		const rpc = { declare: ({ method, params = [] }) => async (...values) => (await fetch(method + '.json?' + given(params, values))).json() };
		const view = { extend: members => members };
		const L = { resource: path => path.replace('cwtune', origin) };
		const E = (tag, attributes, children) => { const e = Object.assign(document.createElement(tag), attributes); e.append(...children ?? []); return e; };
		const luci = (() => {` + contents(b.t, "../packaging/luci/status.js") + `})();
		document.body.replaceChildren();
		luci.load().then(page => document.body.append(luci.render(page)));
	})()`)
}

// await has a deadline only so that a failure ends.
func (b browser) await(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(time.Minute); b.eval("Boolean("+condition+")") != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("never happened: %s\n%.3000s", condition, b.text())
		}
	}
}

func (b browser) expect(script, want string) {
	b.t.Helper()
	if got := b.eval(script); got != want {
		b.t.Errorf("%s is %q, want %q", script, got, want)
	}
}

// middleOf scrolls to the first element that a selector finds, and returns its place on the screen.
func (b browser) middleOf(selector string) (x, y float64) {
	b.t.Helper()
	place := b.eval(fmt.Sprintf(`(() => {
		const element = document.querySelector(%q);
		element.scrollIntoView({block: 'center'});
		const box = element.getBoundingClientRect();
		return (box.left + box.width / 2) + ' ' + (box.top + box.height / 2);
	})()`, selector))
	if _, err := fmt.Sscan(place, &x, &y); err != nil {
		b.t.Fatal(place, err)
	}
	return x, y
}

func (b browser) pointAt(x, y float64) {
	b.t.Helper()
	if _, err := chromedp.Call(b.ctx, input.DispatchMouseEvent, input.DispatchMouseEventParams{Type: "mouseMoved", X: x, Y: y}); err != nil {
		b.t.Fatal(err)
	}
}

func (b browser) clickAt(x, y float64) {
	b.t.Helper()
	do(b, chromedp.MouseClickXY(x, y))
}

func (b browser) click(selector string) {
	b.t.Helper()
	b.clickAt(b.middleOf(selector))
}

func (b browser) touchAt(x, y float64) {
	b.t.Helper()
	for _, touch := range []input.DispatchTouchEventParams{{Type: "touchStart", TouchPoints: []*input.TouchPoint{{X: x, Y: y}}}, {Type: "touchEnd", TouchPoints: []*input.TouchPoint{}}} {
		if _, err := chromedp.Call(b.ctx, input.DispatchTouchEvent, touch); err != nil {
			b.t.Fatal(err)
		}
	}
}

func (b browser) press(keys string) {
	b.t.Helper()
	do(b, chromedp.KeyEvent(keys))
}
