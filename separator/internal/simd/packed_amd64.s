//go:build !purego

#include "textflag.h"

#define LOAD(at, re, im) VMOVUPS (at), re; VMOVUPS 32(at), im
#define STORE(re, im, at) VMOVUPS re, (at); VMOVUPS im, 32(at)
#define CLEAR VXORPS Y0, Y0, Y0; VXORPS Y1, Y1, Y1; VXORPS Y2, Y2, Y2; VXORPS Y3, Y3, Y3

// SUMS adds up the four real products of the first BX bytes at a and b in
// Y0..Y3: re·re, im·im, re·im, im·re.
#define SUMS(a, b, loop, test) \
	CLEAR;                           \
	XORQ AX, AX;                     \
	JMP  test;                       \
loop:                                \
	VMOVUPS     (a)(AX*1), Y4;       \
	VMOVUPS     32(a)(AX*1), Y5;     \
	VMOVUPS     (b)(AX*1), Y6;       \
	VMOVUPS     32(b)(AX*1), Y7;     \
	VFMADD231PS Y4, Y6, Y0;          \
	VFMADD231PS Y5, Y7, Y1;          \
	VFMADD231PS Y4, Y7, Y2;          \
	VFMADD231PS Y5, Y6, Y3;          \
	ADDQ        $64, AX;             \
test:                                \
	CMPQ AX, BX;                     \
	JLT  loop

// DOT sets Y0+iY2 to the product of the row at SI and the vector at x.
#define DOT(x, loop, test) SUMS(SI, x, loop, test); VSUBPS Y1, Y0, Y0; VADDPS Y3, Y2, Y2

// ADDCONJROW adds (Y8+iY9)·conj(the row at SI) to the first BX bytes at DI.
#define ADDCONJROW(loop, test) \
	XORQ AX, AX;                     \
	JMP  test;                       \
loop:                                \
	VMOVUPS      (SI)(AX*1), Y4;     \
	VMOVUPS      32(SI)(AX*1), Y5;   \
	VMOVUPS      (DI)(AX*1), Y0;     \
	VMOVUPS      32(DI)(AX*1), Y1;   \
	VFMADD231PS  Y8, Y4, Y0;         \
	VFMADD231PS  Y9, Y4, Y1;         \
	VFMADD231PS  Y9, Y5, Y0;         \
	VFNMADD231PS Y8, Y5, Y1;         \
	VMOVUPS      Y0, (DI)(AX*1);     \
	VMOVUPS      Y1, 32(DI)(AX*1);   \
	ADDQ         $64, AX;            \
test:                                \
	CMPQ AX, BX;                     \
	JLT  loop

// The row at SI has BX bytes before its diagonal, and the vectors have CX.
#define NEXTROW(loop) ADDQ $64, BX; ADDQ BX, SI; CMPQ BX, CX; JLT loop
#define PREVIOUSROW SUBQ BX, SI; SUBQ $64, BX
#define GET(x, re, im) VMOVUPS (x)(BX*1), re; VMOVUPS 32(x)(BX*1), im
#define PUT(re, im, x) VMOVUPS re, (x)(BX*1); VMOVUPS im, 32(x)(BX*1)

// TIMESDIAGONAL multiplies the vector at DI by one part of the diagonal at R8.
#define TIMESDIAGONAL(part) \
	MOVQ R8, SI;                     \
	XORQ BX, BX;                     \
diagonal:                            \
	GET(DI, Y0, Y1);                 \
	VMULPS part(SI)(BX*1), Y0, Y0;   \
	VMULPS part(SI)(BX*1), Y1, Y1;   \
	PUT(Y0, Y1, DI);                 \
	NEXTROW(diagonal)

TEXT ·solveAVX(SB), NOSPLIT, $0-48
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ factored_base+24(FP), R8
	SHLQ $6, CX
	MOVQ R8, SI
	XORQ BX, BX

down:
	DOT(DI, dot, dottest)
	GET(DI, Y8, Y9)
	VSUBPS Y0, Y8, Y8
	VSUBPS Y2, Y9, Y9
	PUT(Y8, Y9, DI)
	NEXTROW(down)
	TIMESDIAGONAL(32)
	VXORPS Y10, Y10, Y10

up:
	PREVIOUSROW
	VSUBPS (DI)(BX*1), Y10, Y8
	VSUBPS 32(DI)(BX*1), Y10, Y9
	ADDCONJROW(add, addtest)
	CMPQ   BX, $64
	JGT    up
	VZEROUPPER
	RET

TEXT ·mulFactoredAVX(SB), NOSPLIT, $0-48
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ factored_base+24(FP), R8
	SHLQ $6, CX
	MOVQ R8, SI
	XORQ BX, BX

down:
	GET(DI, Y8, Y9)
	ADDCONJROW(add, addtest)
	NEXTROW(down)
	TIMESDIAGONAL(0)

up:
	PREVIOUSROW
	DOT(DI, dot, dottest)
	VADDPS (DI)(BX*1), Y0, Y0
	VADDPS 32(DI)(BX*1), Y2, Y2
	PUT(Y0, Y2, DI)
	CMPQ   BX, $64
	JGT    up
	VZEROUPPER
	RET

