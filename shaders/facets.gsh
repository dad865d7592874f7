gs_4_0                              // lights each face, and shrinks it
dcl_constantbuffer cb0[2], immediateIndexed
dcl_input_siv v[3][0].xyzw, position
dcl_temps 3
dcl_inputprimitive triangle
dcl_outputtopology trianglestrip
dcl_output_siv o0.xyzw, position
dcl_output o1.xyz
dcl_maxout 3
add r0.xyz, v[1][0], -v[0][0]       // two edges
add r1.xyz, v[2][0], -v[0][0]
mul r2.xyz, r0.zxy, r1.yzx          // their cross product
mad r2.xyz, r0.yzx, r1.zxy, -r2
dp3 r0.x, r2, r2
dp3 r0.y, cb0[0], cb0[0]
mul r0.x, r0.x, r0.y
rsq r0.x, r0.x
mul r2.xyz, r2, r0.x
dp3_sat r2.x, r2, cb0[0]            // normal . light
mad r2.xyz, cb0[1], r2.x, l(0.06, 0.07, 0.14, 0.0)
add r0, v[0][0], v[1][0]
add r0, r0, v[2][0]
mul r0, r0, l(0.33333334)           // the centre
mov r2.w, l(0)
loop
  add r1, v[r2.w + 0][0], -r0
  mad o0, r1, cb0[1].w, r0
  mov o1.xyz, r2
  emit
  iadd r2.w, r2.w, l(1)
  ieq r1.x, r2.w, l(3)
  breakc_nz r1.x
endloop
ret
