// Package page holds the web page. LuCI's view draws with the same script and styles.
package page

import _ "embed"

var (
	//go:embed index.html
	index string
	//go:embed page.js
	script string
	//go:embed chart.js
	chartScript string
	//go:embed devices.js
	devicesScript string
	//go:embed dom.js
	domScript string
	//go:embed page.css
	styles string
)

// A File is one part of the page.
type File struct{ Type, Text string }

// Files are by their routes.
var Files = map[string]File{
	"/{$}":        {"text/html; charset=utf-8", index},
	"/page.js":    {"text/javascript; charset=utf-8", script},
	"/chart.js":   {"text/javascript; charset=utf-8", chartScript},
	"/devices.js": {"text/javascript; charset=utf-8", devicesScript},
	"/dom.js":     {"text/javascript; charset=utf-8", domScript},
	"/page.css":   {"text/css; charset=utf-8", styles},
}
