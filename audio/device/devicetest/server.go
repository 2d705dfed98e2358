package devicetest

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
)

// kind is a sound server, and the way to it.
type kind struct {
	name      string
	pipeWire  bool
	ownPlugin bool // ALSA has PipeWire's plug-in, and not only PulseAudio's
}

var kinds = []kind{{"PulseAudio", false, false}, {"PipeWire", true, true}, {"PipeWire through pulse", true, false}}

const pipeWirePlugin = "usr/lib/*/alsa-lib/libasound_module_pcm_pipewire.so"

// unpacked is where .ci/packages puts the servers that are not installed.
var unpacked = sync.OnceValue(func() string {
	cache, _ := os.UserCacheDir() // without one, nothing is found there
	return filepath.Join(cache, "unbraid", "servers")
})

// locate finds a file of a package that is unpacked or installed, or returns "".
func locate(pattern string) string {
	for _, root := range []string{unpacked(), "/"} {
		if paths, _ := filepath.Glob(filepath.Join(root, pattern)); len(paths) > 0 { // the patterns are valid
			return paths[0]
		}
	}
	return ""
}

// missing names a file that k needs and the machine lacks, if any.
func (k kind) missing() string {
	needs := []string{"usr/bin/pactl", "usr/bin/pacat", "usr/bin/pulseaudio"}
	if k.pipeWire {
		needs = append(needs[:2], "usr/bin/pipewire", "usr/share/pipewire/pipewire-pulse.conf", "usr/bin/wireplumber")
	}
	if k.ownPlugin {
		needs = append(needs, pipeWirePlugin)
	}
	for _, need := range needs {
		if locate(need) == "" {
			return filepath.Base(need)
		}
	}
	return ""
}

func (a *Array) noBus() string { return "unix:path=" + a.path("no-bus") }

func (a *Array) write(name, text string) {
	a.t.Helper()
	if err := os.MkdirAll(filepath.Dir(a.path(name)), 0o700); err != nil {
		a.t.Fatal(err)
	}
	if err := os.WriteFile(a.path(name), []byte(text), 0o600); err != nil {
		a.t.Fatal(err)
	}
}

// configure shows ALSA the private server alone, and keeps that off the machine's hardware.
func (a *Array) configure() {
	a.t.Helper()
	alsa := "pcm.pulse { type pulse }\npcm.default { type pulse }\n"
	if a.kind.ownPlugin {
		alsa = fmt.Sprintf("pcm_type.pipewire { lib %q }\npcm.pulse { type pulse }\npcm.pipewire { type pipewire }\npcm.default { type pipewire }\n", locate(pipeWirePlugin))
	}
	a.write("asound.conf", alsa)
	a.write("pulse/.keep", "")
	if !a.kind.pipeWire {
		return
	}
	// The session manager's settings are in Lua up to its version 0.4.
	if err := os.CopyFS(a.path("wireplumber"), os.DirFS(locate("usr/share/wireplumber"))); err != nil {
		a.t.Fatal(err)
	}
	if locate("usr/share/wireplumber/main.lua.d") == "" {
		a.write("wireplumber/wireplumber.conf.d/test.conf",
			"wireplumber.profiles = { main = { hardware.audio = disabled hardware.bluetooth = disabled hardware.video-capture = disabled } }\n")
		return
	}
	a.write("wireplumber/main.lua.d/89-test.lua", `for _, monitor in pairs({ alsa_monitor, v4l2_monitor, libcamera_monitor }) do monitor.enable = function() end end
default_access.properties["enable-flatpak-portal"] = false
`)
	a.write("wireplumber/bluetooth.lua.d/90-enable-all.lua", "")
}

// startServer returns when a server with no devices answers.
func (a *Array) startServer() {
	a.t.Helper()
	if a.kind.pipeWire {
		_ = os.Remove(a.path("pipewire-0")) // a killed server leaves its socket
		config := "PIPEWIRE_CONFIG_DIR=" + locate("usr/share/pipewire")
		a.serve([]string{config}, "pipewire")
		a.until("it listens", func() bool { _, err := os.Stat(a.path("pipewire-0")); return err == nil })
		a.serve([]string{"WIREPLUMBER_CONFIG_DIR=" + a.path("wireplumber"), "WIREPLUMBER_DATA_DIR=" + a.path("wireplumber")}, "wireplumber")
		a.serve(nil, "pipewire", "-c", locate("usr/share/pipewire/pipewire-pulse.conf"))
	} else {
		modules := filepath.Dir(cmp.Or(locate("usr/lib/pulse-*/modules/module-null-sink.so"), locate("usr/lib*/*/pulse*/modules/module-null-sink.so")))
		libraries := strings.Join([]string{modules, locate("usr/lib/*/pulseaudio")}, ":")
		a.serve([]string{"LD_LIBRARY_PATH=" + libraries}, "pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
			"--realtime=no", "--high-priority=no", "--disable-shm=yes", "--dl-search-path="+modules,
			"-L", "module-native-protocol-unix auth-anonymous=1 socket="+a.path("pulse/native"))
	}
	a.until("it answers", func() bool { return exec.Command("pactl", "info").Run() == nil })
}

func (a *Array) serve(env []string, program string, args ...string) {
	a.t.Helper()
	log, err := os.OpenFile(a.path("log"), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil {
		a.t.Fatal(err)
	}
	defer func() { _ = log.Close() }() // the server has its own copy
	server := exec.Command(locate("usr/bin/"+program), args...)
	server.Env = append(env, "HOME="+a.dir, "XDG_RUNTIME_DIR="+a.dir, "DBUS_SESSION_BUS_ADDRESS="+a.noBus(), "DBUS_SYSTEM_BUS_ADDRESS="+a.noBus())
	server.Stderr = log
	a.servers, a.stops = append(a.servers, server), append(a.stops, a.launch(server))
}
