package batch

import (
	"testing"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func fingerprintOf(toml string) string {
	c := testenv.Must(config.Parse("settings.toml", toml))
	b := &Batch{Extension: ".edf"}
	task := pipeline.Task{In: "absent.edf", Settings: pipeline.Settings{Correct: &c}}
	return b.fingerprint010(job{task: task, settings: b.settings(task)})
}

const manySettings = `preset = "ocular,pop"
sensitivity = 1.5
polarity = "negative"
half_life = 0.25
[[rule]]
channels = ["G*", "Fp1"]
preset = "paper"
sigma = 2e-5
penalty = "log"
[[rule]]
channels = "Cz"
lambda = 1234567
[types]
X1 = "ecg"
`

// A folder whose records no longer match would be taken for unfinished.
func TestFingerprintsAreThoseOfRelease010(t *testing.T) {
	for settings, want := range map[string]string{
		"":           "ef047f8aa05da5e3edccd43923dcf7b0d8752786ef297de7695df6a57bfedbf7",
		manySettings: "e80d39f9a0ec8743f02082f675987ffc2f09f619a672c46ed491390e98693281",
	} {
		if got := fingerprintOf(settings); got != want {
			t.Errorf("the fingerprint of %q is %s, want %s", settings, got, want)
		}
	}
}

func TestLaterSettingsMatchNoRecordOfRelease010(t *testing.T) {
	for later, earlier := range map[string]string{`sigma = "2uV"`: "sigma = 2", `at = "Stim"`: ""} {
		if fingerprintOf(later) == fingerprintOf(earlier) {
			t.Errorf("%q has the fingerprint of %q", later, earlier)
		}
	}
}
