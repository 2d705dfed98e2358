package room

import (
	"os"
	"strconv"
)

func tn(name string, v float64) float64 {
	if s := os.Getenv("T_" + name); s != "" {
		v, _ = strconv.ParseFloat(s, 64)
	}
	return v
}

func tf(name string, v float64) float32 { return float32(tn(name, v)) }
func ti(name string, v float64) int     { return int(tn(name, v)) }

var (
	frameSeconds  = tn("frame", 0.5)
	hopsPerFrame  = tn("hops", 3)
	linesPerBand  = ti("lines", 8)
	memorySeconds = tn("mem", 27)
	shortFrames   = ti("short", 0)
	shortShare    = tn("shortw", .5)
	winPow        = tn("winp", 2)
	overallShare  = tf("g", .1)
	varianceFloor = tf("fl", 1e-3)
	binFloor      = tf("bfl", 0.03)
	loading       = tf("load", 1e-6)
	mixtureShare  = tf("q", 0.1)
	refitSteps    = ti("cg", 6)
	hopsPerUpdate = ti("upd", 2)
	coarseFrames  = ti("coarse", 0)
	fineFrames    = ti("fine", 999)
	budgetFrames  = ti("budget", 160)
	maxSweeps     = ti("sweeps", 4)
	reachBands    = tf("reach", 8)
	gainPow       = ti("pw", 1)
	tailShare     = tn("tail", 0.5)
	moveThreshold = tf("move", .01)
	staleTrust    = tf("stale", .005)
	debug         = ti("debug", 0)
	offlineSweeps = ti("osweeps", 3)
	offlineHops   = ti("oupd", 6)
	selfBand      = tf("self", 1)
	swapMargin    = tf("margin", 1e9)
	earlyLoad     = tf("eload", .03)
	earlyFloor    = tf("efl", 0)
	wideDecay     = tf("decay", .8)
	wideShare     = tf("wide", 1)
	nearShare     = tf("near", 0)
	geo           = ti("geo", 0)
	bearingDoubt  = tf("doubt", .15)
	bearingWeight = tf("bw", 50)
	weightPow     = tn("wp", 0)
)
