#include "textflag.h"

// The weights of 32 bytes: from 32 for the first, down to 1 for the last.
DATA countdown<>+0(SB)/8, $0x191a1b1c1d1e1f20
DATA countdown<>+8(SB)/8, $0x1112131415161718
DATA countdown<>+16(SB)/8, $0x090a0b0c0d0e0f10
DATA countdown<>+24(SB)/8, $0x0102030405060708
GLOBL countdown<>(SB), RODATA|NOPTR, $32

// ADD_LANES adds up the four 64-bit lanes of a register, given by both its names. It overwrites X7.
#define ADD_LANES(y, x, total) \
	VEXTRACTI128 $1, y, X7; \
	VPADDQ       X7, x, x;  \
	VPSRLDQ      $8, x, X7; \
	VPADDQ       X7, x, x;  \
	VMOVQ        x, total

// func sumBytesAVX2(data []byte) (sum, weighted uint64)
TEXT ·sumBytesAVX2(SB), NOSPLIT, $0-40
	MOVQ     data_base+0(FP), SI
	MOVQ     data_len+8(FP), CX
	VPXOR    Y0, Y0, Y0          // the sum so far
	VPXOR    Y1, Y1, Y1          // the sums that came before each step, added up
	VPXOR    Y2, Y2, Y2          // the weighted sums within the steps, in lanes of 32 bits
	VPXOR    Y3, Y3, Y3          // zeros
	VMOVDQU  countdown<>(SB), Y4
	VPCMPEQW Y5, Y5, Y5
	VPSRLW   $15, Y5, Y5         // ones of 16 bits

step:
	VMOVDQU    (SI), Y6
	VPADDQ     Y0, Y1, Y1
	VPSADBW    Y3, Y6, Y7
	VPADDQ     Y7, Y0, Y0
	VPMADDUBSW Y4, Y6, Y7
	VPMADDWD   Y5, Y7, Y7
	VPADDD     Y7, Y2, Y2
	ADDQ       $32, SI
	SUBQ       $32, CX
	JGT        step

	// Each later step adds 32 to a byte's weight.
	VPSLLQ     $5, Y1, Y1
	VPUNPCKLDQ Y3, Y2, Y6
	VPUNPCKHDQ Y3, Y2, Y7
	VPADDQ     Y6, Y1, Y1
	VPADDQ     Y7, Y1, Y1
	ADD_LANES(Y0, X0, AX)
	ADD_LANES(Y1, X1, BX)
	MOVQ       AX, sum+24(FP)
	MOVQ       BX, weighted+32(FP)
	VZEROUPPER
	RET

// LOAD_ROW and STORE_ROW move a row between a register and the address in AX, and step on to the next row.
#define LOAD_ROW(x) VMOVDQU (AX), x; ADDQ R11, AX
#define STORE_ROW(x) VMOVDQU x, (AX); ADDQ R9, AX

// func riffleAVX2(dst, src []byte, blocks int, to, from blockLayout, rounds int)
TEXT ·riffleAVX2(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ blocks+48(FP), CX
	MOVQ to_blockStep+56(FP), R8
	MOVQ to_rowStep+64(FP), R9
	MOVQ from_blockStep+72(FP), R10
	MOVQ from_rowStep+80(FP), R11

block:
	MOVQ SI, AX
	LOAD_ROW(X0)
	LOAD_ROW(X1)
	LOAD_ROW(X2)
	LOAD_ROW(X3)
	LOAD_ROW(X4)
	LOAD_ROW(X5)
	LOAD_ROW(X6)
	LOAD_ROW(X7)
	MOVQ rounds+88(FP), DX

round:
	// Rows k and k+4 give rows 2k and 2k+1. Three rows are set aside, as they are overwritten before their turn.
	VMOVDQA    X1, X8
	VMOVDQA    X2, X9
	VMOVDQA    X3, X10
	VPUNPCKHBW X4, X0, X1
	VPUNPCKLBW X4, X0, X0
	VPUNPCKLBW X5, X8, X2
	VPUNPCKHBW X5, X8, X3
	VPUNPCKLBW X6, X9, X4
	VPUNPCKHBW X6, X9, X5
	VPUNPCKLBW X7, X10, X6
	VPUNPCKHBW X7, X10, X7
	DECQ       DX
	JGT        round

	MOVQ DI, AX
	STORE_ROW(X0)
	STORE_ROW(X1)
	STORE_ROW(X2)
	STORE_ROW(X3)
	STORE_ROW(X4)
	STORE_ROW(X5)
	STORE_ROW(X6)
	STORE_ROW(X7)
	ADDQ R10, SI
	ADDQ R8, DI
	DECQ CX
	JGT  block

	RET
