#include "textflag.h"

// func filterAVX2(dst, x, kernel []float64, stride int)
TEXT ·filterAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ kernel_base+48(FP), BX
	MOVQ kernel_len+56(FP), DX
	MOVQ stride+72(FP), R8
	SHLQ $3, R8               // the stride in bytes
	LEAQ (R8)(R8*2), R9       // and three times that

outputs:
	// Y0 to Y3 gather four outputs, each as four partial sums.
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	MOVQ   SI, R10
	XORQ   AX, AX

taps:
	VMOVUPD (BX)(AX*8), Y4
	VMULPD  (R10), Y4, Y5
	VMULPD  (R10)(R8*1), Y4, Y6
	VMULPD  (R10)(R8*2), Y4, Y7
	VMULPD  (R10)(R9*1), Y4, Y8
	VADDPD  Y5, Y0, Y0
	VADDPD  Y6, Y1, Y1
	VADDPD  Y7, Y2, Y2
	VADDPD  Y8, Y3, Y3
	ADDQ    $32, R10
	ADDQ    $4, AX
	CMPQ    AX, DX
	JLT     taps

	// Sum each output's four lanes, which leaves the four outputs side by side.
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y0
	VUNPCKLPD  Y3, Y2, Y5
	VUNPCKHPD  Y3, Y2, Y2
	VADDPD     Y4, Y0, Y0
	VADDPD     Y5, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y1
	VMOVUPD    Y1, (DI)
	ADDQ       $32, DI
	LEAQ       (SI)(R8*4), SI
	SUBQ       $4, CX
	JGT        outputs

	VZEROUPPER
	RET

// func slideAVX2(dst, entering, leaving []float64, sum, scale float64) float64
TEXT ·slideAVX2(SB), NOSPLIT, $0-96
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         entering_base+24(FP), SI
	MOVQ         leaving_base+48(FP), BX
	VBROADCASTSD sum+72(FP), Y0
	VBROADCASTSD scale+80(FP), Y1
	XORQ         AX, AX

steps:
	// Y0 is the sum so far in every lane, Y1 the scale, and Y2 the next four changes.
	VMOVUPD (SI)(AX*8), Y2
	VSUBPD  (BX)(AX*8), Y2, Y2

	// Running sums within each pair of lanes, and then the low pair's total onto the high pair.
	VPSLLDQ    $8, Y2, Y3
	VADDPD     Y3, Y2, Y2
	VPERMILPD  $0xf, Y2, Y3
	VPERM2F128 $0x08, Y3, Y3, Y4
	VADDPD     Y4, Y2, Y2

	VADDPD  Y0, Y2, Y3
	VMULPD  Y1, Y3, Y3
	VMOVUPD Y3, (DI)(AX*8)
	VPERMPD $0xff, Y2, Y2
	VADDPD  Y2, Y0, Y0
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     steps

	VMOVSD X0, ret+88(FP)
	VZEROUPPER
	RET

// func addWeightedAVX2(sum []float64, traces *[4][]float64, weights *[4]float64)
TEXT ·addWeightedAVX2(SB), NOSPLIT, $0-40
	MOVQ         sum_base+0(FP), DI
	MOVQ         sum_len+8(FP), CX
	MOVQ         traces+24(FP), SI
	MOVQ         weights+32(FP), BX
	MOVQ         (SI), R8          // a slice takes 24 bytes, and starts with its address
	MOVQ         24(SI), R9
	MOVQ         48(SI), R10
	MOVQ         72(SI), R11
	VBROADCASTSD (BX), Y0
	VBROADCASTSD 8(BX), Y1
	VBROADCASTSD 16(BX), Y2
	VBROADCASTSD 24(BX), Y3
	XORQ         AX, AX

samples:
	// R8 to R11 are the four traces, and Y0 to Y3 their weights.
	VMULPD  (R8)(AX*8), Y0, Y4
	VMULPD  (R9)(AX*8), Y1, Y5
	VMULPD  (R10)(AX*8), Y2, Y6
	VMULPD  (R11)(AX*8), Y3, Y7
	VADDPD  Y5, Y4, Y4
	VADDPD  Y7, Y6, Y6
	VADDPD  Y6, Y4, Y4
	VADDPD  (DI)(AX*8), Y4, Y4
	VMOVUPD Y4, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     samples

	VZEROUPPER
	RET
