package file

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"
)

var hostIsLittleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// bytesOf is the memory of samples.
func bytesOf(samples []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), 4*len(samples))
}

// reverseEach changes the byte order of the samples of width bytes in b.
func reverseEach(b []byte, width int) {
	for ; len(b) >= width; b = b[width:] {
		slices.Reverse(b[:width])
	}
}

// native reports whether stored samples are this machine's float32.
func (f *wavFormat) native() bool {
	return f.tag == tagFloat && f.width == 4 && f.order == binary.LittleEndian && hostIsLittleEndian
}

// load returns the integer sample at the start of b, in the top bits.
func (f *wavFormat) load(b []byte) int64 {
	var v [8]byte
	slot := v[8-f.width:]
	copy(slot, b)
	if f.order == binary.BigEndian {
		slices.Reverse(slot)
	}
	return int64(binary.LittleEndian.Uint64(v[:]))
}

// decode fills dst from the stored samples in src, which it may change.
func (f *wavFormat) decode(dst []float32, src []byte) {
	switch {
	case f.width == 1:
		table := byteTables[f.tag]
		for i := range dst {
			dst[i] = table[src[i]]
		}
	case f.tag == tagPCM && (f.width > 4 || f.shift > 0):
		for i := range dst {
			dst[i] = float32(f.load(src[i*f.width:])<<f.shift) / (1 << 63)
		}
	default:
		if f.order == binary.BigEndian {
			reverseEach(src, f.width)
		}
		if f.tag == tagFloat {
			decodeFloats(dst, src, f.width)
		} else {
			decodeIntegers(dst, src, f.width)
		}
	}
}

func decodeFloats(dst []float32, src []byte, width int) {
	if width == 4 {
		for i := range dst {
			dst[i] = math.Float32frombits(binary.LittleEndian.Uint32(src[4*i:]))
		}
		return
	}
	for i := range dst {
		dst[i] = float32(math.Float64frombits(binary.LittleEndian.Uint64(src[8*i:])))
	}
}

func decodeIntegers(dst []float32, src []byte, width int) {
	switch width {
	case 2:
		for i := range dst {
			dst[i] = float32(int16(binary.LittleEndian.Uint16(src[2*i:2*i+2]))) / (1 << 15)
		}
	case 3:
		for i := range dst {
			b := src[3*i : 3*i+3]
			dst[i] = float32(int32(b[0])|int32(b[1])<<8|int32(int8(b[2]))<<16) / (1 << 23)
		}
	case 4:
		for i := range dst {
			dst[i] = float32(int32(binary.LittleEndian.Uint32(src[4*i:4*i+4]))) / (1 << 31)
		}
	}
}

// byteTables give the value of each one-byte sample, by format tag.
var byteTables = map[uint32]*[256]float32{
	tagPCM:   tabulate(func(b byte) int { return (int(b) - 128) << 8 }),
	tagALaw:  tabulate(expandALaw),
	tagMuLaw: tabulate(expandMuLaw),
}

func tabulate(to16Bits func(byte) int) *[256]float32 {
	var table [256]float32
	for b := range table {
		table[b] = float32(to16Bits(byte(b))) / (1 << 15)
	}
	return &table
}

// splitG711 parts a byte of ITU-T G.711 into its top bit as a sign, its segment and its step.
func splitG711(b byte) (sign, segment, step int) {
	return 1 - 2*int(b>>7), int(b >> 4 & 7), int(b & 15)
}

func expandMuLaw(b byte) int {
	sign, segment, step := splitG711(^b)
	return sign * 4 * ((2*step+33)<<segment - 33)
}

func expandALaw(b byte) int {
	sign, segment, step := splitG711(b ^ 0xd5)
	if segment == 0 {
		return sign * 8 * (2*step + 1)
	}
	return sign * 4 * (2*step + 33) << segment
}
