#include "go_asm.h"
#include "textflag.h"

// The backward pass of the sweep for four states. sweep.go states the recursion, and
// backward4Portable in sweep4.go does the same sums in Go.
//
//	Y0 to Y3  the rows of cost       BX  the span table    CX   how many knots are left
//	Y4        linear                 DI  the pass          DX   the position
//	X13       1.0                    SI  the knot          R8   the next stop
//	Y14       scratch for PLUS       AX  the span          R9   the length of the hop
//	                                                       R10  longestSpan

#define ROW (const_maxStates*8)
#define COST(i) (backwardPass_cost+i*ROW)(DI)
#define MOVE(i, j) (span_move+i*ROW+j*8)(AX)
#define ENERGY(i) (span_energy+i*ROW)(AX)

// TIMES sets out to move[i][j]·in, and PLUS adds that to out.
#define TIMES(i, j, in, out) VBROADCASTSD MOVE(i, j), out; VMULPD in, out, out
#define PLUS(i, j, in, out) TIMES(i, j, in, Y14); VADDPD Y14, out, out

// TRANSPOSE takes the rows Y5 to Y8 to the columns Y0 to Y3.
#define TRANSPOSE \
	VUNPCKLPD  Y6, Y5, Y9;          \
	VUNPCKHPD  Y6, Y5, Y10;         \
	VUNPCKLPD  Y8, Y7, Y11;         \
	VUNPCKHPD  Y8, Y7, Y12;         \
	VINSERTF128 $1, X11, Y9, Y0;    \
	VINSERTF128 $1, X12, Y10, Y1;   \
	VPERM2F128 $0x31, Y11, Y9, Y2;  \
	VPERM2F128 $0x31, Y12, Y10, Y3

// func backward4AVX2(t *spanTable, pass *backwardPass) (missing int)
TEXT ·backward4AVX2(SB), NOSPLIT, $0-24
	MOVQ    t+0(FP), BX
	MOVQ    pass+8(FP), DI
	MOVQ    backwardPass_knots+8(DI), CX
	MOVQ    backwardPass_position(DI), DX
	MOVQ    $const_longestSpan, R10
	MOVQ    $0x3ff0000000000000, AX
	VMOVQ   AX, X13                       // 1.0
	VMOVUPD COST(0), Y0
	VMOVUPD COST(1), Y1
	VMOVUPD COST(2), Y2
	VMOVUPD COST(3), Y3
	VMOVUPD backwardPass_linear(DI), Y4

next:
	// R8 is the next stop: the last knot that is left, or else the start.
	XORQ   R8, R8
	TESTQ  CX, CX
	JZ     hop
	IMUL3Q $knot__size, CX, SI
	ADDQ   backwardPass_knots(DI), SI
	SUBQ   $knot__size, SI
	MOVQ   knot_at(SI), R8

hop:
	// Look up the span back to the stop, or as far towards it as the table goes. Leave if it is missing.
	MOVQ    DX, R9
	SUBQ    R8, R9
	JLE     arrived
	CMPQ    R9, R10
	CMOVQGT R10, R9
	MOVL    spanTable_index(BX)(R9*4), AX
	TESTL   AX, AX
	JZ      leave
	IMUL3Q  $span__size, AX, AX
	ADDQ    spanTable_spans(BX), AX
	SUBQ    R9, DX

	// The columns of cost·move, and then its rows.
	TIMES(0, 0, Y0, Y5)
	PLUS(1, 0, Y1, Y5)
	TIMES(2, 0, Y2, Y9)
	PLUS(3, 0, Y3, Y9)
	VADDPD Y9, Y5, Y5
	TIMES(1, 1, Y1, Y6)
	PLUS(2, 1, Y2, Y6)
	PLUS(3, 1, Y3, Y6)
	TIMES(2, 2, Y2, Y7)
	PLUS(3, 2, Y3, Y7)
	TIMES(3, 3, Y3, Y8)
	TRANSPOSE

	// The rows of energy + move'·cost·move.
	TIMES(0, 0, Y0, Y5)
	VADDPD ENERGY(0), Y5, Y5
	PLUS(1, 0, Y1, Y5)
	TIMES(2, 0, Y2, Y9)
	PLUS(3, 0, Y3, Y9)
	VADDPD Y9, Y5, Y5
	TIMES(1, 1, Y1, Y6)
	VADDPD ENERGY(1), Y6, Y6
	TIMES(2, 1, Y2, Y9)
	PLUS(3, 1, Y3, Y9)
	VADDPD Y9, Y6, Y6
	TIMES(2, 2, Y2, Y7)
	VADDPD ENERGY(2), Y7, Y7
	PLUS(3, 2, Y3, Y7)
	TIMES(3, 3, Y3, Y8)
	VADDPD ENERGY(3), Y8, Y8

	// Mirroring the lower triangle keeps rounding from making the cost asymmetric.
	TRANSPOSE
	VBLENDPD $1, Y6, Y1, Y1
	VBLENDPD $3, Y7, Y2, Y2
	VMOVAPD  Y8, Y3

	// move'·linear.
	VPERMPD $0x00, Y4, Y5
	VPERMPD $0x55, Y4, Y6
	VPERMPD $0xaa, Y4, Y7
	VPERMPD $0xff, Y4, Y8
	VMULPD  MOVE(0, 0), Y5, Y4
	VMULPD  MOVE(1, 0), Y6, Y6
	VMULPD  MOVE(2, 0), Y7, Y7
	VMULPD  MOVE(3, 0), Y8, Y8
	VADDPD  Y6, Y4, Y4
	VADDPD  Y7, Y4, Y4
	VADDPD  Y8, Y4, Y4
	JMP     hop

