package assets

import _ "embed"

//go:generate ffmpeg -v error -y -i icon.svg icon.png

// Icon is the application's icon, a PNG of 256 by 256 pixels.
//
//go:embed icon.png
var Icon []byte
