package number

import (
	"fmt"
	"math"
	"testing"
)

func TestNumbersAndTheirBytes(t *testing.T) {
	tests := []struct {
		t     Type
		value float64
		hex   string
	}{
		{Type{Kind: Signed, Bytes: 1}, -128, "80"},
		{Type{Kind: Signed, Bytes: 2, BigEndian: true}, -2, "fffe"},
		{Type{Kind: Signed, Bytes: 8}, -256, "00ffffffffffffff"},
		{Type{Kind: Unsigned, Bytes: 4}, math.MaxUint32 - 1, "feffffff"},
		{Type{Kind: Float, Bytes: 4}, 1.5, "0000c03f"},
		{Type{Kind: Float, Bytes: 8, BigEndian: true}, -2, "c000000000000000"},
	}
	for _, test := range tests {
		data := make([]byte, test.t.Bytes)
		if err := test.t.Put(data, test.value); err != nil || fmt.Sprintf("%x", data) != test.hex {
			t.Errorf("%+v stores %g as %x with the error %v, want %s", test.t, test.value, data, err, test.hex)
		}
		got := make([]float64, 1)
		test.t.Decode(got, data, test.t.Bytes)
		if got[0] != test.value {
			t.Errorf("%+v reads %s as %g, want %g", test.t, test.hex, got[0], test.value)
		}
	}
}

func TestValuesOutOfRangeAreRefused(t *testing.T) {
	for numberType, value := range map[Type]float64{
		{Kind: Signed, Bytes: 1}:   127.6,
		{Kind: Signed, Bytes: 2}:   math.NaN(),
		{Kind: Unsigned, Bytes: 2}: -1,
		{Kind: Float, Bytes: 4}:    1e39,
	} {
		if numberType.Put(make([]byte, numberType.Bytes), value) == nil {
			t.Errorf("%+v takes %g", numberType, value)
		}
	}
}
