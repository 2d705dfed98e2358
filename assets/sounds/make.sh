#!/bin/sh
# Speaks each text in this folder into a FLAC file of exactly 22 s, so that
# the demos loop together. Needs espeak-ng and sox.
set -eu
cd "$(dirname "$0")"
spoken=$(mktemp --suffix=.wav)
trap 'rm -f "$spoken"' EXIT

# speak NAME VOICE PITCH WORDS_PER_MINUTE
speak() {
	espeak-ng -m -v "$2" -p "$3" -s "$4" -a 70 -f "$1.txt" -w "$spoken"
	seconds=$(soxi -D "$spoken")
	echo "$1: $seconds s"
	if [ "${seconds%.*}" -ge 22 ]; then
		echo "$1.txt takes over 22 s: shorten it or speak faster" >&2
		exit 1
	fi
	sox -V1 -D "$spoken" -b 16 -C 8 "$1.flac" gain -6 highpass 60 rate 16000 gain -n -12 pad 0 22 trim 0 22
}

speak keeper en-gb-x-rp+m3 35 165
speak baker en-us+f3 60 162
speak stargazer en-gb-scotland+m1 55 150
speak gardener en-gb+f4 65 155
