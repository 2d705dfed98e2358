package desk

import (
	"unbraid/audio"
	"unbraid/audio/device"
	"unbraid/separator/pipeline"
)

// Hardware is the machine's sound devices. The name "" is the default device.
type Hardware interface {
	List() ([]device.Info, error)
	Rates(name string, channels int) ([]int, error)
	OpenCapture(name string, want audio.Format) (Capture, error)
	OpenSpeaker(name string, rate int) (Speaker, error)
	OpenVirtualMic(rate int) (VirtualMic, error)
}

// Capture is an open input device.
type Capture interface {
	pipeline.Capture
	Warnings() []string
	Muted() bool // in the desktop's mixer
	Close() error
}

// Speaker is an open output device.
type Speaker interface {
	pipeline.Speaker
	Err() error
	Muted() bool // in the desktop's mixer
	Close() error
}

// VirtualMic is an open microphone that other programs hear.
type VirtualMic interface {
	Speaker
	SetRate(rate int) error
}

// PortAudio is the real Hardware.
type PortAudio struct{}

// List implements Hardware.
func (PortAudio) List() ([]device.Info, error) { return device.List() }

// Rates implements Hardware.
func (PortAudio) Rates(name string, channels int) ([]int, error) { return device.Rates(name, channels) }

// OpenCapture implements Hardware.
func (PortAudio) OpenCapture(name string, want audio.Format) (Capture, error) {
	capture, err := device.OpenCapture(name, want)
	if err != nil {
		return nil, err
	}
	return capture, nil
}

// OpenSpeaker implements Hardware.
func (PortAudio) OpenSpeaker(name string, rate int) (Speaker, error) {
	speaker, err := device.OpenPlayback(name, rate)
	if err != nil {
		return nil, err
	}
	return speaker, nil
}

// OpenVirtualMic implements Hardware.
func (PortAudio) OpenVirtualMic(rate int) (VirtualMic, error) {
	mic, err := device.OpenVirtualMic(rate)
	if err != nil {
		return nil, err
	}
	return mic, nil
}