arrived:
	// With no knot left the pass is done, and no span is missing.
	XORQ  R9, R9
	TESTQ CX, CX
	JZ    leave
	DECQ  CX

	// Y5 is the knot's column, X6 its step, and Y7 its feedback.
	VADDPD    Y1, Y0, Y5
	VXORPD    Y6, Y6, Y6
	VXORPD    Y7, Y7, Y7
	CMPB      knot_pinned(SI), $0
	JNE       pinned
	VPERMILPD $1, X5, X8
	VADDSD    X8, X5, X8
	VADDSD    knot_ridge(SI), X8, X8
	VUCOMISD  X7, X8
	JLS       record

	// The pivot in X8 is positive: step = (pull + linear[0] + linear[1]) / pivot, and feedback = column / pivot.
	VDIVSD       X8, X13, X8
	VADDSD       knot_pull(SI), X4, X6
	VPERMILPD    $1, X4, X9
	VADDSD       X9, X6, X6
	VMULSD       X8, X6, X6
	VBROADCASTSD X8, Y8
	VMULPD       Y8, Y5, Y7

	// Entry i, j loses feedback[max(i, j)]·column[min(i, j)].
	VPERMPD $0x00, Y5, Y9
	VMULPD  Y7, Y9, Y9
	VSUBPD  Y9, Y0, Y0
	VPERMPD $0xe5, Y5, Y9
	VPERMPD $0x54, Y5, Y10
	VMULPD  Y8, Y9, Y9
	VMULPD  Y10, Y9, Y9
	VSUBPD  Y9, Y1, Y1
	VPERMPD $0xea, Y5, Y9
	VPERMPD $0xa4, Y5, Y10
	VMULPD  Y8, Y9, Y9
	VMULPD  Y10, Y9, Y9
	VSUBPD  Y9, Y2, Y2
	VPERMPD $0xff, Y5, Y9
	VMULPD  Y8, Y9, Y9
	VMULPD  Y5, Y9, Y9
	VSUBPD  Y9, Y3, Y3
	JMP     record

pinned:
	VSUBSD knot_value(SI), X6, X6

record:
	// Store the step and the feedback, and take column·step from linear.
	VMOVSD       X6, knot_step(SI)
	VMOVUPD      Y7, knot_feedback(SI)
	VBROADCASTSD X6, Y6
	VMULPD       Y5, Y6, Y6
	VSUBPD       Y6, Y4, Y4
	JMP          next

leave:
	// Save the progress in the pass.
	MOVQ    CX, backwardPass_knots+8(DI)
	MOVQ    DX, backwardPass_position(DI)
	VMOVUPD Y0, COST(0)
	VMOVUPD Y1, COST(1)
	VMOVUPD Y2, COST(2)
	VMOVUPD Y3, COST(3)
	VMOVUPD Y4, backwardPass_linear(DI)
	MOVQ    R9, missing+16(FP)
	VZEROUPPER
	RET
