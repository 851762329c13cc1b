// Package page holds the web page. LuCI's view draws with the same scripts and styles.
package page

import (
	"embed"
	"path"
)

//go:embed index.html page.css *.js
var parts embed.FS

// A File is one part of the page.
type File struct{ Type, Name string }

// Files returns them by their routes.
func Files() map[string]File {
	types := map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
	entries, _ := parts.ReadDir(".") // they are in the binary
	files := map[string]File{}
	for _, entry := range entries {
		route := "/" + entry.Name()
		if route == "/index.html" {
			route = "/{$}"
		}
		files[route] = File{types[path.Ext(entry.Name())] + "; charset=utf-8", entry.Name()}
	}
	return files
}

// Content returns its bytes.
func (f File) Content() []byte {
	content, _ := parts.ReadFile(f.Name) // it is in the binary
	return content
}
