#include "textflag.h"

// func decode16AVX2(dst []float64, src []byte)
TEXT ·decode16AVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI

	// Each step widens 8 samples from int16 to int32, converts them to float64 and stores them.
eight:
	VPMOVSXWD (SI), X0
	VPMOVSXWD 8(SI), X1
	VCVTDQ2PD X0, Y0
	VCVTDQ2PD X1, Y1
	VMOVUPD   Y0, (DI)
	VMOVUPD   Y1, 32(DI)
	ADDQ      $16, SI
	ADDQ      $64, DI
	SUBQ      $8, CX
	JGT       eight

	VZEROUPPER
	RET
