//go:build !purego

#include "textflag.h"

// A Complex is 64 bytes: the real lanes at 0 and the imaginary lanes at 32.

#define LOAD(at, re, im) VMOVUPS (at), re; VMOVUPS 32(at), im
#define STORE(re, im, at) VMOVUPS re, (at); VMOVUPS im, 32(at)

// PRODUCTS adds the four real products of (SI) and (DX) to Y0..Y3, kept apart
// so that no sum waits for another: re·re, im·im, re·im, im·re.
#define CLEAR VXORPS Y0, Y0, Y0; VXORPS Y1, Y1, Y1; VXORPS Y2, Y2, Y2; VXORPS Y3, Y3, Y3
#define PRODUCTS \
	LOAD(SI, Y4, Y5);        \
	LOAD(DX, Y6, Y7);        \
	VFMADD231PS Y4, Y6, Y0;  \
	VFMADD231PS Y5, Y7, Y1;  \
	VFMADD231PS Y4, Y7, Y2;  \
	VFMADD231PS Y5, Y6, Y3;  \
	ADDQ        $64, SI;     \
	ADDQ        $64, DX

// ADDPRODUCT adds (Y4+iY5)·(Y6+iY7) to the Complex at DI.
#define ADDPRODUCT \
	LOAD(DI, Y0, Y1);        \
	VFMADD231PS  Y4, Y6, Y0; \
	VFMADD231PS  Y4, Y7, Y1; \
	VFNMADD231PS Y5, Y7, Y0; \
	VFMADD231PS  Y5, Y6, Y1; \
	STORE(Y0, Y1, DI)

// ACROSS sums the lanes of Y0 into the first lane of X0.
#define ACROSS \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPS       X1, X0, X0; \
	VMOVHLPS     X0, X0, X1; \
	VADDPS       X1, X0, X0; \
	VMOVSHDUP    X0, X1;     \
	VADDSS       X1, X0, X0

