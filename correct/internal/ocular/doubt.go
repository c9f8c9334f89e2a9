package ocular

// Doubt is the reason for which a wave is left alone. It is empty for one that is corrected.
type Doubt string

// The reasons for doubt.
const (
	Weak       Doubt = "too small to be sure"
	Few        Doubt = "has too few like it to be sure"
	Huge       Doubt = "too large for the eyes"
	OneSided   Doubt = "on one side only"
	WideField  Doubt = "too large away from the eyes"
	OtherField Doubt = "does not have the eyes' field"
	Complex    Doubt = "comes with waves elsewhere on the head"
	Sharp      Doubt = "as sharp as a spike"
	Slow       Doubt = "as slow as a delta wave"
	Biphasic   Doubt = "has a large wave of the other sign beside it"
	Rhythmic   Doubt = "part of a rhythm"
	Unlike     Doubt = "unlike this recording's blinks"
	Lookalikes Doubt = "among many like it that are no blinks"
	Inverted   Doubt = "has the wrong sign"
	Evoked     Doubt = "comes at the same time in many epochs"
	Disturbed  Doubt = "within a burst of other activity"
)
