package batch

import (
	"maps"
	"reflect"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// Records hold this text, so a folder whose settings were spelled otherwise would be taken for unfinished.
func TestSettingsAreSpelledAsInStoredRecords(t *testing.T) {
	c := testenv.Must(config.Parse("settings.toml", manySettings))
	input := pipeline.Input{Bad: []string{"T8"}, Montage: "folder/own.txt", Resample: 100}
	b := &Batch{Extension: ".edf", Reports: true}
	got := b.settings(pipeline.Task{Settings: pipeline.Settings{Input: input, Correct: &c}}).String()
	const want = `{bad="T8" config-types="X1=ecg" correct={half-life=0.25 preset=+ocular+pop} format=".edf" ` +
		`montage="own.txt" polarity=-1 report=yes resample=100 ` +
		`rules={channels="G*","Fp1" penalty="log" preset=+paper sigma=2e-05}{channels="Cz" lambda=1.234567e+06} ` +
		`sensitivity=1.5}`
	if got != want {
		t.Errorf("the settings are\n%s\nwant\n%s", got, want)
	}
}

// A field that is added to the pipeline or to the options fails here until it is added to the settings.
func TestEveryFieldThatShapesAnOutputIsInTheSettings(t *testing.T) {
	withoutEffect := []string{"Name", "Jobs", "TempDir", "Progress", "Events", "Reviewed"} // a batch is given no events
	var task pipeline.Task
	var b Batch
	changeEachField(reflect.ValueOf(&task.Settings).Elem(), "Settings", func(field string, change func()) {
		before := b.settings(task)
		change()
		if maps.Equal(before, b.settings(task)) {
			t.Errorf("%s does not show in the settings", field)
		}
	}, withoutEffect)
}

// changeEachField calls try for each plain value below v, with a function that changes it.
func changeEachField(v reflect.Value, name string, try func(field string, change func()), skipped []string) {
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if !slices.Contains(skipped, field.Name) {
				changeEachField(value, name+"."+field.Name, try, skipped)
			}
		}
	case reflect.Pointer:
		try(name, func() { v.Set(reflect.New(v.Type().Elem())) })
		changeEachField(v.Elem(), name, try, skipped)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		changeEachField(v.Index(0), name, try, skipped)
	case reflect.Map:
		try(name, func() {
			v.Set(reflect.MakeMap(v.Type()))
			v.SetMapIndex(reflect.Zero(v.Type().Key()), reflect.Zero(v.Type().Elem()))
		})
	case reflect.String:
		try(name, func() { v.SetString("x") })
	case reflect.Bool:
		try(name, func() { v.SetBool(true) })
	case reflect.Float64:
		try(name, func() { v.SetFloat(1) })
	default:
		try(name, func() { v.SetInt(1) })
	}
}