TEXT ·mulAVX(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	JMP  test

loop:
	LOAD(SI, Y4, Y5)
	LOAD(DX, Y6, Y7)
	VMULPS       Y4, Y6, Y0
	VMULPS       Y4, Y7, Y1
	VFNMADD231PS Y5, Y7, Y0
	VFMADD231PS  Y5, Y6, Y1
	STORE(Y0, Y1, DI)
	ADDQ         $64, SI
	ADDQ         $64, DX
	ADDQ         $64, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

TEXT ·mulAddAVX(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	JMP  test

loop:
	LOAD(SI, Y4, Y5)
	LOAD(DX, Y6, Y7)
	ADDPRODUCT
	ADDQ $64, SI
	ADDQ $64, DX
	ADDQ $64, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

TEXT ·addScaledAVX(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ c+48(FP), DX
	LOAD(DX, Y6, Y7)
	JMP  test

loop:
	LOAD(SI, Y4, Y5)
	ADDPRODUCT
	ADDQ $64, SI
	ADDQ $64, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

TEXT ·scaleAVX(SB), NOSPLIT, $0-56
	MOVQ    dst_base+0(FP), DI
	MOVQ    dst_len+8(FP), CX
	MOVQ    a_base+24(FP), SI
	MOVQ    s+48(FP), DX
	VMOVUPS (DX), Y2
	JMP     test

loop:
	VMULPS (SI), Y2, Y0
	VMULPS 32(SI), Y2, Y1
	STORE(Y0, Y1, DI)
	ADDQ   $64, SI
	ADDQ   $64, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

// ROW sets Y0+iY2 to the next row at SI times the vector of R9 elements at R8.
#define ROW \
	MOVQ R8, DX;      \
	MOVQ R9, BX;      \
	CLEAR;            \
column:               \
	PRODUCTS;         \
	DECQ BX;          \
	JNZ  column;      \
	VSUBPS Y1, Y0, Y0; \
	VADDPS Y3, Y2, Y2

TEXT ·matVecAVX(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ rows_base+24(FP), SI
	MOVQ x_base+48(FP), R8
	MOVQ x_len+56(FP), R9
	JMP  test

loop:
	ROW
	STORE(Y0, Y2, DI)
	ADDQ $64, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

TEXT ·powerAVX(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ frames_base+24(FP), SI
	MOVQ w_base+48(FP), R8
	MOVQ w_len+56(FP), R9
	JMP  test

loop:
	ROW
	VMULPS      Y0, Y0, Y0
	VFMADD231PS Y2, Y2, Y0
	VMOVUPS     Y0, (DI)
	ADDQ        $32, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

TEXT ·dotConjAVX(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ a_base+8(FP), SI
	MOVQ a_len+16(FP), CX
	MOVQ b_base+32(FP), DX
	CLEAR
	JMP  test

loop:
	PRODUCTS

test:
	DECQ   CX
	JGE    loop
	VADDPS Y1, Y0, Y0
	VSUBPS Y2, Y3, Y3
	STORE(Y0, Y3, DI)
	VZEROUPPER
	RET

// WEIGH adds the product in Y12+iY13, times weight j at AX, to re+i·im.
#define WEIGH(j, re, im) \
	VBROADCASTSS (4*j)(AX), Y14; \
	VFMADD231PS  Y14, Y12, re;   \
	VFMADD231PS  Y14, Y13, im

TEXT ·crossAVX(SB), NOSPLIT, $0-88
	MOVQ    dst+0(FP), DI
	MOVQ    a_base+8(FP), SI
	MOVQ    b_base+32(FP), DX
	MOVQ    stride+56(FP), BX
	MOVQ    weights_base+64(FP), AX
	MOVQ    weights_len+72(FP), CX
	SHLQ    $6, BX
	VMOVUPS (DI), Y0
	VMOVUPS 32(DI), Y1
	VMOVUPS 64(DI), Y2
	VMOVUPS 96(DI), Y3
	VMOVUPS 128(DI), Y4
	VMOVUPS 160(DI), Y5
	VMOVUPS 192(DI), Y6
	VMOVUPS 224(DI), Y7

loop:
	LOAD(SI, Y8, Y9)
	LOAD(DX, Y10, Y11)
	VMULPS       Y8, Y10, Y12
	VMULPS       Y9, Y10, Y13
	VFMADD231PS  Y9, Y11, Y12
	VFNMADD231PS Y8, Y11, Y13
	WEIGH(0, Y0, Y1)
	WEIGH(1, Y2, Y3)
	WEIGH(2, Y4, Y5)
	WEIGH(3, Y6, Y7)
	ADDQ         BX, SI
	ADDQ         BX, DX
	ADDQ         $16, AX
	DECQ         CX
	JNZ          loop

	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVUPS Y2, 64(DI)
	VMOVUPS Y3, 96(DI)
	VMOVUPS Y4, 128(DI)
	VMOVUPS Y5, 160(DI)
	VMOVUPS Y6, 192(DI)
	VMOVUPS Y7, 224(DI)
	VZEROUPPER
	RET

TEXT ·addAcrossAVX(SB), NOSPLIT, $0-56
	MOVQ    dst_base+0(FP), DI
	MOVQ    dst_len+8(FP), CX
	MOVQ    p_base+24(FP), SI
	MOVQ    gain+48(FP), DX
	VMOVUPS (DX), Y2
	JMP     test

loop:
	VMULPS (SI), Y2, Y0
	ACROSS
	VADDSS (DI), X0, X0
	VMOVSS X0, (DI)
	ADDQ   $32, SI
	ADDQ   $4, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

#define DOT8(offset, sum) VMOVUPS offset(SI), Y4; VFMADD231PS offset(DX), Y4, sum

TEXT ·dotAVX(SB), NOSPLIT, $0-52
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DX
	CLEAR
	JMP  testwide

wide:
	DOT8(0, Y0)
	DOT8(32, Y1)
	DOT8(64, Y2)
	DOT8(96, Y3)
	ADDQ $128, SI
	ADDQ $128, DX
	SUBQ $32, CX

testwide:
	CMPQ   CX, $32
	JGE    wide
	VADDPS Y1, Y0, Y0
	VADDPS Y3, Y2, Y2
	VADDPS Y2, Y0, Y0
	JMP    testnarrow

narrow:
	DOT8(0, Y0)
	ADDQ $32, SI
	ADDQ $32, DX
	SUBQ $8, CX

testnarrow:
	CMPQ CX, $8
	JGE  narrow
	ACROSS
	JMP  testsingle

single:
	VMOVSS      (SI), X4
	VFMADD231SS (DX), X4, X0
	ADDQ        $4, SI
	ADDQ        $4, DX

testsingle:
	DECQ   CX
	JGE    single
	VMOVSS X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·addWeightedAVX(SB), NOSPLIT, $0-56
	MOVQ    dst_base+0(FP), DI
	MOVQ    dst_len+8(FP), CX
	MOVQ    a_base+24(FP), SI
	MOVQ    s+48(FP), DX
	VMOVUPS (DX), Y2
	JMP     test

loop:
	LOAD(DI, Y0, Y1)
	VFMADD231PS (SI), Y2, Y0
	VFMADD231PS 32(SI), Y2, Y1
	STORE(Y0, Y1, DI)
	ADDQ        $64, SI
	ADDQ        $64, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

TEXT ·addPowerAVX(SB), NOSPLIT, $0-80
	MOVQ    dst_base+0(FP), DI
	MOVQ    dst_len+8(FP), CX
	MOVQ    frames_base+24(FP), SI
	MOVQ    w_base+48(FP), R8
	MOVQ    w_len+56(FP), R9
	MOVQ    gain+72(FP), AX
	VMOVUPS (AX), Y8
	JMP     test

loop:
	ROW
	VMULPS      Y0, Y0, Y0
	VFMADD231PS Y2, Y2, Y0
	VFMADD213PS (DI), Y8, Y0
	VMOVUPS     Y0, (DI)
	ADDQ        $32, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET
