package eeglab_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/formats/eeglab"
	m "github.com/eegmend/eegmend/formats/eeglab/internal/mattest"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func mendedRamp(value float64) [][]float64 {
	all := rampByChannel()
	copy(all[0][mendedSpan.Start:], slices.Repeat([]float64{value}, mendedSpan.Len()))
	return all
}

func TestACopyOfEveryLayoutHasTheChanges(t *testing.T) {
	eachLayout(t, func(t *testing.T, f *eeglab.File) {
		copied := open(t, saveMended(t, f), recording.Hints{})
		wantSamples(t, copied, mendedRamp(-1.25))
		info := copied.Info()
		const want = "[{200ms 300ms mended [Fp1 Œil]} {1s 0s 7 []} {2.95s 0s boundary []}]"
		wantPrinted(t, "annotations", info.Annotations, want)
		wantPrinted(t, "steps", info.History, "[{1 correct 20 µV}]")
		wantPrinted(t, "warnings", info.Warnings, "[]")
		if copied.HasFDT() != f.HasFDT() {
			t.Errorf("HasFDT is %t for the copy, and %t for the original", copied.HasFDT(), f.HasFDT())
		}
	})
}

func TestAnOldDatFileIsTransposedAndBecomesAnFDT(t *testing.T) {
	var transposed []float32
	for _, value := range slices.Concat(rampByChannel()...) {
		transposed = append(transposed, float32(value))
	}
	set := epoched().with("data", m.Text("a.dat"))
	dir := folder(t, map[string][]byte{"a.set": plain(set), "a.dat": floats(transposed)})
	f := open(t, filepath.Join(dir, "a.set"), recording.Hints{})
	sourcetest.Conform(t, f)
	wantSamples(t, f, rampByChannel())
	wantSamples(t, open(t, saveMended(t, f), recording.Hints{}), mendedRamp(-1.25))
}

func TestIntegersAreRoundedAndNeverClipped(t *testing.T) {
	f := openPlain(t, continuous().with("data", array(m.Int16Class, ramp[int16](), channels, samples)))
	wantSamples(t, open(t, saveMended(t, f), recording.Hints{}), mendedRamp(-1))
	_, err := f.WriteCopy(t.Context(), output(t), mended(f, 40000))
	testenv.WantError(t, err, "sample 3 of channel 1", "16-bit")
}

func TestACopyKeepsTheBytesOfAllElse(t *testing.T) {
	const subsystemOffset = 116
	signallingNaN := math.Float32frombits(0x7f800123)
	values := ramp[float32]()
	values[0] = signallingNaN
	object := m.Array{Class: m.OpaqueClass, Body: []any{[]int8{'M', 'C', 'O', 'S'}, []int8{'x'}, m.Number(3)}}
	deep := object
	for range 200 {
		deep = m.Struct(m.Field{Name: "inner", Value: deep})
	}
	set := continuous().with("data", array(m.SingleClass, values, channels, samples)).with("etc", deep)

	var encoding m.Encoding
	other := m.Encoding{Compressed: true}.Variable(m.Field{Name: "other", Value: object})
	subsystem := encoding.Variable(m.Field{Value: m.Text("subsystem")})
	content := slices.Concat(plain(set.in("EEG")), other, subsystem)
	binary.LittleEndian.PutUint64(content[subsystemOffset:], uint64(len(content)-len(subsystem)))

	copied := testenv.Must(os.ReadFile(saveMended(t, open(t, save(t, content), recording.Hints{}))))
	for name, want := range map[string][]byte{
		"the other variable":  other,
		"the content of etc":  encoding.Matrix("", deep.Body[2].(m.Array)),
		"the unchanged start": floats(values[:2*channels]),
	} {
		if !bytes.Contains(copied, want) {
			t.Errorf("the copy lacks %s", name)
		}
	}
	if at := binary.LittleEndian.Uint64(copied[subsystemOffset:]); !bytes.Equal(copied[at:], subsystem) {
		t.Errorf("the header puts the subsystem at byte %d, where it is not", at)
	}
}

func TestEachCorrectionIsRecorded(t *testing.T) {
	for name, extras := range map[string]m.Array{"empty": m.Empty(), "text": m.Text("notes")} {
		t.Run(name, func(t *testing.T) {
			f := openPlain(t, continuous().with("etc", extras).with("event", m.Empty()))
			for range 2 {
				f = open(t, saveMended(t, f), recording.Hints{})
			}
			wantPrinted(t, "steps", f.Info().History, "[{1 correct 20 µV} {1 correct 20 µV}]")
			wantPrinted(t, "annotations", len(f.Info().Annotations), "2")
		})
	}
}

func TestEventsNameChannelsAsTheSetDoes(t *testing.T) {
	relabelled := open(t, save(t, plain(continuous())), recording.Hints{Labels: []string{"A", "B"}})
	info := open(t, saveMended(t, relabelled), recording.Hints{}).Info()
	wantPrinted(t, "channels", info.Annotations[0].Channels, "[Fp1 Œil]")
}

func TestStoredActivationsAreWarnedOf(t *testing.T) {
	f := openPlain(t, continuous().with("icaact", m.Number(1)))
	warnings := testenv.Must(f.WriteCopy(t.Context(), output(t), mended(f, 0)))
	wantPrinted(t, "warnings", sourcetest.Codes(warnings), "[ica_stale]")
	wantPrinted(t, "warnings without changes", testenv.Must(f.WriteCopy(t.Context(), output(t), f)), "[]")
}

func TestCopiesThatCannotBeMade(t *testing.T) {
	f := openPlain(t, continuous())
	_, err := f.WriteCopy(t.Context(), output(t), recording.Select(f, []int{1}))
	testenv.WantError(t, err, "does not come from this set")

	withoutEvents := sourcetest.Redescribed(f, func(info *recording.Info) { info.Annotations = nil })
	_, err = f.WriteCopy(t.Context(), output(t), withoutEvents)
	testenv.WantError(t, err, "not changed")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := f.WriteCopy(ctx, output(t), f); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want that of the context", err)
	}
}

func TestSciPyFindsEventsAndEpochsInStep(t *testing.T) {
	const script = `
import sys, numpy, scipy.io
for path in sys.argv[1:]:
    eeg = scipy.io.loadmat(path, simplify_cells=True)["EEG"]
    print(eeg["filename"], eeg["data"], eeg["datfile"], ascii(eeg["etc"]["eegmend"]["history"][-8:]))
    for element in eeg["event"] + eeg["epoch"]:
        print(*(f"{k}={ascii(numpy.asarray(v, object).tolist())}" for k, v in element.items()))`
	const want = `b.set b.fdt b.fdt '20 \xb5V"}]'
type='mended' latency=3.0 urevent=[] epoch=1.0 duration=3.0 eegmend_channels='Fp1\n\u0152il'
type='go' latency=6.0 urevent=4.0 epoch=1.0 duration=0.0 eegmend_channels=[]
type='stop' latency=26.0 urevent=9.0 epoch=2.0 duration=0.0 eegmend_channels=[]
event=[1.0, 2.0] eventtype=['mended', 'go'] eventlatency=[-300.0, 0.0] eventurevent=[array([], dtype=float64), 4.0] ` +
		`score=70.0 eventduration=[300.0, 0.0] eventeegmend_channels=['Fp1\n\u0152il', array([], dtype='<U1')]
event=3.0 eventtype='stop' eventlatency=0.0 eventurevent=9.0 score=80.0 eventduration=0.0 eventeegmend_channels=[]
`
	set := epoched().with("data", m.Text("a.fdt")).in("EEG")
	args := []string{"-c", script}
	encodings := []m.Encoding{{}, {Compressed: true}}
	for _, encoding := range encodings {
		args = append(args, saveMended(t, open(t, save(t, encoding.File(set...)), recording.Hints{})))
	}
	if got := testenv.Run(t, testenv.Python(t, "scipy"), args...); got != want+want {
		t.Errorf("Python printed\n%swant twice\n%s", got, want)
	}
}
