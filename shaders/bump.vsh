vs.1.1                          ; aims the light at c0 from each vertex
def c1, 0.5, 0, 0, 0
dcl_position v0
dcl_normal v1
dcl_tangent v2
dcl_binormal v3
dcl_texcoord v4
sub r0, c0, v0
dp3 r1.x, r0, v2                ; into the surface's tangent space
dp3 r1.y, r0, v3
dp3 r1.z, r0, v1
dp3 r1.w, r1, r1
rsq r1.w, r1.w
mul r1.xyz, r1, r1.w
mad oD0, r1, c1.x, c1.x         ; a colour holds [0, 1], so _bx2 must undo this
mov oT0, v4
mov oT1, v4
mov oPos, v0
