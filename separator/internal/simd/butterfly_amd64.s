//go:build !purego

#include "textflag.h"

// The passes keep these registers:
//
//	SI, DI  the butterfly's first input and output
//	R8, R9  bytes between its inputs, and between its outputs
//	R10     its twiddles
//	CX, BX  the p and the q still to do
#define STEPS \
	MOVQ  R11, R9; \
	SHLQ  $6, R9;  \
	MOVQ  R9, R8;  \
	IMULQ CX, R8

#define NEXTQ ADDQ $64, SI; ADDQ $64, DI; DECQ BX

// TWIDDLE stores (re+i·im) times twiddle j at out+DI. It spoils Y12 to Y15.
#define TWIDDLE(j, re, im, out) \
	VBROADCASTSS (8*j)(R10), Y12;    \
	VBROADCASTSS (8*j+4)(R10), Y13;  \
	VMULPS       re, Y12, Y14;       \
	VMULPS       re, Y13, Y15;       \
	VFNMADD231PS im, Y13, Y14;       \
	VFMADD231PS  im, Y12, Y15;       \
	VMOVUPS      Y14, (DI)(out*1);   \
	VMOVUPS      Y15, 32(DI)(out*1)

// SUMDIFF sets sum = a+b and diff = a-b for two Reals in memory.
#define SUMDIFF(a, b, sum, diff) \
	VMOVUPS a, Y12;         \
	VMOVUPS b, Y13;         \
	VADDPS  Y13, Y12, sum;  \
	VSUBPS  Y13, Y12, diff

TEXT ·radix2AVX(SB), NOSPLIT, $0-88
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ n+48(FP), CX
	MOVQ stride+56(FP), R11
	MOVQ twiddles_base+64(FP), R10
	STEPS

nextp:
	MOVQ R11, BX

nextq:
	SUMDIFF((SI), (SI)(R8*1), Y0, Y2)
	SUMDIFF(32(SI), 32(SI)(R8*1), Y1, Y3)
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	TWIDDLE(0, Y2, Y3, R9)
	NEXTQ
	JNZ     nextq
	ADDQ    R9, DI
	ADDQ    $8, R10
	DECQ    CX
	JNZ     nextp
	VZEROUPPER
	RET

DATA half<>+0(SB)/4, $0x3f000000
GLOBL half<>(SB), RODATA|NOPTR, $4
DATA sin60<>+0(SB)/4, $0x3f5db3d7
GLOBL sin60<>(SB), RODATA|NOPTR, $4

TEXT ·radix3AVX(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         src_base+24(FP), SI
	MOVQ         n+48(FP), CX
	MOVQ         stride+56(FP), R11
	MOVQ         twiddles_base+64(FP), R10
	STEPS
	LEAQ         (R9)(R9*1), DX
	VBROADCASTSS half<>(SB), Y10
	VBROADCASTSS sin60<>(SB), Y11

nextp:
	MOVQ R11, BX

nextq:
	SUMDIFF((SI)(R8*1), (SI)(R8*2), Y0, Y2)
	SUMDIFF(32(SI)(R8*1), 32(SI)(R8*2), Y1, Y3)
	VMOVUPS      (SI), Y4
	VMOVUPS      32(SI), Y5
	VADDPS       Y0, Y4, Y6
	VADDPS       Y1, Y5, Y7
	VMOVUPS      Y6, (DI)
	VMOVUPS      Y7, 32(DI)
	VFNMADD231PS Y0, Y10, Y4
	VFNMADD231PS Y1, Y10, Y5
	VMULPS       Y11, Y2, Y2
	VMULPS       Y11, Y3, Y3
	VADDPS       Y3, Y4, Y6
	VSUBPS       Y2, Y5, Y7
	TWIDDLE(0, Y6, Y7, R9)
	VSUBPS       Y3, Y4, Y6
	VADDPS       Y2, Y5, Y7
	TWIDDLE(1, Y6, Y7, DX)
	NEXTQ
	JNZ          nextq
	ADDQ         DX, DI
	ADDQ         $16, R10
	DECQ         CX
	JNZ          nextp
	VZEROUPPER
	RET

TEXT ·radix4AVX(SB), NOSPLIT, $0-88
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ n+48(FP), CX
	MOVQ stride+56(FP), R11
	MOVQ twiddles_base+64(FP), R10
	STEPS
	LEAQ (R8)(R8*2), AX
	LEAQ (R9)(R9*1), DX
	LEAQ (R9)(R9*2), R12

nextp:
	MOVQ R11, BX

nextq:
	SUMDIFF((SI), (SI)(R8*2), Y0, Y2)
	SUMDIFF(32(SI), 32(SI)(R8*2), Y1, Y3)
	SUMDIFF((SI)(R8*1), (SI)(AX*1), Y4, Y6)
	SUMDIFF(32(SI)(R8*1), 32(SI)(AX*1), Y5, Y7)
	VADDPS  Y4, Y0, Y8
	VADDPS  Y5, Y1, Y9
	VMOVUPS Y8, (DI)
	VMOVUPS Y9, 32(DI)
	VADDPS  Y7, Y2, Y8
	VSUBPS  Y6, Y3, Y9
	TWIDDLE(0, Y8, Y9, R9)
	VSUBPS  Y4, Y0, Y8
	VSUBPS  Y5, Y1, Y9
	TWIDDLE(1, Y8, Y9, DX)
	VSUBPS  Y7, Y2, Y8
	VADDPS  Y6, Y3, Y9
	TWIDDLE(2, Y8, Y9, R12)
	NEXTQ
	JNZ     nextq
	ADDQ    R12, DI
	ADDQ    $24, R10
	DECQ    CX
	JNZ     nextp
	VZEROUPPER
	RET

// PAIR loads four lanes of row i into the low half of y and of row i+4 above.
#define PAIR(i, at, x, y) \
	VMOVUPS     (64*i+at)(SI), x; \
	VINSERTF128 $1, (64*i+256+at)(SI), y, y

// COLUMNS writes the four lanes at byte offset at, of eight rows, as four
// columns from out on.
#define COLUMNS(at, part, out) \
	PAIR(0, at, X0, Y0);           \
	PAIR(1, at, X1, Y1);           \
	PAIR(2, at, X2, Y2);           \
	PAIR(3, at, X3, Y3);           \
	VUNPCKLPS Y1, Y0, Y4;          \
	VUNPCKHPS Y1, Y0, Y5;          \
	VUNPCKLPS Y3, Y2, Y6;          \
	VUNPCKHPS Y3, Y2, Y7;          \
	VUNPCKLPD Y6, Y4, Y0;          \
	VUNPCKHPD Y6, Y4, Y1;          \
	VUNPCKLPD Y7, Y5, Y2;          \
	VUNPCKHPD Y7, Y5, Y3;          \
	VMOVUPS   Y0, part(out);       \
	VMOVUPS   Y1, part(out)(R8*1); \
	VMOVUPS   Y2, part(out)(R8*2); \
	VMOVUPS   Y3, part(out)(R9*1)

TEXT ·transposeAVX(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ src_len+32(FP), CX
	SHRQ $3, CX
	MOVQ CX, R8
	SHLQ $6, R8
	LEAQ (R8)(R8*2), R9
	JMP  test

loop:
	LEAQ (DI)(R8*4), DX
	COLUMNS(0, 0, DI)
	COLUMNS(16, 0, DX)
	COLUMNS(32, 32, DI)
	COLUMNS(48, 32, DX)
	ADDQ $512, SI
	ADDQ $64, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET
