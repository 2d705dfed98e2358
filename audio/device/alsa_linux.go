package device

/*
#cgo pkg-config: portaudio-2.0
#include <stdio.h>
#include <stdlib.h>
#include <portaudio.h>
#include <pa_linux_alsa.h>

// ALSA, JACK and PortAudio all write to C's stderr, and PortAudio offers no
// hook. glibc lets that stream be swapped, which leaves Go's os.Stderr alone.
static void discard_c_stderr(void) {
#ifdef __GLIBC__
	FILE *sink = fopen("/dev/null", "we");
	if (sink) stderr = sink;
#endif
}
*/
import "C"

import (
	"os"
	"sync"
	"unsafe"
)

// quietLibraries keeps the sound libraries' chatter off the terminal, unless
// UNBRAID_AUDIO_DEBUG is set.
var quietLibraries = sync.OnceFunc(func() {
	if os.Getenv("UNBRAID_AUDIO_DEBUG") == "" {
		C.discard_c_stderr()
	}
})

// splitBuffer has the next stream's buffer cut into so many periods. PortAudio
// would make four, so that a deep buffer would also be a slow one.
func splitBuffer(periods int) { C.PaAlsa_SetNumPeriods(C.int(periods)) }

// setLibraryVariable changes the environment of the C libraries alone: Go's
// copy keeps the user's values, and is what child processes get.
func setLibraryVariable(name, value string) {
	cName, cValue := C.CString(name), C.CString(value)
	defer C.free(unsafe.Pointer(cName))
	defer C.free(unsafe.Pointer(cValue))
	C.setenv(cName, cValue, 1)
}
