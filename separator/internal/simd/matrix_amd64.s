//go:build !purego

#include "textflag.h"

DATA one<>+0(SB)/4, $0x3f800000
GLOBL one<>(SB), RODATA|NOPTR, $4

// Gauss-Jordan elimination. R8 is the matrix, R9 the bytes in a row, R10 the
// matrix's end, SI the pivot row, R11 the pivot's offset in it, DI another row.
TEXT ·invertAVX(SB), NOSPLIT, $0-40
	MOVQ         a_base+0(FP), R8
	MOVQ         a_len+8(FP), R10
	MOVQ         n+24(FP), R9
	MOVQ         floor+32(FP), AX
	VMOVUPS      (AX), Y8
	VBROADCASTSS one<>(SB), Y9
	VXORPS       Y10, Y10, Y10
	SHLQ         $6, R9
	SHLQ         $6, R10
	ADDQ         R8, R10
	MOVQ         R8, SI
	XORQ         R11, R11

pivot:
	VMOVUPS (SI)(R11*1), Y2
	VMAXPS  Y8, Y2, Y2          // gives the floor for NaN too
	VDIVPS  Y2, Y9, Y2
	VMOVUPS Y9, (SI)(R11*1)
	VMOVUPS Y10, 32(SI)(R11*1)
	XORQ    AX, AX

scale:
	VMULPS  (SI)(AX*1), Y2, Y0
	VMOVUPS Y0, (SI)(AX*1)
	ADDQ    $32, AX
	CMPQ    AX, R9
	JLT     scale
	MOVQ    R8, DI

row:
	CMPQ    DI, SI
	JEQ     nextrow
	VMOVUPS (DI)(R11*1), Y6
	VMOVUPS 32(DI)(R11*1), Y7
	VMOVUPS Y10, (DI)(R11*1)
	VMOVUPS Y10, 32(DI)(R11*1)
	XORQ    AX, AX

subtract:
	VMOVUPS      (SI)(AX*1), Y4
	VMOVUPS      32(SI)(AX*1), Y5
	VMOVUPS      (DI)(AX*1), Y0
	VMOVUPS      32(DI)(AX*1), Y1
	VFNMADD231PS Y4, Y6, Y0
	VFNMADD231PS Y4, Y7, Y1
	VFMADD231PS  Y5, Y7, Y0
	VFNMADD231PS Y5, Y6, Y1
	VMOVUPS      Y0, (DI)(AX*1)
	VMOVUPS      Y1, 32(DI)(AX*1)
	ADDQ         $64, AX
	CMPQ         AX, R9
	JLT          subtract

nextrow:
	ADDQ R9, DI
	CMPQ DI, R10
	JLT  row
	ADDQ $64, R11
	ADDQ R9, SI
	CMPQ SI, R10
	JLT  pivot
	VZEROUPPER
	RET

// R8 and R10 are the starts of a row and of the column that mirrors it; DI and
// DX walk along them until they meet on the diagonal.
TEXT ·hermitianAVX(SB), NOSPLIT, $0-64
	MOVQ   dst_base+0(FP), R8
	MOVQ   n+24(FP), CX
	MOVQ   lower_base+32(FP), SI
	MOVQ   j+56(FP), AX
	SHLQ   $6, AX
	ADDQ   AX, SI
	MOVQ   CX, R9
	SHLQ   $6, R9
	MOVQ   R8, R10
	VXORPS Y3, Y3, Y3

row:
	MOVQ R8, DI
	MOVQ R10, DX

entry:
	VMOVUPS (SI), Y0
	VMOVUPS 32(SI), Y1
	VSUBPS  Y1, Y3, Y2
	VMOVUPS Y0, (DX)
	VMOVUPS Y2, 32(DX)
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	ADDQ    $256, SI
	CMPQ    DI, DX
	LEAQ    64(DI), DI
	LEAQ    (DX)(R9*1), DX
	JNE     entry
	ADDQ    R9, R8
	ADDQ    $64, R10
	DECQ    CX
	JNZ     row
	VZEROUPPER
	RET
