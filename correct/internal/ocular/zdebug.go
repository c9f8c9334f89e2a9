package ocular

import (
	"fmt"
	"os"
)

func (s *search) debug(families []*family, e *eyes) {
	if os.Getenv("DBG") == "" {
		return
	}
	show := func(tag string, f *family) {
		fmt.Fprintf(os.Stderr, "%s t%.1f n%d z%.1f g%.2f size%.0f h%.2f b%.2f mis%.2f un%.2f w%.3f rt%.3f fall%.2f dip%.2f pl%.2f sw%.2f %v %s\n", tag, s.time(f.waves[0].at), f.members, f.prominence, f.gain, f.size, f.sideways, f.spread, f.misfit, f.unexplained, f.width, f.riseTime, f.fall, f.dip, f.plunge, f.swing, f.persistent, f.doubt)
	}
	k := 0
	for _, f := range families {
		if (f.members > 2 && f.prominence > 5 || f.doubt == "") && k < int(env("NF", 7)) {
			show("F", f)
			k++
		}
	}
	if e != nil {
		show("final", e.family)
	}
}
func (s *search) debugWave(v judgedWave, r resemblance) {
	if os.Getenv("DBG") == "2" && r.prominence > 4.5 && (v.doubt != "" || r.prominence < 12) {
		fmt.Fprintf(os.Stderr, " W t%.1f z%.1f lz%.1f rel%.2f rw%.2f dom%.2f d%.1f near%v wc%.2f fall%.2f dip%.2f pl%.2f odd%v %s\n", s.time(v.at), r.prominence, r.localProminence, r.relativeHeight, r.relativeWidth, r.dominance, r.fieldDistance, r.fieldNear, r.waveformLikeness, r.fall, r.dip, r.plunge, v.odd, v.doubt)
	}
}
func (s *search) debugSteps(steps []step) {
	if os.Getenv("DBG") != "" {
		for _, st := range steps {
			fmt.Fprintf(os.Stderr, " [S%.1f h%.0f z%.1f v%.1f %v]", s.time(st.at), st.height, st.prominence, st.vertical, st.sideways)
		}
		fmt.Fprintln(os.Stderr)
	}
}
func dbg(a ...any) {
	if os.Getenv("DBG") != "" {
		fmt.Fprintln(os.Stderr, a...)
	}
}

func env(name string, def float64) float64 {
	if v := os.Getenv(name); v != "" {
		fmt.Sscan(v, &def)
	}
	return def
}