TEXT ·mulPackedAVX(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ packed_base+24(FP), SI
	MOVQ x_base+48(FP), DX
	MOVQ x_len+56(FP), CX
	SHLQ $6, CX
	XORQ BX, BX

down:
	DOT(DX, dot, dottest)
	GET(DX, Y8, Y9)
	VFMADD231PS (SI)(BX*1), Y8, Y0
	VFMADD231PS (SI)(BX*1), Y9, Y2
	PUT(Y0, Y2, DI)
	ADDCONJROW(add, addtest)
	NEXTROW(down)
	VZEROUPPER
	RET

// DI is the present row, with R9 bytes before its diagonal.
TEXT ·factorAVX(SB), NOSPLIT, $0-40
	MOVQ         a_base+0(FP), R8
	MOVQ         n+24(FP), R10
	MOVQ         floor+32(FP), AX
	VMOVUPS      (AX), Y11
	MOVL         $0x3f800000, AX
	VMOVD        AX, X12
	VBROADCASTSS X12, Y12
	SHLQ         $6, R10
	MOVQ         R8, DI
	XORQ         R9, R9

row:
	VMOVUPS (DI)(R9*1), Y10
	TESTQ   R9, R9
	JZ      pivot
	MOVQ    R9, CX
	MOVQ    R8, SI
	XORQ    BX, BX

column:
	SUMS(DI, SI, dot, dottest)
	GET(DI, Y8, Y9)
	VADDPS Y1, Y0, Y0
	VSUBPS Y2, Y3, Y3
	VSUBPS Y0, Y8, Y8
	VSUBPS Y3, Y9, Y9
	PUT(Y8, Y9, DI)
	NEXTROW(column)
	MOVQ   R8, SI
	XORQ   BX, BX

divide:
	GET(DI, Y8, Y9)
	VMULPS       32(SI)(BX*1), Y8, Y0
	VMULPS       32(SI)(BX*1), Y9, Y1
	PUT(Y0, Y1, DI)
	VFNMADD231PS Y0, Y8, Y10
	VFNMADD231PS Y1, Y9, Y10
	NEXTROW(divide)

pivot:
	VMAXPS  Y11, Y10, Y10
	VDIVPS  Y10, Y12, Y0
	VMOVUPS Y10, (DI)(R9*1)
	VMOVUPS Y0, 32(DI)(R9*1)
	ADDQ    $64, R9
	ADDQ    R9, DI
	CMPQ    R9, R10
	JLT     row
	VZEROUPPER
	RET

// ENTRY adds the product of the Complex at offset from R12 and conj(Y8+iY9) to four sums.
#define ENTRY(offset, rr, ii, ri, ir) \
	VMOVUPS     offset(R12), Y10;      \
	VMOVUPS     (offset+32)(R12), Y11; \
	VFMADD231PS Y10, Y8, rr;           \
	VFMADD231PS Y11, Y9, ii;           \
	VFMADD231PS Y10, Y9, ri;           \
	VFMADD231PS Y11, Y8, ir

#define FIRSTFRAME LEAQ (SI)(R9*1), R11; LEAQ (SI)(BX*1), R12; MOVQ R8, AX; MOVQ R10, DX; CLEAR
#define WEIGH VMOVUPS (AX), Y9; VMULPS (R11), Y9, Y8; VMULPS 32(R11), Y9, Y9
#define NEXTFRAME(loop) ADDQ CX, R11; ADDQ CX, R12; ADDQ $32, AX; DECQ DX; JNZ loop
#define KEEP(rr, ii, ri, ir) \
	VADDPS ii, rr, rr;     \
	VSUBPS ri, ir, ir;     \
	VADDPS (DI), rr, rr;   \
	VADDPS 32(DI), ir, ir; \
	STORE(rr, ir, DI);     \
	ADDQ   $64, DI;        \
	ADDQ   $64, BX

// R9 and BX are the row's and the column's offset in a frame of CX bytes.
// Columns go in pairs, which share the weighted row.
TEXT ·addCovarianceAVX(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ frames_base+24(FP), SI
	MOVQ weights_base+48(FP), R8
	MOVQ weights_len+56(FP), R10
	MOVQ n+72(FP), CX
	SHLQ $6, CX
	XORQ R9, R9

row:
	XORQ BX, BX

columns:
	CMPQ BX, R9
	JGT  next
	JEQ  single
	FIRSTFRAME
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	VXORPS Y7, Y7, Y7

pair:
	WEIGH
	ENTRY(0, Y0, Y1, Y2, Y3)
	ENTRY(64, Y4, Y5, Y6, Y7)
	NEXTFRAME(pair)
	KEEP(Y0, Y1, Y2, Y3)
	KEEP(Y4, Y5, Y6, Y7)
	JMP columns

single:
	FIRSTFRAME

frame:
	WEIGH
	ENTRY(0, Y0, Y1, Y2, Y3)
	NEXTFRAME(frame)
	KEEP(Y0, Y1, Y2, Y3)

next:
	ADDQ $64, R9
	CMPQ R9, CX
	JLT  row
	VZEROUPPER
	RET
