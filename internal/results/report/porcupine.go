package report

import (
	"errors"
	"strings"
)

// maxPorcupineBytes bounds the one part of a page that others lay out.
const maxPorcupineBytes = 3 << 20

// framed makes Porcupine's page fit for a frame. That page measures its labels as it
// loads, but a sandboxed frame may have a process of its own and no layout yet, and all
// boxes would then be too small. So its last statement is made to wait.
func framed(page []byte) (string, error) {
	if len(page) > maxPorcupineBytes {
		return "", errors.New("the view that Porcupine gives of the key is too large to include")
	}
	const call = "render(data)"
	text := string(page)
	at := strings.LastIndex(text, call)
	if at < 0 {
		return text, nil
	}
	script, err := assets.ReadFile("assets/frame.js")
	return text[:at] + ";" + string(script) + text[at+len(call):], err
}
